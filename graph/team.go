package graph

import (
	"context"
	"encoding/json"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/page"
)

type teamResolver struct{ *Resolver }

// Team resolves the fields of Team.
func (r *Resolver) Team() exec.TeamResolver { return teamResolver{r} }

func (r queryResolver) Team(ctx context.Context, id *uuid.UUID) (*ent.Team, error) {
	if id == nil {
		current, err := r.requireCurrentTeam(ctx)
		if err != nil {
			return nil, err
		}
		id = &current
	}
	return r.Store.DB.Team.Get(ctx, *id)
}

func (r mutationResolver) CreateTeam(ctx context.Context, in model.CreateTeamInput) (*ent.Team, error) {
	return r.Orgs.CreateTeam(ctx, actorOf(ctx), org.NewTeam{
		ParentID: in.ParentID, Name: in.Name, Kind: given(in.Kind), Description: given(in.Description), Settings: in.Settings.Value(),
	})
}

func (r mutationResolver) UpdateTeam(ctx context.Context, in model.UpdateTeamInput) (*ent.Team, error) {
	return r.Orgs.UpdateTeam(ctx, actorOf(ctx), org.TeamEdit{
		TeamID: in.TeamID, Name: change(in.Name), Description: change(in.Description), Settings: listChange(in.Settings),
	})
}

func (r mutationResolver) MoveTeam(ctx context.Context, teamID, parentID uuid.UUID) (*ent.Team, error) {
	return r.Orgs.MoveTeam(ctx, actorOf(ctx), teamID, parentID)
}

func (r mutationResolver) ArchiveTeam(ctx context.Context, teamID uuid.UUID) (uuid.UUID, error) {
	return teamID, r.Orgs.ArchiveTeam(ctx, actorOf(ctx), teamID)
}

func (r mutationResolver) RestoreTeam(ctx context.Context, teamID uuid.UUID) (*ent.Team, error) {
	return r.Orgs.RestoreTeam(ctx, actorOf(ctx), teamID)
}

func (teamResolver) Settings(_ context.Context, t *ent.Team) (json.RawMessage, error) {
	return json.RawMessage(t.Settings), nil
}

func (r teamResolver) Organization(ctx context.Context, t *ent.Team) (*ent.Organization, error) {
	return related(ctx, t, func(t *ent.Team) uuid.UUID { return t.OrganizationID }, r.Directory.Organizations)
}

func (r teamResolver) Parent(ctx context.Context, t *ent.Team) (*ent.Team, error) {
	return relatedBy(ctx, t, func(teams []*ent.Team) ([]uuid.UUID, error) { return r.Directory.Parents(ctx, callerID(ctx), teams) }, r.Directory.Teams)
}

func (r teamResolver) Children(ctx context.Context, t *ent.Team, first *int, after *string) (*model.TeamConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.TeamConnection, error) {
		return r.Directory.Children(ctx, callerID(ctx), teams, p)
	})
}

func (r teamResolver) ArchivedChildren(ctx context.Context, t *ent.Team, first *int, after *string) (*model.TeamConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.TeamConnection, error) {
		return r.Directory.ArchivedChildren(ctx, callerID(ctx), teams, p)
	})
}

func (r teamResolver) ChildKinds(ctx context.Context, t *ent.Team) ([]string, error) {
	v, err := r.viewOn(ctx, t)
	if err != nil {
		return nil, err
	}
	return v.Shape.KindsUnder(t.Kind), nil
}

func (r teamResolver) ViewerPermissions(ctx context.Context, t *ent.Team) ([]string, error) {
	v, err := r.viewOn(ctx, t)
	if err != nil {
		return nil, err
	}
	return v.Shape.Catalogue.Codes(v.Permissions(v.Team(t.ID))), nil
}

func (r teamResolver) ViewerModules(ctx context.Context, t *ent.Team) ([]*model.ModulePrivilege, error) {
	v, err := r.viewOn(ctx, t)
	if err != nil {
		return nil, err
	}
	return pointers(v.Shape.Catalogue.Privileges(v.Permissions(v.Team(t.ID)))), nil
}

// viewOn returns the caller in a team's organization. The view has a Shape.
func (r *Resolver) viewOn(ctx context.Context, t *ent.Team) (access.View, error) {
	v, err := r.Checker.View(ctx, authz.Scope{UserID: callerID(ctx), OrganizationID: t.OrganizationID})
	if err == nil && v.Shape == nil {
		err = fault.NotFound("team")
	}
	return v, err
}
