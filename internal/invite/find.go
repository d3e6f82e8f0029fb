package invite

import (
	"context"
	"strings"
	"time"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/invitedteam"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Status is an invitation's state as the API names it.
type Status string

// The statuses. A pending invitation that is past its time is Expired.
const (
	Pending  Status = "PENDING"
	Accepted Status = "ACCEPTED"
	Declined Status = "DECLINED"
	Revoked  Status = "REVOKED"
	Expired  Status = "EXPIRED"
)

// StatusOf returns the invitation's status at this time.
func StatusOf(inv *ent.Invitation, now time.Time) Status {
	if inv.State == invitation.StatePending && !now.Before(inv.ExpiresAt) {
		return Expired
	}
	return Status(strings.ToUpper(string(inv.State)))
}

// HasStatus matches the invitations for which StatusOf gives the status.
func HasStatus(status Status, now time.Time) predicate.Invitation {
	switch status {
	case Pending:
		return org.LiveInvitation(now)
	case Expired:
		return invitation.And(invitation.StateEQ(invitation.StatePending), invitation.ExpiresAtLTE(now))
	}
	return invitation.StateEQ(invitation.State(strings.ToLower(string(status))))
}

func withToken(token string) predicate.Invitation { return invitation.TokenHash(secret.Hash(token)) }

func inOrder(q *ent.InvitedTeamQuery) { q.Order(invitedteam.ByID()) }

// write runs fn on an invitation, with its teams, as one change to its organization.
func (s *Service) write(ctx context.Context, actor store.Actor, which predicate.Invitation, fn func(*org.Change, *ent.Invitation) error) error {
	inv, err := s.Orgs.Store.DB.Invitation.Query().Where(which).Only(ctx)
	if err != nil {
		return org.Found(err, "invitation")
	}
	return s.Orgs.Store.Write(ctx, actor, store.Account(inv.Email), func(tx *store.Tx) error { return s.within(ctx, tx, which, fn) })
}

func (s *Service) within(ctx context.Context, tx *store.Tx, which predicate.Invitation, fn func(*org.Change, *ent.Invitation) error) error {
	found, err := tx.DB.Invitation.Query().Where(which).Only(ctx)
	if err != nil {
		return org.Found(err, "invitation")
	}
	return s.Orgs.Within(ctx, tx, found.OrganizationID, "invitation", func(c *org.Change) error {
		// It may have changed while we waited for the organization's lock.
		inv, err := c.DB.Invitation.Query().Where(which).WithTeams(inOrder).Only(ctx)
		if err != nil {
			return org.Found(err, "invitation")
		}
		if c.View.Shape.Archived {
			return fault.NotFound("invitation")
		}
		return fn(c, inv)
	})
}

// checkOpen refuses an invitation that can no longer be answered.
func checkOpen(inv *ent.Invitation, now time.Time) error {
	switch StatusOf(inv, now) {
	case Pending:
		return nil
	case Expired:
		return fault.Conflict("INVITATION_EXPIRED", "The invitation expired at %s UTC. Ask for a new one.", inv.ExpiresAt.UTC().Format(time.DateTime))
	}
	return closed(inv)
}

func closed(inv *ent.Invitation) error {
	return fault.Conflict("INVITATION_CLOSED", "The invitation was already %s. A new one is needed.", inv.State)
}
