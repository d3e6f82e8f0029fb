package directory

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Permissions returns the catalogue, by code. It sorts here, where no database's collation has a say.
func (d *Directory) Permissions(ctx context.Context) ([]*ent.Permission, error) {
	all, err := d.store.DB.Permission.Query().All(ctx)
	if err != nil {
		return nil, fmt.Errorf("list permissions: %w", err)
	}
	slices.SortFunc(all, func(a, b *ent.Permission) int { return strings.Compare(a.Code, b.Code) })
	return all, nil
}

// PermissionsOf lists what each role grants on a kind of team or, without a kind, on any.
func (d *Directory) PermissionsOf(ctx context.Context, roles []*ent.Role, kind *string) ([][]*ent.Permission, error) {
	all, err := d.Permissions(ctx)
	if err != nil {
		return nil, err
	}
	c := access.NewCatalogue(Map(all, func(p *ent.Permission) string { return p.Code }))
	return Map(roles, func(r *ent.Role) []*ent.Permission {
		granted := c.Expand(Map(r.Grants, func(g access.Grant) string { return g.Pattern })...)
		if kind != nil {
			granted = c.Granted(r.Grants, *kind)
		}
		codes := c.Codes(granted)
		return slices.DeleteFunc(slices.Clone(all), func(p *ent.Permission) bool { return !slices.Contains(codes, p.Code) })
	}), nil
}

// RolesOf lists each organization's roles.
func (d *Directory) RolesOf(ctx context.Context, caller uuid.UUID, orgs []*ent.Organization) ([][]*ent.Role, error) {
	views, err := d.views(ctx, caller, Map(orgs, organizationID))
	if err != nil {
		return nil, err
	}
	return d.roleLists(ctx, views, func(int, *access.Role) bool { return true })
}

// AssignableRoles lists the roles that the caller could give on each team, by adding or inviting someone.
func (d *Directory) AssignableRoles(ctx context.Context, caller uuid.UUID, teams []*ent.Team) ([][]*ent.Role, error) {
	views, err := d.teamViews(ctx, caller, teams)
	if err != nil {
		return nil, err
	}
	return d.roleLists(ctx, views, func(i int, r *access.Role) bool {
		v := views[i]
		t := v.Team(teams[i].ID)
		return (v.Holds(t, "team:manage_members") || v.Holds(t, "invitation:create")) &&
			r.Assignable(t.Kind) && v.Covers(&access.Membership{TeamID: t.ID, RoleID: r.ID}) == nil
	})
}

func (d *Directory) roleLists(ctx context.Context, views []access.View, keep func(view int, r *access.Role) bool) ([][]*ent.Role, error) {
	lists := make([][]uuid.UUID, len(views))
	for i, v := range views {
		if !v.Inside() {
			continue
		}
		for _, r := range v.Shape.Roles {
			if keep(i, r) {
				lists[i] = append(lists[i], r.ID)
			}
		}
	}
	roles, err := d.Roles(ctx, slices.Concat(lists...))
	return Map(lists, func(ids []uuid.UUID) []*ent.Role { return page.Pick(roles, ids) }), err
}

// HeldRoles returns the id of the caller's nearest role on each team, or the nil UUID.
func (d *Directory) HeldRoles(ctx context.Context, caller uuid.UUID, teams []*ent.Team) ([]uuid.UUID, error) {
	views, err := d.teamViews(ctx, caller, teams)
	ids := make([]uuid.UUID, len(views))
	for i, v := range views {
		if r := v.Role(v.Team(teams[i].ID)); r != nil {
			ids[i] = r.ID
		}
	}
	return ids, err
}
