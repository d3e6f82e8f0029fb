package org

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
)

// Admission is one membership for AdmitAll.
type Admission struct {
	Joiner     Joiner
	Membership access.Membership
}

// AdmitAll is Admit, in a few statements, for checked and judged memberships that don't exist yet.
// Unlike Admit it replaces nothing: someone whose time in the organization has ended stays out.
func (c *Change) AdmitAll(ctx context.Context, all []Admission) error {
	if len(all) == 0 {
		return nil
	}
	if err := c.WatchSeats(ctx); err != nil {
		return err
	}
	basics, err := c.missingBasics(ctx, all)
	if err != nil {
		return fmt.Errorf("read memberships: %w", err)
	}
	for batch := range slices.Chunk(append(basics, all...), 500) {
		err := c.DB.Membership.MapCreateBulk(batch, func(create *ent.MembershipCreate, i int) {
			who, m := batch[i].Joiner, &batch[i].Membership
			create.SetOrganizationID(c.View.Shape.ID).SetTeamID(m.TeamID).SetUserID(who.UserID).SetRoleID(m.RoleID).
				SetAllow(access.Distinct(m.Allow)).SetDeny(access.Distinct(m.Deny)).SetSuspended(m.Suspended).SetNillableExpiresAt(endOf(m)).
				SetAwaitsProof(who.AwaitsProof).SetNillableAddedByID(who.AddedBy)
			c.recordMember("member_joined", who.UserID, nil, m)
		}).Exec(ctx)
		if err != nil {
			return fmt.Errorf("add members: %w", err)
		}
	}
	return nil
}

// missingBasics returns a basic membership for each joiner who would have none on the root team.
func (c *Change) missingBasics(ctx context.Context, all []Admission) (basics []Admission, err error) {
	root, inside := c.View.Shape.Root.ID, map[uuid.UUID]bool{}
	for batch := range slices.Chunk(all, 500) {
		ids := make([]uuid.UUID, len(batch))
		for i, a := range batch {
			if ids[i] = a.Joiner.UserID; a.Membership.TeamID == root {
				inside[ids[i]] = true
			}
		}
		rows, err := c.DB.Membership.Query().Where(membership.UserIDIn(ids...), membership.TeamID(root)).Select(membership.FieldUserID).All(ctx)
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			inside[row.UserID] = true
		}
	}
	for _, a := range all {
		if !inside[a.Joiner.UserID] {
			inside[a.Joiner.UserID] = true
			basics = append(basics, Admission{a.Joiner, access.Membership{TeamID: root, RoleID: c.View.Shape.BasicRole().ID}})
		}
	}
	return basics, nil
}

// RolesByName returns the organization's roles by the input.Key of their names, for files that name them.
func (c *Change) RolesByName() map[string]*access.Role {
	roles := make(map[string]*access.Role, len(c.View.Shape.Roles))
	for _, role := range c.View.Shape.Roles {
		roles[input.Key(role.Name)] = role
	}
	return roles
}
