package org

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

// OrganizationEdit changes an organization's name or contact address.
type OrganizationEdit struct {
	OrganizationID uuid.UUID
	Name, Email    input.Change[string]
}

// Update needs organization:edit. A root team that still has the organization's name is renamed with it.
func (s *Service) Update(ctx context.Context, actor store.Actor, in OrganizationEdit) (o *ent.Organization, err error) {
	err = s.OnRoot(ctx, actor, in.OrganizationID, "organization:edit", "organization", func(c *Change) error {
		o, err = c.editOrganization(ctx, "organization_updated", func(old *ent.Organization, update *ent.OrganizationUpdateOne) error {
			name, err := input.Name("name", in.Name.Or(old.Name))
			if err != nil {
				return err
			}
			update.SetName(name).SetNameKey(input.Key(name))
			if in.Email.Set {
				email, err := optionalEmail(in.Email.Value)
				if err != nil {
					return err
				}
				if update.SetNillableEmail(email); email == nil {
					update.ClearEmail()
				}
			}
			if name == old.Name || c.View.Shape.Root.Name != old.Name {
				return nil
			}
			c.touchShape()
			return c.DB.Team.UpdateOneID(old.RootTeamID).SetName(name).Exec(ctx)
		})
		return err
	})
	return o, err
}

// Archive needs organization:delete. It ends all access and keeps all data.
func (s *Service) Archive(ctx context.Context, actor store.Actor, orgID uuid.UUID) error {
	return s.OnRoot(ctx, actor, orgID, "organization:delete", "organization", func(c *Change) error {
		c.touchShape()
		_, err := c.editOrganization(ctx, "organization_archived", func(_ *ent.Organization, update *ent.OrganizationUpdateOne) error {
			update.SetArchivedAt(c.Now)
			return nil
		})
		return err
	})
}

// Restore undoes Archive. It takes a superuser.
func (s *Service) Restore(ctx context.Context, actor store.Actor, orgID uuid.UUID) (*ent.Organization, error) {
	return s.administer(ctx, actor, orgID, "organization_restored", func(c *Change, update *ent.OrganizationUpdateOne) {
		c.touchShape()
		update.ClearArchivedAt()
	})
}

// SetPlan takes a superuser. An empty plan means no limit. Nobody loses a seat to a smaller plan.
func (s *Service) SetPlan(ctx context.Context, actor store.Actor, orgID uuid.UUID, plan string) (*ent.Organization, error) {
	names := make([]string, len(s.Plans.List))
	for i, p := range s.Plans.List {
		names[i] = p.Name
	}
	if plan != "" && !slices.Contains(names, plan) {
		return nil, fault.BadInput("plan", "%.100q is not a plan. The plans are: %s.", plan, strings.Join(names, ", "))
	}
	return s.administer(ctx, actor, orgID, "plan_changed", func(_ *Change, update *ent.OrganizationUpdateOne) {
		if plan == "" {
			update.ClearPlan()
		} else {
			update.SetPlan(plan)
		}
	})
}

func (s *Service) administer(ctx context.Context, actor store.Actor, orgID uuid.UUID, action string,
	edit func(*Change, *ent.OrganizationUpdateOne),
) (o *ent.Organization, err error) {
	err = s.Write(ctx, actor, orgID, "organization", func(c *Change) error {
		if err := RequireSuperuser(c.View.Subject); err != nil {
			return err
		}
		o, err = c.editOrganization(ctx, action, func(_ *ent.Organization, update *ent.OrganizationUpdateOne) error {
			edit(c, update)
			return nil
		})
		return err
	})
	return o, err
}

func (c *Change) editOrganization(ctx context.Context, action string,
	edit func(old *ent.Organization, update *ent.OrganizationUpdateOne) error,
) (*ent.Organization, error) {
	old, err := c.DB.Organization.Get(ctx, c.View.Shape.ID)
	if err != nil {
		return nil, Found(err, "organization")
	}
	update := c.DB.Organization.UpdateOneID(old.ID)
	if err := edit(old, update); err != nil {
		return nil, err
	}
	o, err := update.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("update organization: %w", err)
	}
	c.recordOrganization(action, old, o)
	return o, nil
}

// recordOrganization counts the contact address as personal, since it is often somebody's own.
func (c *Change) recordOrganization(action string, before, after *ent.Organization) {
	e := audit.Event{Action: action, TargetID: after.ID, Details: audit.Fields{}, Personal: audit.Fields{}}
	for side, o := range map[string]*ent.Organization{"before": before, "after": after} {
		if o != nil {
			whole := describeOrganization(o)
			whole["email"] = o.Email
			e.Details[side], e.Personal[side] = describeOrganization(o), whole
		}
	}
	c.Record(e)
}

func describeOrganization(o *ent.Organization) audit.Fields {
	return audit.Fields{"name": o.Name, "blueprint": o.Blueprint, "plan": o.Plan, "archived": o.ArchivedAt != nil}
}
