package org

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

// owners returns the users who count for the rule that an organization always has an owner: enabled
// people with the owner role on the root team, active, with no end and no deny.
func (c *Change) owners(ctx context.Context) (ids []uuid.UUID, err error) {
	shape := c.View.Shape
	rows, err := c.DB.Membership.Query().Where(
		membership.RoleID(shape.OwnerRole().ID), membership.TeamID(shape.Root.ID),
		membership.Suspended(false), membership.ExpiresAtIsNil(),
		membership.HasUserWith(user.KindEQ(user.KindPerson), user.Disabled(false)),
		membership.Or(membership.AwaitsProof(false), membership.HasUserWith(user.EmailVerified(true))),
	).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read owners: %w", err)
	}
	for _, row := range rows {
		if len(row.Deny) == 0 {
			ids = append(ids, row.UserID)
		}
	}
	return ids, nil
}

// keepingAnOwner runs a change to a membership, and refuses it if that was the last owner's.
// An organization whose owners were all disabled stays open to other changes.
func (c *Change) keepingAnOwner(ctx context.Context, row *ent.Membership, change func() error) error {
	if shape := c.View.Shape; row.TeamID != shape.Root.ID || row.RoleID != shape.OwnerRole().ID {
		return change()
	}
	before, err := c.owners(ctx)
	if err != nil {
		return err
	}
	if err := change(); err != nil {
		return err
	}
	after, err := c.owners(ctx)
	if err == nil && len(after) == 0 && len(before) > 0 {
		return fault.Conflict("LAST_OWNER", "The organization must keep an active owner with no end time and no deny. Appoint another owner first.")
	}
	return err
}

// TransferOwnership makes an active person in the organization its owner, and gives the actor, who
// must be an owner, the role to keep. A superuser who is no owner only appoints.
func (s *Service) TransferOwnership(ctx context.Context, actor store.Actor, orgID, userID, keepRoleID uuid.UUID) (o *ent.Organization, err error) {
	err = s.OnRoot(ctx, actor, orgID, "organization:delete", "organization", func(c *Change) error {
		shape := c.View.Shape
		own := c.View.Subject.On(shape.Root.ID)
		isOwner := own != nil && own.RoleID == shape.OwnerRole().ID
		if !isOwner && !c.View.Subject.Superuser {
			return fault.Forbidden("ESCALATION", "Only an owner can transfer ownership.")
		}
		if err := c.CheckTerms(&access.Membership{TeamID: shape.Root.ID, RoleID: keepRoleID}); err != nil {
			return err
		}
		if err := c.appoint(ctx, userID); err != nil {
			return err
		}
		if isOwner {
			if _, err := c.UpdateMember(ctx, MemberEdit{TeamID: shape.Root.ID, UserID: actor.ID, RoleID: input.To(keepRoleID)}); err != nil {
				return err
			}
		}
		c.Record(audit.Event{Action: "ownership_transferred", TargetID: userID})
		o, err = c.DB.Organization.Get(ctx, orgID)
		return err
	})
	return o, err
}

func (c *Change) appoint(ctx context.Context, userID uuid.UUID) error {
	if userID == c.Actor.ID {
		return fault.BadInput("userId", "Ownership goes to someone else. Name another member.")
	}
	held, err := c.Memberships(ctx, userID)
	if err != nil {
		return err
	}
	shape := c.View.Shape
	row := c.Current(held, shape.Root.ID)
	if row == nil {
		return fault.NotFound("user in the organization")
	}
	before := authz.MembershipOf(row)
	after := access.Membership{TeamID: shape.Root.ID, RoleID: shape.OwnerRole().ID, Suspended: row.Suspended}
	if err := c.judgeUpdate(userID, held, &before, &after); err != nil {
		return err
	}
	if _, err := c.Rewrite(ctx, row, after); err != nil {
		return err
	}
	owners, err := c.owners(ctx)
	if err == nil && !slices.Contains(owners, userID) {
		return fault.Conflict("LAST_OWNER", "The new owner must be an active person, not a service account or someone suspended or disabled.")
	}
	return err
}
