package org

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/permission"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

var catalogueLock = store.Named("catalogue")

// SyncCatalogue adds the built-in and blueprint permissions that the catalogue lacks. It removes none.
func (s *Service) SyncCatalogue(ctx context.Context) error {
	return s.Store.Write(ctx, store.Operator, catalogueLock, func(tx *store.Tx) error {
		missing, err := s.MissingPermissions(ctx, tx.DB)
		if err != nil || len(missing) == 0 {
			return err
		}
		var added []string
		err = tx.DB.Permission.MapCreateBulk(missing, func(c *ent.PermissionCreate, i int) {
			c.SetCode(missing[i].Code).SetName(missing[i].Name)
			added = append(added, missing[i].Code)
		}).Exec(ctx)
		tx.Touch(store.KindAll, uuid.Nil)
		tx.Record(audit.Event{Action: "catalogue_extended", Details: audit.Fields{"after": audit.Fields{"codes": added}}})
		return err
	})
}

// MissingPermissions lists what SyncCatalogue would add.
func (s *Service) MissingPermissions(ctx context.Context, db *ent.Client) ([]access.Definition, error) {
	codes, err := db.Permission.Query().Select(permission.FieldCode).Strings(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the catalogue: %w", err)
	}
	return slices.DeleteFunc(s.Blueprints.Permissions(), func(d access.Definition) bool { return slices.Contains(codes, d.Code) }), nil
}

// CreatePermission takes a superuser. Every wildcard that matches the new code gives it at once.
func (s *Service) CreatePermission(ctx context.Context, actor store.Actor, code, name string) (p *ent.Permission, err error) {
	if !access.ValidCode(code) {
		return nil, fault.BadInput("code", "A code is resource:action, such as report:export. Each part is a lower-case letter, then up to 49 letters, digits or underscores.")
	}
	if name, err = input.Name("name", name); err != nil {
		return nil, err
	}
	err = s.Store.Write(ctx, actor, catalogueLock, func(tx *store.Tx) error {
		if err := CheckSuperuser(ctx, tx); err != nil {
			return err
		}
		p, err = tx.DB.Permission.Create().SetCode(code).SetName(name).Save(ctx)
		if ent.IsConstraintError(err) {
			return fault.Conflict("NAME_TAKEN", "The permission %s already exists.", code).With("field", "code")
		}
		if err != nil {
			return fmt.Errorf("create permission: %w", err)
		}
		tx.Touch(store.KindAll, uuid.Nil)
		tx.Record(audit.Event{Action: "permission_created", TargetID: p.ID, Details: audit.Fields{"after": audit.Fields{"code": code, "name": name}}})
		return nil
	})
	return p, err
}
