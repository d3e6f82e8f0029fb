package invite

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
)

// roster is where some addresses stand in one organization. It takes the same few statements for
// thousands of addresses as for one.
type roster struct {
	change *org.Change
	plans  org.Plans
	seats  org.Seats
	users  map[string]uuid.UUID
	// held has each user's memberships, by team.
	held map[uuid.UUID]map[uuid.UUID]*ent.Membership
	// invited has the teams of each address's live invitations.
	invited map[string][]uuid.UUID
}

// loadRoster leaves out the invitation with the id replaces, except that it keeps its seat.
func (s *Service) loadRoster(ctx context.Context, c *org.Change, emails []string, replaces uuid.UUID) (*roster, error) {
	if err := c.WatchSeats(ctx); err != nil {
		return nil, err
	}
	seats, err := c.LimitedSeats(ctx)
	if err != nil {
		return nil, err
	}
	r := &roster{change: c, plans: s.Orgs.Plans, seats: *seats}
	if err = r.loadMembers(ctx, emails); err == nil {
		err = r.loadInvited(ctx, emails, replaces)
	}
	if err != nil {
		return nil, fmt.Errorf("find invitees: %w", err)
	}
	return r, nil
}

func (r *roster) loadMembers(ctx context.Context, emails []string) error {
	db := r.change.DB
	users, err := db.User.Query().Where(user.EmailIn(emails...)).Select(user.FieldEmail).All(ctx)
	if err != nil {
		return err
	}
	r.users, r.held = map[string]uuid.UUID{}, map[uuid.UUID]map[uuid.UUID]*ent.Membership{}
	ids := make([]uuid.UUID, len(users))
	for i, u := range users {
		ids[i], r.users[*u.Email], r.held[u.ID] = u.ID, u.ID, map[uuid.UUID]*ent.Membership{}
	}
	rows, err := db.Membership.Query().Where(membership.UserIDIn(ids...), membership.OrganizationID(r.change.View.Shape.ID)).All(ctx)
	for _, m := range rows {
		r.held[m.UserID][m.TeamID] = m
	}
	return err
}

func (r *roster) loadInvited(ctx context.Context, emails []string, replaces uuid.UUID) error {
	c := r.change
	live, err := c.DB.Invitation.Query().Where(invitation.EmailIn(emails...), invitation.OrganizationID(c.View.Shape.ID), org.LiveInvitation(c.Now)).
		WithTeams().All(ctx)
	r.invited = map[string][]uuid.UUID{}
	for _, inv := range live {
		teams := r.invited[inv.Email]
		for _, t := range inv.Edges.Teams {
			if inv.ID != replaces {
				teams = append(teams, t.TeamID)
			}
		}
		r.invited[inv.Email] = teams
	}
	return err
}

// admit refuses an invitation that the actor may not send, that the invitee doesn't need, or that
// has no seat. Otherwise it counts the seat. Give it each address once.
func (r *roster) admit(in New) error {
	c, userID := r.change, r.users[in.Email]
	for i := range in.Teams {
		if err := judge(c, c.View, userID, &in.Teams[i]); err != nil {
			return err
		}
	}
	for i, m := range in.Teams {
		switch {
		case slices.ContainsFunc(in.Teams[:i], func(other access.Membership) bool { return other.TeamID == m.TeamID }):
			return fault.BadInput("teams", "The invitation names one team twice. Give each team one role.")
		case c.Current(r.held[userID], m.TeamID) != nil:
			return org.AlreadyMember()
		case slices.Contains(r.invited[in.Email], m.TeamID):
			return fault.Conflict("ALREADY_INVITED", "That address already has a pending invitation to the team. Resend or revoke it.")
		}
	}
	if err := checkNotSuspended(c, r.held[userID]); err != nil {
		return err
	}
	return r.seat(in.Email)
}

func (r *roster) seat(email string) error {
	_, invited := r.invited[email]
	if r.seats.Limit == nil || invited || r.change.Current(r.held[r.users[email]], r.change.View.Shape.Root.ID) != nil {
		return nil
	}
	if r.seats.Used >= *r.seats.Limit {
		return r.plans.NoSeat(&r.seats)
	}
	r.seats.Used++
	return nil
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

func checkNotSuspended(c *org.Change, held map[uuid.UUID]*ent.Membership) error {
	if root := c.Current(held, c.View.Shape.Root.ID); root != nil && root.Suspended {
		return fault.Conflict("ALREADY_MEMBER", "That person is suspended from the organization. An invitation doesn't lift that; updateMember does.")
	}
	return nil
}
