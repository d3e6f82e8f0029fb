package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/page"
)

type viewerResolver struct{ *Resolver }

// Viewer resolves the fields of Viewer.
func (r *Resolver) Viewer() exec.ViewerResolver { return viewerResolver{r} }

func (queryResolver) Viewer(context.Context) (*model.Viewer, error) { return &model.Viewer{}, nil }

func (r mutationResolver) SwitchTeam(ctx context.Context, teamID uuid.UUID) (*model.Viewer, error) {
	_, err := r.Accounts.SwitchTeam(ctx, actorOf(ctx), teamID)
	return &model.Viewer{}, err
}

func (r viewerResolver) User(ctx context.Context, _ *model.Viewer) (*ent.User, error) {
	return r.Store.DB.User.Get(ctx, callerID(ctx))
}

func (r viewerResolver) CanCreateOrganizations(ctx context.Context, _ *model.Viewer) (bool, error) {
	subject, err := r.Checker.Subject(ctx, callerID(ctx))
	if err != nil {
		return false, err
	}
	return subject.Superuser || subject.Person && !r.Orgs.SuperusersOnly, nil
}

func (r viewerResolver) CurrentTeam(ctx context.Context, _ *model.Viewer) (*ent.Team, error) {
	id, err := r.currentTeamID(ctx)
	if id == nil {
		return nil, err
	}
	v, err := r.Checker.View(ctx, authz.Scope{UserID: callerID(ctx), TeamID: *id})
	if err != nil || !v.HasAccess(v.Team(*id)) {
		return nil, err
	}
	return r.Store.DB.Team.Get(ctx, *id)
}

func (r viewerResolver) Memberships(ctx context.Context, _ *model.Viewer, first *int, after *string) (*model.MembershipConnection, error) {
	return paged(ctx, first, after, func(p page.Request) (*model.MembershipConnection, error) {
		return r.Directory.MembershipsOf(ctx, callerID(ctx), p)
	})
}
