package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/page"
)

type (
	invitationResolver  struct{ *Resolver }
	invitedTeamResolver struct{ *Resolver }
)

// Invitation resolves the fields of Invitation.
func (r *Resolver) Invitation() exec.InvitationResolver { return invitationResolver{r} }

// InvitedTeam resolves the fields of InvitedTeam.
func (r *Resolver) InvitedTeam() exec.InvitedTeamResolver { return invitedTeamResolver{r} }

func (r queryResolver) Invitation(ctx context.Context, token string) (*model.InvitationPreview, error) {
	return r.Invitations.Preview(ctx, token)
}

func (r mutationResolver) Invite(ctx context.Context, in model.InviteInput) (*model.InviteResult, error) {
	teams := directory.Map(in.Teams, func(t *model.InvitedTeamInput) access.Membership {
		return access.Membership{TeamID: t.TeamID, RoleID: t.RoleID, Allow: t.Allow.Value(), Deny: t.Deny.Value()}
	})
	return r.Invitations.Invite(ctx, actorOf(ctx), invite.New{Email: in.Email, Teams: teams, Delivery: deliveryOf(given(in.Delivery)), Message: given(in.Message)})
}

func (r mutationResolver) RevokeInvitation(ctx context.Context, id uuid.UUID) (*ent.Invitation, error) {
	return r.Invitations.Revoke(ctx, actorOf(ctx), id)
}

func (r mutationResolver) AcceptInvitation(ctx context.Context, token string) (*ent.Invitation, error) {
	return r.Invitations.Accept(ctx, actorOf(ctx), token)
}

func (r mutationResolver) DeclineInvitation(ctx context.Context, token string) (bool, error) {
	return true, r.Invitations.Decline(ctx, token)
}

func (r teamResolver) Invitations(ctx context.Context, t *ent.Team, status *model.InvitationStatus, first *int, after *string) (*model.InvitationConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.InvitationConnection, error) {
		return r.Directory.Invitations(ctx, teams, status, p)
	})
}

func (r invitationResolver) Status(_ context.Context, inv *ent.Invitation) (model.InvitationStatus, error) {
	return invite.StatusOf(inv, r.Store.Now()), nil
}

func (r invitationResolver) Teams(ctx context.Context, inv *ent.Invitation) ([]*ent.InvitedTeam, error) {
	return batchedList(ctx, inv, func(invitations []*ent.Invitation) ([][]*ent.InvitedTeam, error) {
		return r.Directory.InvitedTeams(ctx, callerID(ctx), invitations)
	})
}

func (r invitationResolver) InvitedBy(ctx context.Context, inv *ent.Invitation) (*ent.User, error) {
	return related(ctx, inv, func(inv *ent.Invitation) uuid.UUID { return value(inv.InvitedByID) }, r.Directory.Users)
}

func (r invitedTeamResolver) Team(ctx context.Context, t *ent.InvitedTeam) (*ent.Team, error) {
	return related(ctx, t, func(t *ent.InvitedTeam) uuid.UUID { return t.TeamID }, r.Directory.Teams)
}

func (r invitedTeamResolver) Role(ctx context.Context, t *ent.InvitedTeam) (*ent.Role, error) {
	return related(ctx, t, func(t *ent.InvitedTeam) uuid.UUID { return t.RoleID }, r.Directory.Roles)
}
