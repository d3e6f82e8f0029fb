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
	"github.com/rolecall-server/rolecall/ent/invitedteam"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

const maxTeams = 100

// Service changes invitations.
type Service struct {
	Orgs *org.Service
	TTL  time.Duration
	// LinkBase is what an invitation's token is appended to, to make its link.
	LinkBase string
}

// New describes an invitation to send. Of each membership, the team, role and overrides are used.
type New struct {
	Email    string
	Teams    []access.Membership
	Delivery invitation.Delivery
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
	if len(in.Teams) == 0 || len(in.Teams) > maxTeams {
		return nil, fault.BadInput("teams", "An invitation names between 1 and %d teams.", maxTeams)
	}
	err = s.Orgs.WriteTeam(ctx, actor, in.Teams[0].TeamID, func(c *org.Change) error {
		if err := check(ctx, c, in.Email, in.Teams); err != nil {
			return err
		}
		result, err = s.create(ctx, c, in)
		return err
	})
	return result, err
}

// check refuses an invitation that the actor may not send, or that the invitee doesn't need.
func check(ctx context.Context, c *org.Change, email string, teams []access.Membership) error {
	inviteeID, err := c.DB.User.Query().Where(user.Email(email)).OnlyID(ctx)
	if ent.MaskNotFound(err) != nil {
		return fmt.Errorf("find invitee: %w", err)
	}
	var teamIDs []uuid.UUID
	for i := range teams {
		if err := judge(c, c.View, inviteeID, &teams[i]); err != nil {
			return err
		}
		if slices.Contains(teamIDs, teams[i].TeamID) {
			return fault.BadInput("teams", "The invitation names one team twice. Give each team one role.")
		}
		teamIDs = append(teamIDs, teams[i].TeamID)
	}
	if err := checkNotMember(ctx, c, inviteeID, teamIDs); err != nil {
		return err
	}
	invited, err := c.DB.Invitation.Query().Where(invitation.Email(email), invitation.OrganizationID(c.View.Shape.ID),
		org.LiveInvitation(c.Now), invitation.HasTeamsWith(invitedteam.TeamIDIn(teamIDs...))).Exist(ctx)
	if invited {
		return fault.Conflict("ALREADY_INVITED", "That address already has a pending invitation to the team. Resend or revoke it.")
	}
	return err
}

func judge(c *org.Change, inviter access.View, inviteeID uuid.UUID, m *access.Membership) error {
	if _, err := inviter.Require(m.TeamID, "invitation:create", "team"); err != nil {
		return err
	}
	if err := c.CheckTerms(m); err != nil {
		return err
	}
	return org.Judge(inviter, inviteeID, m)
}

func checkNotMember(ctx context.Context, c *org.Change, userID uuid.UUID, teamIDs []uuid.UUID) error {
	if userID == uuid.Nil {
		return nil
	}
	held, err := c.Memberships(ctx, userID)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(teamIDs, func(id uuid.UUID) bool { return c.Current(held, id) != nil }) {
		return org.AlreadyMember()
	}
	return checkNotSuspended(c, held)
}

func checkNotSuspended(c *org.Change, held map[uuid.UUID]*ent.Membership) error {
	if root := c.Current(held, c.View.Shape.Root.ID); root != nil && root.Suspended {
		return fault.Conflict("ALREADY_MEMBER", "That person is suspended from the organization. An invitation doesn't lift that; updateMember does.")
	}
	return nil
}

func (s *Service) create(ctx context.Context, c *org.Change, in New) (*Result, error) {
	if err := c.WatchSeats(ctx); err != nil {
		return nil, err
	}
	token, hash := secret.NewToken()
	inv, err := c.DB.Invitation.Create().SetOrganizationID(c.View.Shape.ID).SetEmail(in.Email).SetDelivery(in.Delivery).
		SetTokenHash(hash).SetCreatedAt(c.Now).SetExpiresAt(c.Now.Add(s.TTL)).SetNillableInvitedByID(c.Actor.UserID()).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create invitation: %w", err)
	}
	inv.Edges.Teams, err = c.DB.InvitedTeam.MapCreateBulk(in.Teams, func(create *ent.InvitedTeamCreate, i int) {
		m := in.Teams[i]
		create.SetOrganizationID(inv.OrganizationID).SetInvitationID(inv.ID).SetTeamID(m.TeamID).SetRoleID(m.RoleID).SetAllow(m.Allow).SetDeny(m.Deny)
	}).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create invitation: %w", err)
	}
	record(c, "invite_sent", inv)
	return &Result{Invitation: inv, Token: &token, URL: new(s.LinkBase + token)}, nil
}

// Revoke needs invitation:create on each of the invitation's teams or, for one that is archived, on
// the nearest team above it.
func (s *Service) Revoke(ctx context.Context, actor store.Actor, id uuid.UUID) (revoked *ent.Invitation, err error) {
	err = s.write(ctx, actor, invitation.ID(id), func(c *org.Change, inv *ent.Invitation) error {
		for _, t := range inv.Edges.Teams {
			if _, err := c.View.Require(c.View.Shape.Team(t.TeamID).NearestLive().ID, "invitation:create", "invitation"); err != nil {
				return err
			}
		}
		if inv.State != invitation.StatePending {
			return closed(inv)
		}
		revoked, err = settle(ctx, c, inv, invitation.StateRevoked)
		return err
	})
	return revoked, err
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
