// Package invite offers memberships to addresses, and turns the offers into memberships.
package invite

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/outbox"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	maxTeams = 100
	// batchSize keeps one insert within both databases' limits on parameters.
	batchSize = 500
)

// Service changes invitations.
type Service struct {
	Orgs *org.Service
	TTL  time.Duration
	// LinkBase is what an invitation's token is appended to, to make its link.
	LinkBase string
	// Limits may be nil, for none.
	Limits *Limits

	outbox *outbox.Outbox
}

// New describes an invitation to send. Of each membership, the team, role and overrides are used.
type New struct {
	Email    string
	Teams    []access.Membership
	Delivery invitation.Delivery
	// Message is the inviter's own words, for the mail. It is not stored.
	Message string
}

// Result is an invitation just sent. Token and URL are set only for delivery by link, and only this once.
type Result struct {
	Invitation *ent.Invitation
	Token, URL *string
}

// Invite needs invitation:create on every team, and all that each membership gives.
func (s *Service) Invite(ctx context.Context, actor store.Actor, in New) (result *Result, err error) {
	if in.Email, err = input.Email("email", in.Email); err != nil {
		return nil, err
	}
	if in.Message, err = input.Text("message", in.Message); err != nil {
		return nil, err
	}
	if len(in.Teams) == 0 || len(in.Teams) > maxTeams {
		return nil, fault.BadInput("teams", "An invitation names between 1 and %d teams.", maxTeams)
	}
	err = s.Orgs.WriteTeam(ctx, actor, in.Teams[0].TeamID, func(c *org.Change) error {
		if err := s.checkOne(ctx, c, in, uuid.Nil); err != nil {
			return err
		}
		drafts, err := s.create(ctx, c, []New{in})
		if err != nil {
			return err
		}
		result = s.result(drafts[0])
		return s.mail(ctx, c, drafts, in.Message)
	})
	return result, err
}

// checkOne refuses a single invitation, which replaces the one with the given id, or else charges it
// to the inviter's limits.
func (s *Service) checkOne(ctx context.Context, c *org.Change, in New, replaces uuid.UUID) error {
	r, err := s.loadRoster(ctx, c, []string{in.Email}, replaces)
	if err != nil {
		return err
	}
	if err := r.admit(in); err != nil {
		return err
	}
	return s.Limits.chargeOne(c, in)
}

// draft is a stored invitation, with its teams, whose token is still in hand.
type draft struct {
	*ent.Invitation
	token string
}

func (s *Service) result(d draft) *Result {
	if d.Delivery == invitation.DeliveryEmail {
		return &Result{Invitation: d.Invitation}
	}
	return &Result{Invitation: d.Invitation, Token: &d.token, URL: new(s.LinkBase + d.token)}
}

// create stores invitations that a roster has admitted.
func (s *Service) create(ctx context.Context, c *org.Change, all []New) (drafts []draft, err error) {
	for batch := range slices.Chunk(all, batchSize) {
		tokens := make([]string, len(batch))
		rows, err := c.DB.Invitation.MapCreateBulk(batch, func(create *ent.InvitationCreate, i int) {
			var hash []byte
			tokens[i], hash = secret.NewToken()
			create.SetOrganizationID(c.View.Shape.ID).SetEmail(batch[i].Email).SetDelivery(batch[i].Delivery).
				SetTokenHash(hash).SetCreatedAt(c.Now).SetExpiresAt(c.Now.Add(s.TTL)).SetNillableInvitedByID(c.Actor.UserID())
		}).Save(ctx)
		if err == nil {
			err = createTeams(ctx, c, rows, batch)
		}
		if err != nil {
			return nil, fmt.Errorf("create invitation: %w", err)
		}
		for i, inv := range rows {
			record(c, "invite_sent", inv)
			drafts = append(drafts, draft{inv, tokens[i]})
		}
	}
	return drafts, nil
}

func createTeams(ctx context.Context, c *org.Change, rows []*ent.Invitation, batch []New) error {
	var creates []*ent.InvitedTeamCreate
	for i, inv := range rows {
		for _, m := range batch[i].Teams {
			creates = append(creates, c.DB.InvitedTeam.Create().SetOrganizationID(inv.OrganizationID).SetInvitationID(inv.ID).
				SetTeamID(m.TeamID).SetRoleID(m.RoleID).SetAllow(m.Allow).SetDeny(m.Deny))
		}
	}
	teams, err := c.DB.InvitedTeam.CreateBulk(creates...).Save(ctx)
	if err != nil {
		return err
	}
	for i, inv := range rows {
		n := len(batch[i].Teams)
		inv.Edges.Teams, teams = teams[:n:n], teams[n:]
	}
	return nil
}

// record writes one event per team, so that each team's log is whole and names no other team.
func record(c *org.Change, action string, inv *ent.Invitation) {
	for _, t := range inv.Edges.Teams {
		details := audit.Fields{"delivery": inv.Delivery}
		if c.View.Shape.Role(t.RoleID) != nil {
			details["after"] = c.DescribeTerms(termsOf(t))
		}
		c.Record(audit.Event{Action: action, TeamID: t.TeamID, TargetID: inv.ID, Details: details, Personal: audit.Fields{"email": inv.Email}})
	}
}

func termsOf(t *ent.InvitedTeam) *access.Membership {
	return &access.Membership{OrganizationID: t.OrganizationID, TeamID: t.TeamID, RoleID: t.RoleID, Allow: t.Allow, Deny: t.Deny}
}
