package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/page"
)

type (
	organizationResolver struct{ *Resolver }
	blueprintResolver    struct{}
)

// Organization resolves the fields of Organization.
func (r *Resolver) Organization() exec.OrganizationResolver { return organizationResolver{r} }

// Blueprint resolves the fields of Blueprint.
func (*Resolver) Blueprint() exec.BlueprintResolver { return blueprintResolver{} }

func (r queryResolver) Organization(ctx context.Context, id uuid.UUID) (*ent.Organization, error) {
	return r.Store.DB.Organization.Get(ctx, id)
}

func (r queryResolver) Organizations(ctx context.Context, search *string, archived *bool, first *int, after *string) (*model.OrganizationConnection, error) {
	return paged(ctx, first, after, func(p page.Request) (*model.OrganizationConnection, error) {
		return r.Directory.OrganizationsOf(ctx, callerID(ctx), value(search), value(archived), p)
	})
}

func (r queryResolver) Blueprints(context.Context) ([]*model.Blueprint, error) {
	return r.Orgs.Blueprints.All(), nil
}

func (r queryResolver) Plans(context.Context) ([]*model.Plan, error) {
	return pointers(r.Orgs.Plans.List), nil
}

func (r mutationResolver) CreateOrganization(ctx context.Context, in model.CreateOrganizationInput) (*ent.Organization, error) {
	return r.Orgs.Create(ctx, actorOf(ctx), org.NewOrganization{Name: in.Name, Email: given(in.Email), Blueprint: given(in.Blueprint), OwnerEmail: given(in.OwnerEmail)})
}

func (r mutationResolver) UpdateOrganization(ctx context.Context, in model.UpdateOrganizationInput) (*ent.Organization, error) {
	return r.Orgs.Update(ctx, actorOf(ctx), org.OrganizationEdit{OrganizationID: in.OrganizationID, Name: change(in.Name), Email: change(in.Email)})
}

func (r mutationResolver) ArchiveOrganization(ctx context.Context, id uuid.UUID) (uuid.UUID, error) {
	return id, r.Orgs.Archive(ctx, actorOf(ctx), id)
}

func (r mutationResolver) RestoreOrganization(ctx context.Context, id uuid.UUID) (*ent.Organization, error) {
	return r.Orgs.Restore(ctx, actorOf(ctx), id)
}

func (r mutationResolver) SetPlan(ctx context.Context, id uuid.UUID, plan *string) (*ent.Organization, error) {
	return r.Orgs.SetPlan(ctx, actorOf(ctx), id, value(plan))
}

func (r mutationResolver) TransferOwnership(ctx context.Context, id, userID, keepRoleID uuid.UUID) (*ent.Organization, error) {
	return r.Orgs.TransferOwnership(ctx, actorOf(ctx), id, userID, keepRoleID)
}

func (r organizationResolver) Email(ctx context.Context, o *ent.Organization) (*string, error) {
	v, err := r.Checker.View(ctx, authz.Scope{UserID: callerID(ctx), OrganizationID: o.ID})
	if !v.HoldsIfLive(v.Shape.Team(o.RootTeamID), "organization:view") {
		return nil, err
	}
	return o.Email, nil
}

func (organizationResolver) TeamKinds(_ context.Context, o *ent.Organization) ([]string, error) {
	return kindNames(o.TeamKinds), nil
}

func (r organizationResolver) RootTeam(ctx context.Context, o *ent.Organization) (*ent.Team, error) {
	return related(ctx, o, func(o *ent.Organization) uuid.UUID { return o.RootTeamID }, r.Directory.Teams)
}

func (r organizationResolver) Seats(ctx context.Context, o *ent.Organization) (*model.Seats, error) {
	return batched(ctx, o, func(orgs []*ent.Organization) ([]*model.Seats, error) {
		return r.Orgs.Plans.Seats(ctx, r.Store.DB, r.Store.Now(), orgs...)
	})
}

func (r organizationResolver) Roles(ctx context.Context, o *ent.Organization) ([]*ent.Role, error) {
	return batchedList(ctx, o, func(orgs []*ent.Organization) ([][]*ent.Role, error) {
		return r.Directory.RolesOf(ctx, callerID(ctx), orgs)
	})
}

func (r organizationResolver) Teams(ctx context.Context, o *ent.Organization, search, kind *string, first *int, after *string) (*model.TeamConnection, error) {
	return batchedPage(ctx, o, first, after, func(orgs []*ent.Organization, p page.Request) ([]*model.TeamConnection, error) {
		return r.Directory.TeamsOf(ctx, callerID(ctx), orgs, value(search), value(kind), p)
	})
}

func (blueprintResolver) TeamKinds(_ context.Context, b *model.Blueprint) ([]string, error) {
	return kindNames(b.Kinds), nil
}

func kindNames(kinds []access.Kind) []string {
	return directory.Map(kinds, func(k access.Kind) string { return k.Name })
}
