package invite

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Resend gives a pending or expired invitation a new token and expiry, and kills the old token.
// It is judged like a new invitation from the actor, who becomes its inviter: a link in hand is as
// good as the access that it offers.
func (s *Service) Resend(ctx context.Context, actor store.Actor, id uuid.UUID) (result *Result, err error) {
	err = s.manage(ctx, actor, id, func(c *org.Change, inv *ent.Invitation) error {
		again, err := restate(c, inv)
		if err != nil {
			return err
		}
		if err := s.checkOne(ctx, c, again, inv.ID); err != nil {
			return err
		}
		d, err := s.renew(ctx, c, inv)
		if err != nil {
			return err
		}
		result = s.result(d)
		return s.mail(ctx, c, []draft{d}, "")
	})
	return result, err
}

// restate returns what the invitation offers on the teams that are still live.
func restate(c *org.Change, inv *ent.Invitation) (New, error) {
	in := New{Email: inv.Email, Delivery: inv.Delivery}
	for _, t := range inv.Edges.Teams {
		if c.View.Shape.Role(t.RoleID) == nil {
			return in, fault.Conflict("INVITATION_CLOSED", "A role that the invitation offers has been deleted. Send a new invitation.")
		}
		if c.View.Shape.Team(t.TeamID).Live() {
			in.Teams = append(in.Teams, *termsOf(t))
		}
	}
	if len(in.Teams) == 0 {
		return in, teamsArchived()
	}
	return in, nil
}

func (s *Service) renew(ctx context.Context, c *org.Change, inv *ent.Invitation) (draft, error) {
	token, hash := secret.NewToken()
	update := c.DB.Invitation.UpdateOneID(inv.ID).SetTokenHash(hash).SetExpiresAt(c.Now.Add(s.TTL)).ClearDeliveredAt().ClearDeliveryError()
	if update.SetNillableInvitedByID(c.Actor.UserID()); c.Actor.IsOperator() {
		update.ClearInvitedByID()
	}
	saved, err := update.Save(ctx)
	if err != nil {
		return draft{}, fmt.Errorf("renew invitation: %w", err)
	}
	saved.Edges.Teams = inv.Edges.Teams
	record(c, "invite_resent", saved)
	return draft{saved, token}, nil
}

// Revoke closes a pending or expired invitation, which frees its seat.
func (s *Service) Revoke(ctx context.Context, actor store.Actor, id uuid.UUID) (revoked *ent.Invitation, err error) {
	err = s.manage(ctx, actor, id, func(c *org.Change, inv *ent.Invitation) error {
		revoked, err = settle(ctx, c, inv, invitation.StateRevoked)
		return err
	})
	return revoked, err
}

// manage runs fn on an invitation that is not closed. That needs invitation:create on each of its
// teams or, for one that is archived, on the nearest team above it.
func (s *Service) manage(ctx context.Context, actor store.Actor, id uuid.UUID, fn func(*org.Change, *ent.Invitation) error) error {
	return s.write(ctx, actor, invitation.ID(id), func(c *org.Change, inv *ent.Invitation) error {
		for _, t := range inv.Edges.Teams {
			if _, err := c.View.Require(c.View.Shape.Team(t.TeamID).NearestLive().ID, "invitation:create", "invitation"); err != nil {
				return err
			}
		}
		if inv.State != invitation.StatePending {
			return closed(inv)
		}
		return fn(c, inv)
	})
}

// settle closes an invitation.
func settle(ctx context.Context, c *org.Change, inv *ent.Invitation, state invitation.State) (*ent.Invitation, error) {
	saved, err := c.DB.Invitation.UpdateOneID(inv.ID).SetState(state).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("close invitation: %w", err)
	}
	record(c, "invite_"+string(state), inv)
	return saved, nil
}

func teamsArchived() error {
	return fault.Conflict("INVITATION_CLOSED", "The invitation's teams have been archived. A new one is needed.")
}
