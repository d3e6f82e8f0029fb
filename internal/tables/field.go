package tables

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Every change here takes schema:manage, and personal_info:view as well if the field is personal.

// CreateField adds a field after the others. It can be required only while the table has no live rows.
func (s *Service) CreateField(ctx context.Context, actor store.Actor, tableID uuid.UUID, d Definition) (f *ent.DataField, err error) {
	err = s.changeTable(ctx, actor, tableID, manageSchema, func(c *org.Change, l *layout) error {
		if f, err = l.addField(ctx, c, d); err != nil || !f.Required {
			return err
		}
		return l.checkFilled(ctx, c, f)
	})
	return f, err
}

func (l *layout) addField(ctx context.Context, c *org.Change, d Definition) (*ent.DataField, error) {
	d, err := l.checkDefinition(uuid.Nil, d)
	if err != nil {
		return nil, err
	}
	slot := len(l.all)
	if slot >= maxSlots {
		return nil, fault.BadInput("fields", "A table has at most %d fields, archived ones included. Restore one and change it.", maxSlots)
	}
	create := c.DB.DataField.Create().SetCreatedAt(c.Now).SetOrganizationID(l.table.OrganizationID).SetTeamID(l.table.TeamID).
		SetTableID(l.table.ID).SetSlot(slot).SetPosition(slot)
	d.setOn(create.Mutation())
	f, err := create.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create field: %w", err)
	}
	l.all = append(l.all, f)
	l.recordField(c, "field_created", nil, f)
	return f, nil
}

// FieldEdit is a change to a field.
type FieldEdit struct {
	Name, Type         input.Change[string]
	Required, Personal input.Change[bool]
	Options            input.Change[[]string]
	// Replace gives the new value of each option that is renamed, or merged into another.
	Replace map[string]string
}

func (e FieldEdit) applyTo(f *ent.DataField) Definition {
	d := Definition{Name: e.Name.Or(f.Name), Type: e.Type.Or(f.Type), Required: e.Required.Or(f.Required), Personal: e.Personal.Or(f.Personal)}
	if d.Type == cell.Select {
		for _, option := range f.Options {
			if option = replaced(e.Replace, option); !slices.Contains(d.Options, option) {
				d.Options = append(d.Options, option)
			}
		}
	}
	d.Options = e.Options.Or(d.Options)
	return d
}

// UpdateField changes a field, and converts its values. A change that rows can't satisfy is refused, naming them.
func (s *Service) UpdateField(ctx context.Context, actor store.Actor, id uuid.UUID, edit FieldEdit) (f *ent.DataField, err error) {
	err = s.changeField(ctx, actor, id, func(c *org.Change, l *layout, before *ent.DataField) error {
		if before.ArchivedAt != nil {
			return fault.NotFound(string(KindField))
		}
		if err := checkReplacements(before, edit.Replace); err != nil {
			return err
		}
		d, err := l.checkDefinition(id, edit.applyTo(before))
		if f = before; err != nil || len(edit.Replace) == 0 && reflect.DeepEqual(d, definitionOf(before)) {
			return err
		}
		if f, err = l.saveField(ctx, c, id, d); err != nil {
			return err
		}
		l.recordField(c, "field_updated", before, f)
		return l.refit(ctx, c, before, f, edit.Replace)
	})
	return f, err
}

// saveField makes the field a live one with this definition.
func (l *layout) saveField(ctx context.Context, c *org.Change, id uuid.UUID, d Definition) (*ent.DataField, error) {
	update := c.DB.DataField.UpdateOneID(id).ClearArchivedAt()
	d.setOn(update.Mutation())
	f, err := update.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("update field: %w", err)
	}
	l.all[slices.IndexFunc(l.all, hasID(id))] = f
	return f, nil
}

// ArchiveField hides a field. Rows keep its values.
func (s *Service) ArchiveField(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	return s.changeField(ctx, actor, id, func(c *org.Change, l *layout, f *ent.DataField) error {
		if f.ArchivedAt != nil {
			return fault.NotFound(string(KindField))
		}
		l.recordField(c, "field_archived", f, nil)
		return c.DB.DataField.UpdateOneID(id).SetArchivedAt(c.Now).Exec(ctx)
	})
}

// RestoreField brings a field back with its values, under a new name if one is given. A required
// field comes back optional if a row has no value for it.
func (s *Service) RestoreField(ctx context.Context, actor store.Actor, id uuid.UUID, rename input.Change[string]) (f *ent.DataField, err error) {
	err = s.changeField(ctx, actor, id, func(c *org.Change, l *layout, before *ent.DataField) error {
		if f = before; f.ArchivedAt == nil {
			return nil
		}
		d, err := l.checkDefinition(id, FieldEdit{Name: rename}.applyTo(before))
		if err != nil {
			return err
		}
		if d.Required {
			empty, err := l.emptyRows(c.DB, f).Exist(ctx)
			if err != nil {
				return fmt.Errorf("look for empty values: %w", err)
			}
			d.Required = !empty
		}
		if f, err = l.saveField(ctx, c, id, d); err == nil {
			l.recordField(c, "field_restored", nil, f)
		}
		return err
	})
	return f, err
}

// ReorderFields puts the live fields that the actor sees in this order. The others keep their places.
func (s *Service) ReorderFields(ctx context.Context, actor store.Actor, tableID uuid.UUID, ids []uuid.UUID) (t *ent.DataTable, err error) {
	err = s.changeTable(ctx, actor, tableID, manageSchema, func(c *org.Change, l *layout) error {
		t = l.table
		before := directory.Map(l.fields, fieldID)
		if slices.ContainsFunc(ids, func(id uuid.UUID) bool { return !slices.Contains(before, id) }) {
			return fault.NotFound(string(KindField))
		}
		if len(ids) != len(before) || len(access.Distinct(ids)) != len(before) {
			return fault.BadInput("fieldIds", "Name each of the table's %d fields once. Reload them if someone has changed the table.", len(before))
		}
		if slices.Equal(ids, before) {
			return nil
		}
		for i, id := range ids {
			if err := c.DB.DataField.UpdateOneID(id).SetPosition(l.fields[i].Position).Exec(ctx); err != nil {
				return fmt.Errorf("reorder fields: %w", err)
			}
		}
		e := l.event("fields_reordered", tableID)
		e.Details["before"], e.Details["after"] = map[string]any{"fieldIds": before}, map[string]any{"fieldIds": ids}
		c.Record(e)
		return nil
	})
	return t, err
}

// changeField is change for a field, archived or not, that the actor may see in a live table.
func (s *Service) changeField(ctx context.Context, actor store.Actor, id uuid.UUID, fn func(*org.Change, *layout, *ent.DataField) error) error {
	return s.change(ctx, actor, KindField, id, manageSchema, func(c *org.Change) error {
		f, err := c.DB.DataField.Get(ctx, id)
		if err != nil {
			return org.Found(err, string(KindField))
		}
		if !visible(c.View, f) {
			return fault.NotFound(string(KindField))
		}
		l, err := loadLayout(ctx, c.DB, c.View, f.TableID, KindField)
		if err != nil {
			return err
		}
		return fn(c, l, f)
	})
}

func fieldID(f *ent.DataField) uuid.UUID { return f.ID }

func hasID(id uuid.UUID) func(*ent.DataField) bool {
	return func(f *ent.DataField) bool { return f.ID == id }
}
