package tables

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/datatable"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// CreateTable makes a table with its first fields. It takes schema:manage.
func (s *Service) CreateTable(ctx context.Context, actor store.Actor, teamID uuid.UUID, name string, fields []Definition) (t *ent.DataTable, err error) {
	err = s.Orgs.OnTeam(ctx, actor, teamID, manageSchema, func(c *org.Change, _ *access.Team) error {
		if name, err = tableName(ctx, c, teamID, uuid.Nil, name); err != nil {
			return err
		}
		t, err = c.DB.DataTable.Create().SetCreatedAt(c.Now).SetOrganizationID(c.View.Shape.ID).SetTeamID(teamID).
			SetName(name).SetNameKey(input.Key(name)).Save(ctx)
		if err != nil {
			return fmt.Errorf("create table: %w", err)
		}
		l := &layout{table: t, view: c.View}
		l.recordTable(c, "table_created", nil, t)
		for _, d := range fields {
			if _, err := l.addField(ctx, c, d); err != nil {
				return err
			}
		}
		return nil
	})
	return t, err
}

// RenameTable takes schema:manage.
func (s *Service) RenameTable(ctx context.Context, actor store.Actor, id uuid.UUID, name string) (t *ent.DataTable, err error) {
	err = s.changeTable(ctx, actor, id, manageSchema, func(c *org.Change, l *layout) error {
		t = l.table
		if name, err = tableName(ctx, c, t.TeamID, id, name); err != nil || name == t.Name {
			return err
		}
		if t, err = c.DB.DataTable.UpdateOneID(id).SetName(name).SetNameKey(input.Key(name)).Save(ctx); err != nil {
			return fmt.Errorf("rename table: %w", err)
		}
		l.recordTable(c, "table_renamed", l.table, t)
		return nil
	})
	return t, err
}

// ArchiveTable hides a table with all that is in it. It takes schema:manage.
func (s *Service) ArchiveTable(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	return s.changeTable(ctx, actor, id, manageSchema, func(c *org.Change, l *layout) error {
		l.recordTable(c, "table_archived", l.table, nil)
		return c.DB.DataTable.UpdateOneID(id).SetArchivedAt(c.Now).Exec(ctx)
	})
}

// RestoreTable brings an archived table back, under a new name if one is given. It takes schema:manage.
func (s *Service) RestoreTable(ctx context.Context, actor store.Actor, id uuid.UUID, rename input.Change[string]) (t *ent.DataTable, err error) {
	err = s.change(ctx, actor, KindTable, id, manageSchema, func(c *org.Change) error {
		if t, err = c.DB.DataTable.Get(ctx, id); err != nil || t.ArchivedAt == nil {
			return err
		}
		name, err := tableName(ctx, c, t.TeamID, id, rename.Or(t.Name))
		if err != nil {
			return err
		}
		if t, err = c.DB.DataTable.UpdateOneID(id).ClearArchivedAt().SetName(name).SetNameKey(input.Key(name)).Save(ctx); err != nil {
			return fmt.Errorf("restore table: %w", err)
		}
		(&layout{table: t}).recordTable(c, "table_restored", nil, t)
		return nil
	})
	return t, err
}

// changeTable is change for a live table.
func (s *Service) changeTable(ctx context.Context, actor store.Actor, id uuid.UUID, code string, fn func(*org.Change, *layout) error) error {
	return s.change(ctx, actor, KindTable, id, code, func(c *org.Change) error {
		l, err := loadLayout(ctx, c.DB, c.View, id, KindTable)
		if err != nil {
			return err
		}
		return fn(c, l)
	})
}

func tableName(ctx context.Context, c *org.Change, teamID, self uuid.UUID, raw string) (string, error) {
	name, err := input.Name("name", raw)
	if err != nil {
		return "", err
	}
	taken, err := c.DB.DataTable.Query().
		Where(datatable.TeamID(teamID), datatable.NameKey(input.Key(name)), datatable.ArchivedAtIsNil(), datatable.IDNEQ(self)).Exist(ctx)
	return name, nameTaken(taken, err, KindTable, name)
}

func (l *layout) recordTable(c *org.Change, action string, before, after *ent.DataTable) {
	e := l.event(action, l.table.ID)
	if before != nil {
		e.Details["before"] = audit.Fields{"name": before.Name}
	}
	if after != nil {
		e.Details["after"] = audit.Fields{"name": after.Name}
	}
	c.Record(e)
}
