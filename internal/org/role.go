package org

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

// maxGrants bounds a role's grants.
const maxGrants = 1000

// RoleEdit changes a role, or describes a new one. Lists are replaced whole.
type RoleEdit struct {
	Name, Description input.Change[string]
	Grants            input.Change[[]access.Grant]
	Cascades          input.Change[bool]
	AssignableOn      input.Change[[]string]
}

// Apply returns the role as the edit would leave it, checked and compiled.
func (e RoleEdit) Apply(shape *access.Shape, old *access.Role) (*access.Role, error) {
	r := *old
	var err error
	if r.Name, err = input.Name("name", e.Name.Or(old.Name)); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(shape.Roles, func(o *access.Role) bool { return o.ID != r.ID && input.Key(o.Name) == input.Key(r.Name) }) {
		return nil, fault.Conflict("NAME_TAKEN", "The organization already has a role named %q. Choose another name.", r.Name).With("field", "name")
	}
	if err := checkGrants(shape, e.Grants.Value); err != nil {
		return nil, err
	}
	if err := checkKinds(shape, "assignableOn", e.AssignableOn.Value...); err != nil {
		return nil, err
	}
	r.Grants, r.AssignableOn = access.Distinct(e.Grants.Or(old.Grants)), access.Distinct(e.AssignableOn.Or(old.AssignableOn))
	r.Cascades = e.Cascades.Or(old.Cascades)
	switch {
	case r.Owner && (!slices.Equal(r.Grants, old.Grants) || !r.Cascades):
		return nil, fault.BadInput("grants", "The owner role always holds * and cascades. Create another role instead.")
	case (r.Owner || r.Basic) && !r.Assignable(access.RootKind):
		return nil, fault.BadInput("assignableOn", "The %s role must stay assignable on the root team, whose kind is %s.", r.Name, access.RootKind)
	}
	return shape.Compile(r), nil
}

