package org

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/organization"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

// DiffBlueprints reports, oldest first, how each organization of the named blueprint differs from it.
// Without a name it reports every organization. Archived ones count, since they can be restored.
func (s *Service) DiffBlueprints(ctx context.Context, name string, report func(*Drift) error) error {
	q := s.Store.DB.Organization.Query().Order(organization.ByID())
	if name != "" {
		if _, err := s.Blueprints.Get(name); err != nil {
			return err
		}
		q.Where(organization.Blueprint(name))
	}
	ids, err := q.IDs(ctx)
	if err != nil {
		return fmt.Errorf("list organizations: %w", err)
	}
	for _, id := range ids {
		d, err := s.drift(ctx, s.Store.DB, id)
		if err == nil {
			err = report(d)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ApplyBlueprints is DiffBlueprints that makes the changes as the operator, after SyncCatalogue.
// Each organization is one transaction, so a run that stops halfway can be repeated.
func (s *Service) ApplyBlueprints(ctx context.Context, name string, report func(*Drift) error) error {
	if _, err := s.Blueprints.Get(name); name != "" && err != nil {
		return err
	}
	ctx, settler := store.Settle(ctx)
	defer settler.Wait()
	if err := s.SyncCatalogue(ctx); err != nil {
		return err
	}
	return s.DiffBlueprints(ctx, name, func(d *Drift) error {
		if len(d.Changes) == 0 {
			return report(d)
		}
		id := d.Organization.ID
		err := s.Write(ctx, store.Operator, id, "organization", func(c *Change) (err error) {
			// The organization may have customized a role since it was read without the lock.
			if d, err = s.drift(ctx, c.DB, id); err != nil || len(d.Changes) == 0 {
				return err
			}
			return c.apply(ctx, d)
		})
		if err != nil {
			return fmt.Errorf("apply the blueprint to organization %s: %w", id, err)
		}
		return report(d)
	})
}

func (s *Service) drift(ctx context.Context, db *ent.Client, orgID uuid.UUID) (*Drift, error) {
	o, err := db.Organization.Get(ctx, orgID)
	if err != nil {
		return nil, Found(err, "organization")
	}
	bp, unknown := s.Blueprints.Get(o.Blueprint)
	if unknown != nil {
		return &Drift{Organization: o, Kept: []string{"everything, because its blueprint is not loaded"}}, nil
	}
	roles, err := db.Role.Query().Where(role.OrganizationID(orgID), role.DeletedAtIsNil()).Order(role.ByID()).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read roles: %w", err)
	}
	kinds, err := db.Team.Query().Where(team.OrganizationID(orgID)).Unique(true).Select(team.FieldKind).Strings(ctx)
	if err != nil {
		return nil, fmt.Errorf("read team kinds: %w", err)
	}
	return driftOf(bp, o, roles, kinds), nil
}

func (c *Change) apply(ctx context.Context, d *Drift) error {
	o := d.Organization
	if err := c.DB.Organization.UpdateOneID(o.ID).SetTeamKinds(d.kinds).Exec(ctx); err != nil {
		return err
	}
	changed := slices.DeleteFunc(slices.Clone(d.roles), func(r *roleDrift) bool { return len(r.describe()) == 0 })
	before, after := audit.Fields{}, audit.Fields{}
	// Names and keys are unique and may change hands, so all are given up before any is taken.
	for _, r := range changed {
		if r.row != nil {
			before[r.row.ID.String()] = describeRole(r.row)
			if err := c.DB.Role.UpdateOneID(r.row.ID).ClearNameKey().ClearSystemKey().Exec(ctx); err != nil {
				return err
			}
		}
	}
	for _, r := range changed {
		row, err := c.saveRole(ctx, r)
		if err != nil {
			return err
		}
		after[row.ID.String()] = describeRole(row)
	}
	c.touchShape()
	c.Record(audit.Event{Action: "blueprint_applied", TargetID: o.ID, Details: audit.Fields{
		"blueprint": o.Blueprint, "changes": d.Changes,
		"before": audit.Fields{"kinds": o.TeamKinds, "roles": before}, "after": audit.Fields{"kinds": d.kinds, "roles": after},
	}})
	return nil
}

func (c *Change) saveRole(ctx context.Context, d *roleDrift) (*ent.Role, error) {
	r := d.after
	if d.row == nil {
		return setSystemRole(c.DB.Role.Create(), c.View.Shape.ID, r).Save(ctx)
	}
	update := c.DB.Role.UpdateOneID(d.row.ID).SetName(r.Name).SetNameKey(input.Key(r.Name)).SetDescription(r.Description).
		SetCascades(r.Cascades).SetAssignableOn(r.AssignableOn).SetGrants(r.Grants)
	if r.Key == "" {
		return update.SetCustomized(false).Save(ctx)
	}
	return update.SetSystemKey(r.Key).Save(ctx)
}
