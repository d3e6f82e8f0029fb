package invite

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Accept gives the actor, who must have the invited address, the invitation's memberships.
// They are judged again by what the inviter holds now. Accepting twice changes nothing.
// A token that was mailed also proves the address.
func (s *Service) Accept(ctx context.Context, actor store.Actor, token string) (*ent.Invitation, error) {
	return s.acceptOne(ctx, actor, withToken(token))
}

// AcceptReceived is Accept, with no token, for one of the invitations to the actor's verified address.
func (s *Service) AcceptReceived(ctx context.Context, actor store.Actor, id uuid.UUID) (*ent.Invitation, error) {
	which, err := s.received(ctx, actor.ID)
	if err != nil {
		return nil, err
	}
	return s.acceptOne(ctx, actor, invitation.And(which, invitation.ID(id)))
}

func (s *Service) acceptOne(ctx context.Context, actor store.Actor, which predicate.Invitation) (accepted *ent.Invitation, err error) {
	err = s.write(ctx, actor, which, func(c *org.Change, inv *ent.Invitation) error {
		accepted, err = accept(ctx, c, inv)
		return err
	})
	return accepted, err
}

// AcceptWithin is Accept for the actor of an open transaction that holds their account's lock.
func (s *Service) AcceptWithin(ctx context.Context, tx *store.Tx, token string) error {
	return s.within(ctx, tx, withToken(token), func(c *org.Change, inv *ent.Invitation) error {
		_, err := accept(ctx, c, inv)
		return err
	})
}

// Decline closes the invitation for whoever has its token. Declining twice changes nothing.
func (s *Service) Decline(ctx context.Context, token string) error {
	return s.decline(ctx, store.Actor{}, withToken(token))
}

// DeclineReceived is Decline, with no token, for one of the invitations to the actor's verified address.
func (s *Service) DeclineReceived(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	which, err := s.received(ctx, actor.ID)
	if err != nil {
		return err
	}
	return s.decline(ctx, actor, invitation.And(which, invitation.ID(id)))
}

func (s *Service) decline(ctx context.Context, actor store.Actor, which predicate.Invitation) error {
	return s.write(ctx, actor, which, func(c *org.Change, inv *ent.Invitation) error {
		if inv.State == invitation.StateDeclined {
			return nil
		}
		if err := checkOpen(inv, c.Now); err != nil {
			return err
		}
		_, err := settle(ctx, c, inv, invitation.StateDeclined)
		return err
	})
}

func accept(ctx context.Context, c *org.Change, inv *ent.Invitation) (*ent.Invitation, error) {
	u, err := c.DB.User.Get(ctx, c.Actor.ID)
	if err != nil {
		return nil, org.Found(err, "user")
	}
	if u.Email == nil || *u.Email != inv.Email || u.Disabled {
		return nil, fault.Forbidden("WRONG_ACCOUNT", "The invitation is for another address. Sign in with the one that was invited.")
	}
	if inv.State == invitation.StateAccepted {
		return inv, nil
	}
	if err := checkOpen(inv, c.Now); err != nil {
		return nil, err
	}
	offers, err := standingOffers(ctx, c, inv)
	if err != nil {
		return nil, err
	}
	if inv.Delivery == invitation.DeliveryEmail {
		if _, err := proof.Address(ctx, c.Tx, u, proof.Registrant); err != nil {
			return nil, err
		}
	}
	for _, m := range offers {
		if err := join(ctx, c, inv, m); err != nil {
			return nil, err
		}
	}
	return settle(ctx, c, inv, invitation.StateAccepted)
}

// standingOffers returns the memberships on teams that are still live, the root's first, if the
// inviter could still give them all.
func standingOffers(ctx context.Context, c *org.Change, inv *ent.Invitation) (offers []*access.Membership, err error) {
	inviter, sender := c.View, store.Operator
	if inv.InvitedByID != nil {
		sender = store.As(*inv.InvitedByID)
	}
	if inviter.Subject, err = authz.LoadActor(ctx, c.DB, sender, inv.OrganizationID); err != nil {
		return nil, err
	}
	for _, t := range inv.Edges.Teams {
		if !c.View.Shape.Team(t.TeamID).Live() {
			continue
		}
		m := termsOf(t)
		if judge(c, inviter, c.Actor.ID, m) != nil {
			return nil, fault.Forbidden("ESCALATION", "The person who invited you can no longer give this access. Ask for a new invitation.")
		}
		offers = append(offers, m)
	}
	if len(offers) == 0 {
		return nil, teamsArchived()
	}
	slices.SortStableFunc(offers, func(a, b *access.Membership) int {
		return c.View.Shape.Team(a.TeamID).Depth - c.View.Shape.Team(b.TeamID).Depth
	})
	return offers, nil
}

// join leaves a membership that the invitee got meanwhile as it is, unless it is only the basic one
// that came with joining another team.
func join(ctx context.Context, c *org.Change, inv *ent.Invitation, m *access.Membership) error {
	held, err := c.Memberships(ctx, c.Actor.ID)
	if err != nil {
		return err
	}
	if err := checkNotSuspended(c, held); err != nil {
		return err
	}
	switch row := c.Current(held, m.TeamID); {
	case row == nil:
		_, err = c.Admit(ctx, org.Joiner{UserID: c.Actor.ID, AddedBy: inv.InvitedByID}, *m)
	case row.TeamID == c.View.Shape.Root.ID && row.RoleID == c.View.Shape.BasicRole().ID && len(row.Allow)+len(row.Deny) == 0 && row.ExpiresAt == nil:
		_, err = c.Rewrite(ctx, row, *m)
	}
	return err
}