func checkGrants(shape *access.Shape, grants []access.Grant) error {
	if len(grants) > maxGrants {
		return fault.BadInput("grants", "A role has at most %d grants. Use wildcards.", maxGrants)
	}
	for _, g := range grants {
		if err := shape.Catalogue.CheckPatterns("grants", g.Pattern); err != nil {
			return err
		}
		if g.TeamKind != "" {
			if err := checkKinds(shape, "grants", g.TeamKind); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkKinds(shape *access.Shape, field string, kinds ...string) error {
	for _, kind := range kinds {
		if !slices.Contains(shape.KindNames(), kind) {
			return fault.BadInput(field, "%.100q is not a team kind here. The kinds are: %s.", kind, strings.Join(shape.KindNames(), ", "))
		}
	}
	return nil
}

// CreateRole needs role:manage, and all that the role grants.
func (s *Service) CreateRole(ctx context.Context, actor store.Actor, orgID uuid.UUID, in RoleEdit) (row *ent.Role, err error) {
	err = s.OnRoot(ctx, actor, orgID, "role:manage", "organization", func(c *Change) error {
		r, err := in.Apply(c.View.Shape, &access.Role{Cascades: true})
		if err != nil {
			return err
		}
		description, err := input.Text("description", in.Description.Value)
		if err != nil {
			return err
		}
		if err := c.View.CoversRole(r); err != nil {
			return err
		}
		row, err = c.DB.Role.Create().SetOrganizationID(orgID).SetName(r.Name).SetNameKey(input.Key(r.Name)).SetDescription(description).
			SetCascades(r.Cascades).SetAssignableOn(r.AssignableOn).SetGrants(r.Grants).Save(ctx)
		if err != nil {
			return fmt.Errorf("create role: %w", err)
		}
		c.touchShape()
		c.Record(audit.Event{Action: "role_created", TargetID: row.ID, Details: audit.Fields{"after": describeRole(row)}})
		return nil
	})
	return row, err
}

// UpdateRole needs role:manage, all that the role grants before and after, and, on each team where
// the role is held, all that its holders would gain or lose.
func (s *Service) UpdateRole(ctx context.Context, actor store.Actor, roleID uuid.UUID, in RoleEdit) (row *ent.Role, err error) {
	err = s.onRole(ctx, actor, roleID, func(c *Change, old *access.Role) error {
		row, err = c.UpdateRole(ctx, old, in)
		return err
	})
	return row, err
}

// SetPolicy gives a role exactly these privileges on one kind of team, under the rules of UpdateRole.
// Modules that are not named stay as they are.
func (s *Service) SetPolicy(ctx context.Context, actor store.Actor, roleID uuid.UUID, kind string, modules []access.ModulePrivilege) (row *ent.Role, err error) {
	err = s.onRole(ctx, actor, roleID, func(c *Change, old *access.Role) error {
		row, err = c.SetPolicy(ctx, old, kind, modules)
		return err
	})
	return row, err
}

// SetPolicy is Service.SetPolicy for a caller that has checked role:manage.
func (c *Change) SetPolicy(ctx context.Context, old *access.Role, kind string, modules []access.ModulePrivilege) (*ent.Role, error) {
	shape, grants := c.View.Shape, old.Grants
	if err := checkKinds(shape, "teamKind", kind); err != nil {
		return nil, err
	}
	for _, mp := range access.Distinct(modules) {
		if known := shape.Catalogue.Modules(); !slices.Contains(known, mp.Module) {
			return nil, fault.BadInput("modules", "%.100q is not a module.%s", mp.Module, access.Suggest(mp.Module, known))
		}
		if mp.Privilege == access.PrivilegeView {
			if _, err := shape.Catalogue.Lookup("modules", mp.Pattern()); err != nil {
				return nil, err
			}
		}
		grants = shape.WithPolicy(grants, kind, mp)
	}
	return c.UpdateRole(ctx, old, RoleEdit{Grants: input.To(grants)})
}

// UpdateRole is Service.UpdateRole for a caller that has checked role:manage.
func (c *Change) UpdateRole(ctx context.Context, old *access.Role, in RoleEdit) (*ent.Role, error) {
	r, err := in.Apply(c.View.Shape, old)
	if err != nil {
		return nil, err
	}
	before, err := c.DB.Role.Get(ctx, old.ID)
	if err != nil {
		return nil, Found(err, "role")
	}
	description, err := input.Text("description", in.Description.Or(before.Description))
	if err != nil {
		return nil, err
	}
	if err := c.judgeEdit(ctx, old, r); err != nil {
		return nil, err
	}
	changed := r.Name != old.Name || description != before.Description || r.Cascades != old.Cascades ||
		!slices.Equal(r.Grants, old.Grants) || !slices.Equal(r.AssignableOn, old.AssignableOn)
	row, err := c.DB.Role.UpdateOneID(r.ID).SetName(r.Name).SetNameKey(input.Key(r.Name)).SetDescription(description).SetCascades(r.Cascades).
		SetAssignableOn(r.AssignableOn).SetGrants(r.Grants).SetCustomized(before.Customized || r.System && changed).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("update role: %w", err)
	}
	c.touchShape()
	c.Record(audit.Event{Action: "role_updated", TargetID: r.ID, Details: audit.Fields{"before": describeRole(before), "after": describeRole(row)}})
	return row, nil
}

func (c *Change) judgeEdit(ctx context.Context, old, edited *access.Role) error {
	for _, r := range []*access.Role{old, edited} {
		if err := c.View.CoversRole(r); err != nil {
			return err
		}
	}
	// Joining gives the basic role unjudged, so it counts as held even while nobody holds it.
	if old.Basic {
		if err := c.View.CoversEdit(&access.Membership{TeamID: c.View.Shape.Root.ID, RoleID: old.ID}, edited); err != nil {
			return err
		}
	}
	return c.judgeHoldings(ctx, membership.FieldRoleID, []uuid.UUID{old.ID}, func(v access.View, m *access.Membership) error {
		return v.CoversEdit(m, edited)
	})
}

func (s *Service) onRole(ctx context.Context, actor store.Actor, roleID uuid.UUID, fn func(*Change, *access.Role) error) error {
	row, err := s.Store.DB.Role.Query().Where(role.ID(roleID)).Select(role.FieldOrganizationID).Only(ctx)
	if err != nil {
		return Found(err, "role")
	}
	return s.OnRoot(ctx, actor, row.OrganizationID, "role:manage", "role", func(c *Change) error {
		r := c.View.Shape.Role(roleID)
		if r == nil {
			return fault.NotFound("role")
		}
		return fn(c, r)
	})
}

func describeRole(r *ent.Role) audit.Fields {
	return audit.Fields{"name": r.Name, "description": r.Description, "grants": r.Grants, "cascades": r.Cascades, "assignableOn": r.AssignableOn}
}
