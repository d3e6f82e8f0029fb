package org

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

// AddMember needs team:manage_members, and all that the membership gives. The user must be in the
// organization already, unless a superuser adds them.
func (s *Service) AddMember(ctx context.Context, actor store.Actor, userID uuid.UUID, m access.Membership) (row *ent.Membership, err error) {
	err = s.OnTeam(ctx, actor, m.TeamID, "team:manage_members", func(c *Change, _ *access.Team) error {
		if err := c.checkAddable(ctx, userID); err != nil {
			return err
		}
		if err := c.CheckTerms(&m); err != nil {
			return err
		}
		if err := Judge(c.View, userID, &m); err != nil {
			return err
		}
		row, err = c.Admit(ctx, Joiner{UserID: userID, AddedBy: actor.UserID()}, m)
		return err
	})
	return row, err
}

func (c *Change) checkAddable(ctx context.Context, userID uuid.UUID) error {
	held, err := c.Memberships(ctx, userID)
	if err != nil || c.Current(held, c.View.Shape.Root.ID) != nil {
		return err
	}
	addable := user.OrganizationID(c.View.Shape.ID)
	if c.View.Subject.Superuser {
		addable = user.Or(addable, user.KindEQ(user.KindPerson))
	}
	_, err = c.DB.User.Query().Where(user.ID(userID), addable).OnlyID(ctx)
	return Found(err, "user in the organization")
}

// MemberEdit changes a membership. A zero ExpiresAt means no end.
type MemberEdit struct {
	TeamID, UserID uuid.UUID
	RoleID         input.Change[uuid.UUID]
	Allow, Deny    input.Change[[]string]
	Suspended      input.Change[bool]
	ExpiresAt      input.Change[time.Time]
}

// UpdateMember needs team:manage_members, and all that the membership gives before and after.
func (s *Service) UpdateMember(ctx context.Context, actor store.Actor, in MemberEdit) (row *ent.Membership, err error) {
	err = s.OnTeam(ctx, actor, in.TeamID, "team:manage_members", func(c *Change, _ *access.Team) error {
		row, err = c.UpdateMember(ctx, in)
		return err
	})
	return row, err
}

// UpdateMember is Service.UpdateMember for a caller that has checked team:manage_members.
func (c *Change) UpdateMember(ctx context.Context, in MemberEdit) (*ent.Membership, error) {
	held, err := c.Memberships(ctx, in.UserID)
	if err != nil {
		return nil, err
	}
	row := held[in.TeamID]
	if row == nil {
		return nil, fault.NotFound("member of the team")
	}
	before := authz.MembershipOf(row)
	after, err := c.edited(before, in)
	if err != nil {
		return nil, err
	}
	if err := c.judgeUpdate(in.UserID, held, &before, &after); err != nil {
		return nil, err
	}
	return c.Rewrite(ctx, row, after)
}

// edited checks only what the edit changes, so that a rule that came later doesn't block the rest.
func (c *Change) edited(before access.Membership, in MemberEdit) (access.Membership, error) {
	m := before
	m.RoleID, m.Allow, m.Deny = in.RoleID.Or(m.RoleID), in.Allow.Or(m.Allow), in.Deny.Or(m.Deny)
	m.Suspended, m.ExpiresAt = in.Suspended.Or(m.Suspended), in.ExpiresAt.Or(m.ExpiresAt)
	if m.RoleID != before.RoleID {
		if err := c.CheckTerms(&access.Membership{TeamID: m.TeamID, RoleID: m.RoleID}); err != nil {
			return m, err
		}
	}
	if !m.ExpiresAt.Equal(before.ExpiresAt) {
		if err := c.checkEnd(&m); err != nil {
			return m, err
		}
	}
	err := c.checkOverrides(&m)
	return m, err
}

func (c *Change) judgeUpdate(userID uuid.UUID, held map[uuid.UUID]*ent.Membership, before, after *access.Membership) error {
	if userID == c.Actor.ID && after.Outlasts(before) && !c.View.Subject.Superuser {
		return fault.Forbidden("ESCALATION", "You can't extend your own membership. Ask an owner.")
	}
	if err := c.View.Covers(before); err != nil {
		return err
	}
	if err := Judge(c.View, userID, after); err != nil {
		return err
	}
	// The membership on the root team switches all the others off and on.
	if after.TeamID == c.View.Shape.Root.ID && userID != c.Actor.ID && switches(before, after) {
		return c.CoversAll(held)
	}
	return nil
}

func switches(before, after *access.Membership) bool {
	return before.Suspended != after.Suspended || !before.ExpiresAt.Equal(after.ExpiresAt)
}

// CoversAll refuses, as ESCALATION, unless the actor holds all that a user's Memberships give.
func (c *Change) CoversAll(held map[uuid.UUID]*ent.Membership) error {
	for _, row := range sortedRows(held) {
		if err := c.View.Covers(new(authz.MembershipOf(row))); err != nil {
			return err
		}
	}
	return nil
}

// Rewrite gives a membership new terms, which have been checked and judged.
func (c *Change) Rewrite(ctx context.Context, row *ent.Membership, after access.Membership) (*ent.Membership, error) {
	before := authz.MembershipOf(row)
	if row.TeamID == c.View.Shape.Root.ID && switches(&before, &after) {
		if err := c.WatchSeats(ctx); err != nil {
			return nil, err
		}
	}
	update := c.DB.Membership.UpdateOneID(row.ID).SetRoleID(after.RoleID).SetAllow(access.Distinct(after.Allow)).
		SetDeny(access.Distinct(after.Deny)).SetSuspended(after.Suspended).SetNillableExpiresAt(endOf(&after))
	if after.ExpiresAt.IsZero() {
		update.ClearExpiresAt()
	}
	var saved *ent.Membership
	err := c.keepingAnOwner(ctx, row, func() (err error) {
		if saved, err = update.Save(ctx); err != nil {
			return fmt.Errorf("update member: %w", err)
		}
		return nil
	})
	c.recordMember(memberAction(&before, &after), row.UserID, &before, &after)
	return saved, err
}

func memberAction(before, after *access.Membership) string {
	switch {
	case before.RoleID != after.RoleID:
		return "role_changed"
	case after.Suspended && !before.Suspended:
		return "member_suspended"
	case before.Suspended && !after.Suspended:
		return "member_reinstated"
	}
	return "member_updated"
}
