package org

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// maxOverrides bounds a membership's allow, and its deny. Unlike grants, they are read on every check.
const maxOverrides = 100

// Joiner is someone who gets a membership.
type Joiner struct {
	UserID  uuid.UUID
	AddedBy *uuid.UUID
	// AwaitsProof holds the membership back until the user has verified their address. Set it when
	// the membership is meant for an address that anyone could have registered.
	AwaitsProof bool
}

// CheckTerms refuses a membership on a live team whose role, overrides or end are not valid there,
// and tidies its lists. It says nothing about who may give it: see Judge.
func (c *Change) CheckTerms(m *access.Membership) error {
	shape := c.View.Shape
	r := shape.Role(m.RoleID)
	if r == nil {
		return fault.NotFound("role")
	}
	if err := checkAssignable("roleId", r, shape.Team(m.TeamID)); err != nil {
		return err
	}
	if err := c.checkEnd(m); err != nil {
		return err
	}
	return c.checkOverrides(m)
}

func checkAssignable(field string, r *access.Role, t *access.Team) error {
	if r.Assignable(t.Kind) {
		return nil
	}
	return fault.BadInput(field, "The role %s can't be given on a team of kind %s, only on: %s.", r.Name, t.Kind, strings.Join(r.AssignableOn, ", "))
}

func (c *Change) checkEnd(m *access.Membership) error {
	m.ExpiresAt = store.Normal(m.ExpiresAt)
	if m.Expired(c.Now) {
		return fault.BadInput("expiresAt", "The end time has already passed. Choose a later one.")
	}
	return nil
}

func (c *Change) checkOverrides(m *access.Membership) error {
	m.OrganizationID, m.Allow, m.Deny = c.View.Shape.ID, access.Distinct(m.Allow), access.Distinct(m.Deny)
	if err := c.checkOverride("allow", m.Allow); err != nil {
		return err
	}
	return c.checkOverride("deny", m.Deny)
}

func (c *Change) checkOverride(field string, patterns []string) error {
	if len(patterns) > maxOverrides {
		return fault.BadInput(field, "A membership's %s has at most %d patterns. Use wildcards, or a role.", field, maxOverrides)
	}
	return c.View.Shape.Catalogue.CheckPatterns(field, patterns...)
}

// Judge refuses, as ESCALATION, a membership that the giver may not give to this user.
func Judge(giver access.View, userID uuid.UUID, m *access.Membership) error {
	if userID == giver.Subject.ID {
		giver = giver.Lasting(m)
	}
	return giver.Covers(m)
}

// Memberships returns a user's memberships in the organization, by team.
func (c *Change) Memberships(ctx context.Context, userID uuid.UUID) (map[uuid.UUID]*ent.Membership, error) {
	rows, err := c.DB.Membership.Query().Where(membership.UserID(userID), membership.OrganizationID(c.View.Shape.ID)).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read memberships: %w", err)
	}
	byTeam := make(map[uuid.UUID]*ent.Membership, len(rows))
	for _, row := range rows {
		byTeam[row.TeamID] = row
	}
	return byTeam, nil
}

// Current returns, of a user's Memberships, the one on the team unless it has ended, on its own or
// with the one on the root team. A suspended membership is current.
func (c *Change) Current(held map[uuid.UUID]*ent.Membership, teamID uuid.UUID) *ent.Membership {
	ended := func(m *ent.Membership) bool { return m == nil || m.ExpiresAt != nil && !c.Now.Before(*m.ExpiresAt) }
	if ended(held[c.View.Shape.Root.ID]) || ended(held[teamID]) {
		return nil
	}
	return held[teamID]
}

// AlreadyMember is the refusal to add or invite someone to a team that they are in.
func AlreadyMember() error {
	return fault.Conflict("ALREADY_MEMBER", "That person is already a member of the team. To change their role, edit their membership.")
}

// Admit adds a checked and judged membership, with a basic one on the root team if the user is new.
// Someone whose time in the organization had ended starts afresh.
func (c *Change) Admit(ctx context.Context, who Joiner, m access.Membership) (*ent.Membership, error) {
	held, err := c.Memberships(ctx, who.UserID)
	if err != nil {
		return nil, err
	}
	if c.Current(held, m.TeamID) != nil {
		return nil, AlreadyMember()
	}
	root := c.View.Shape.Root.ID
	isNew := c.Current(held, root) == nil
	if isNew {
		if err := c.WatchSeats(ctx); err != nil {
			return nil, err
		}
	}
	ended := slices.DeleteFunc(sortedRows(held), func(row *ent.Membership) bool { return !isNew && row.TeamID != m.TeamID })
	if err := c.deleteMemberships(ctx, ended); err != nil {
		return nil, err
	}
	if isNew && m.TeamID != root {
		if _, err := c.insertMembership(ctx, who, access.Membership{TeamID: root, RoleID: c.View.Shape.BasicRole().ID}); err != nil {
			return nil, err
		}
	}
	return c.insertMembership(ctx, who, m)
}

func (c *Change) insertMembership(ctx context.Context, who Joiner, m access.Membership) (*ent.Membership, error) {
	row, err := c.DB.Membership.Create().SetOrganizationID(c.View.Shape.ID).SetTeamID(m.TeamID).SetUserID(who.UserID).SetRoleID(m.RoleID).
		SetAllow(access.Distinct(m.Allow)).SetDeny(access.Distinct(m.Deny)).SetNillableExpiresAt(endOf(&m)).
		SetAwaitsProof(who.AwaitsProof).SetNillableAddedByID(who.AddedBy).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("add member: %w", err)
	}
	c.recordMember("member_joined", who.UserID, nil, &m)
	return row, nil
}

func (c *Change) deleteMemberships(ctx context.Context, rows []*ent.Membership) error {
	for _, row := range rows {
		if err := c.DB.Membership.DeleteOneID(row.ID).Exec(ctx); err != nil {
			return fmt.Errorf("remove member: %w", err)
		}
		c.recordMember("member_removed", row.UserID, new(authz.MembershipOf(row)), nil)
	}
	return nil
}

// sortedRows returns the memberships newest first.
func sortedRows(held map[uuid.UUID]*ent.Membership) []*ent.Membership {
	rows := make([]*ent.Membership, 0, len(held))
	for _, row := range held {
		rows = append(rows, row)
	}
	slices.SortFunc(rows, func(a, b *ent.Membership) int { return access.CompareIDs(b.ID, a.ID) })
	return rows
}

// recordMember audits and announces a change to a membership. The event's target is the user.
func (c *Change) recordMember(action string, userID uuid.UUID, before, after *access.Membership) {
	e := audit.Event{Action: action, TargetID: userID, Details: audit.Fields{}}
	for key, m := range map[string]*access.Membership{"before": before, "after": after} {
		if m != nil {
			e.TeamID, e.Details[key] = m.TeamID, c.DescribeTerms(m)
		}
	}
	c.Record(e)
	c.Touch(store.KindUser, userID)
}

// DescribeTerms returns a membership as the audit log shows it.
func (c *Change) DescribeTerms(m *access.Membership) audit.Fields {
	return audit.Fields{
		"roleId": m.RoleID, "role": c.View.Shape.Role(m.RoleID).Name, "allow": access.Distinct(m.Allow), "deny": access.Distinct(m.Deny),
		"suspended": m.Suspended, "expiresAt": endOf(m),
	}
}

func endOf(m *access.Membership) *time.Time {
	if m.ExpiresAt.IsZero() {
		return nil
	}
	return &m.ExpiresAt
}
