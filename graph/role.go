package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
)

type (
	roleResolver       struct{ *Resolver }
	grantResolver      struct{}
	permissionResolver struct{}
)

// Role resolves the fields of Role.
func (r *Resolver) Role() exec.RoleResolver { return roleResolver{r} }

// Grant resolves the fields of Grant.
func (*Resolver) Grant() exec.GrantResolver { return grantResolver{} }

// Permission resolves the fields of Permission.
func (*Resolver) Permission() exec.PermissionResolver { return permissionResolver{} }

func (r queryResolver) Permissions(ctx context.Context) ([]*ent.Permission, error) {
	return r.Directory.Permissions(ctx)
}

func (r mutationResolver) CreatePermission(ctx context.Context, in model.CreatePermissionInput) (*ent.Permission, error) {
	return r.Orgs.CreatePermission(ctx, actorOf(ctx), in.Code, in.Name)
}

func (r mutationResolver) CreateRole(ctx context.Context, in model.CreateRoleInput) (*ent.Role, error) {
	return r.Orgs.CreateRole(ctx, actorOf(ctx), in.OrganizationID, org.RoleEdit{
		Name: input.To(in.Name), Description: change(in.Description), Grants: input.To(grants(in.Grants)),
		Cascades: input.To(in.Cascades.Value() == nil || given(in.Cascades)), AssignableOn: listChange(in.AssignableOn),
	})
}

func (r mutationResolver) UpdateRole(ctx context.Context, in model.UpdateRoleInput) (*ent.Role, error) {
	return r.Orgs.UpdateRole(ctx, actorOf(ctx), in.RoleID, roleEdit(in))
}

func (r mutationResolver) DeleteRole(ctx context.Context, roleID uuid.UUID, replacementID *uuid.UUID) (uuid.UUID, error) {
	return roleID, r.Orgs.DeleteRole(ctx, actorOf(ctx), roleID, replacementID)
}

func (r mutationResolver) SetPolicy(ctx context.Context, in model.SetPolicyInput) (*ent.Role, error) {
	return r.Orgs.SetPolicy(ctx, actorOf(ctx), in.RoleID, in.TeamKind, directory.Map(in.Modules, value))
}

func roleEdit(in model.UpdateRoleInput) org.RoleEdit {
	return org.RoleEdit{
		Name: change(in.Name), Description: change(in.Description), Cascades: change(in.Cascades), AssignableOn: listChange(in.AssignableOn),
		Grants: input.Change[[]access.Grant]{Set: in.Grants.IsSet(), Value: grants(in.Grants.Value())},
	}
}

func grants(in []*model.GrantInput) []access.Grant {
	return directory.Map(in, func(g *model.GrantInput) access.Grant {
		return access.Grant{Pattern: g.Pattern, TeamKind: given(g.TeamKind)}
	})
}

func (r teamResolver) AssignableRoles(ctx context.Context, t *ent.Team) ([]*ent.Role, error) {
	return batchedList(ctx, t, func(teams []*ent.Team) ([][]*ent.Role, error) {
		return r.Directory.AssignableRoles(ctx, callerID(ctx), teams)
	})
}

func (r teamResolver) ViewerRole(ctx context.Context, t *ent.Team) (*ent.Role, error) {
	return relatedBy(ctx, t, func(teams []*ent.Team) ([]uuid.UUID, error) { return r.Directory.HeldRoles(ctx, callerID(ctx), teams) }, r.Directory.Roles)
}

func (roleResolver) IsSystem(_ context.Context, role *ent.Role) (bool, error) {
	return role.SystemKey != nil, nil
}

func (r roleResolver) Permissions(ctx context.Context, role *ent.Role, kind *string) ([]*ent.Permission, error) {
	return batched(ctx, role, func(roles []*ent.Role) ([][]*ent.Permission, error) {
		return r.Directory.PermissionsOf(ctx, roles, kind)
	})
}

func (r roleResolver) Modules(ctx context.Context, role *ent.Role, kind string) ([]*model.ModulePrivilege, error) {
	c, err := r.Checker.Catalogue(ctx)
	if err != nil {
		return nil, err
	}
	return pointers(c.Privileges(c.Granted(role.Grants, kind))), nil
}

func (grantResolver) TeamKind(_ context.Context, g *model.Grant) (*string, error) {
	return orNull(g.TeamKind), nil
}

func (permissionResolver) Category(_ context.Context, p *ent.Permission) (string, error) {
	return access.ModuleOf(p.Code), nil
}
