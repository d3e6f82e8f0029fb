package org

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// RemoveMember needs team:manage_members, and all that the removed memberships give. Removal from the
// root team also takes the user's other memberships and revokes their invitations. It returns the
// id of the membership on the team.
func (s *Service) RemoveMember(ctx context.Context, actor store.Actor, teamID, userID uuid.UUID) (id uuid.UUID, err error) {
	err = s.OnTeam(ctx, actor, teamID, "team:manage_members", func(c *Change, t *access.Team) error {
		if id, err = c.remove(ctx, t, userID); err != nil || t.Parent != nil {
			return err
		}
		return c.revokeInvitations(ctx, userID)
	})
	return id, err
}

// Leave removes the actor from a team; leaving the root team is leaving the organization.
func (s *Service) Leave(ctx context.Context, actor store.Actor, teamID uuid.UUID) (id uuid.UUID, err error) {
	err = s.WriteTeam(ctx, actor, teamID, func(c *Change) error {
		t := c.View.Team(teamID)
		if t == nil {
			return fault.NotFound("team")
		}
		id, err = c.remove(ctx, t, actor.ID)
		return err
	})
	return id, err
}

// Expel takes all of a user's memberships, if they have any. The actor must hold all that they give.
func (c *Change) Expel(ctx context.Context, userID uuid.UUID) error {
	_, err := c.remove(ctx, c.View.Shape.Root, userID)
	if fault.Is(err, fault.CodeNotFound) {
		return nil
	}
	return err
}

func (c *Change) remove(ctx context.Context, t *access.Team, userID uuid.UUID) (uuid.UUID, error) {
	going, err := c.Memberships(ctx, userID)
	if err != nil {
		return uuid.Nil, err
	}
	row := going[t.ID]
	if row == nil {
		return uuid.Nil, fault.NotFound("member of the team")
	}
	if t.Parent != nil {
		going = map[uuid.UUID]*ent.Membership{t.ID: row}
	}
	if userID != c.Actor.ID {
		if err := c.CoversAll(going); err != nil {
			return uuid.Nil, err
		}
	}
	return row.ID, c.keepingAnOwner(ctx, row, func() error { return c.deleteMemberships(ctx, sortedRows(going)) })
}

// revokeInvitations keeps someone who was removed from coming back through an older invitation.
func (c *Change) revokeInvitations(ctx context.Context, userID uuid.UUID) error {
	u, err := c.DB.User.Get(ctx, userID)
	if err != nil || u.Email == nil {
		return err
	}
	live, err := c.DB.Invitation.Query().
		Where(invitation.OrganizationID(c.View.Shape.ID), invitation.Email(*u.Email), LiveInvitation(c.Now)).All(ctx)
	if err != nil {
		return fmt.Errorf("read invitations: %w", err)
	}
	for _, inv := range live {
		if err := inv.Update().SetState(invitation.StateRevoked).Exec(ctx); err != nil {
			return fmt.Errorf("revoke invitation: %w", err)
		}
		c.Record(audit.Event{Action: "invite_revoked", TargetID: inv.ID, Personal: audit.Fields{"email": inv.Email}})
	}
	return nil
}
