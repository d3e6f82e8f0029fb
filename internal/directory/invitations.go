package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/invitedteam"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Invitations lists the invitations that name each team. Without a status, it lists all.
func (d *Directory) Invitations(ctx context.Context, teams []*ent.Team, status *invite.Status, r page.Request) ([]*page.Connection[ent.Invitation], error) {
	now := d.store.Now()
	return page.Query[ent.Invitation]{
		Table: invitation.Table,
		Order: page.ByID(invitationID),
		Scopes: Map(teams, func(t *ent.Team) page.Where {
			scope := invitation.And(invitation.OrganizationID(t.OrganizationID), invitation.HasTeamsWith(invitedteam.TeamID(t.ID)))
			if status != nil {
				scope = invitation.And(scope, invite.HasStatus(*status, now))
			}
			return scope
		}),
		Load: func(where page.Where) ([]*ent.Invitation, error) {
			return d.store.DB.Invitation.Query().Where(where).WithTeams().All(ctx)
		},
		In: func(inv *ent.Invitation, i int) bool {
			return slices.ContainsFunc(inv.Edges.Teams, func(t *ent.InvitedTeam) bool { return t.TeamID == teams[i].ID })
		},
	}.Run(d.store, r)
}

// InvitedTeams lists what each invitation offers. The caller sees the teams on which they may view or
// create invitations, and those that their own invitation shows them.
func (d *Directory) InvitedTeams(ctx context.Context, caller uuid.UUID, invitations []*ent.Invitation) ([][]*ent.InvitedTeam, error) {
	views, err := d.views(ctx, caller, Map(invitations, func(inv *ent.Invitation) uuid.UUID { return inv.OrganizationID }))
	if err != nil {
		return nil, err
	}
	me, err := d.store.DB.User.Get(ctx, caller)
	if err != nil {
		return nil, fmt.Errorf("load the caller: %w", err)
	}
	loaded, err := ByID(Map(invitations, invitationID), invitationID, func(ids []uuid.UUID) ([]*ent.Invitation, error) {
		return d.store.DB.Invitation.Query().Where(invitation.IDIn(ids...)).
			WithTeams(func(q *ent.InvitedTeamQuery) { q.Order(invitedteam.ByID()) }).All(ctx)
	})
	if err != nil {
		return nil, err
	}
	lists := make([][]*ent.InvitedTeam, len(invitations))
	for i, inv := range invitations {
		if stored := loaded[inv.ID]; stored != nil {
			lists[i] = slices.DeleteFunc(slices.Clone(stored.Edges.Teams), func(t *ent.InvitedTeam) bool {
				return !showsInvitee(views[i], me, stored, t.TeamID) && !seesInvitations(views[i], t.TeamID)
			})
		}
	}
	return lists, nil
}

// showsInvitee ends with the membership: accepting again is harmless, and must not go on telling
// someone who was removed about the team and the role.
func showsInvitee(v access.View, u *ent.User, inv *ent.Invitation, teamID uuid.UUID) bool {
	switch {
	case u.Email == nil || *u.Email != inv.Email:
		return false
	case inv.State == invitation.StateAccepted:
		return v.Inside() && v.Subject.On(teamID) != nil
	}
	return u.EmailVerified
}

func seesInvitations(v access.View, teamID uuid.UUID) bool {
	t := v.Shape.Team(teamID)
	return v.HoldsIfLive(t, "invitation:view") || v.HoldsIfLive(t, "invitation:create")
}

func invitationID(inv *ent.Invitation) uuid.UUID { return inv.ID }
