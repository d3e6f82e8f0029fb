// Package drift compares a migrated database with the ent schema.
package drift

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/schema"

	"github.com/rolecall-server/rolecall/ent/migrate"
	"github.com/rolecall-server/rolecall/internal/store"
)

// sealed lists the references that must stay inside one organization. ent has no way to declare
// a foreign key of two columns, so they are added to its tables here.
var sealed = []struct {
	table  *schema.Table
	column string
	target *schema.Table
}{
	{migrate.TeamsTable, "parent_id", migrate.TeamsTable},
	{migrate.MembershipsTable, "team_id", migrate.TeamsTable},
	{migrate.MembershipsTable, "role_id", migrate.RolesTable},
	{migrate.InvitedTeamsTable, "invitation_id", migrate.InvitationsTable},
	{migrate.InvitedTeamsTable, "team_id", migrate.TeamsTable},
	{migrate.InvitedTeamsTable, "role_id", migrate.RolesTable},
	{migrate.FilesTable, "team_id", migrate.TeamsTable},
	{migrate.CyclesTable, "team_id", migrate.TeamsTable},
	{migrate.DataTablesTable, "team_id", migrate.TeamsTable},
	{migrate.DataFieldsTable, "table_id", migrate.DataTablesTable},
	{migrate.DataRowsTable, "table_id", migrate.DataTablesTable},
	{migrate.DataRowsTable, "cycle_id", migrate.CyclesTable},
	{migrate.ContractsTable, "team_id", migrate.TeamsTable},
	{migrate.ChecklistsTable, "team_id", migrate.TeamsTable},
	{migrate.EmailAgentsTable, "team_id", migrate.TeamsTable},
}

// noise matches the statements that are no difference. An index named *_search is a full-text
// index, which a migration adds by hand.
var noise = regexp.MustCompile(`^(PRAGMA foreign_keys|BEGIN;|COMMIT;|DROP INDEX "\w+_search";)`)

var seal = sync.OnceFunc(func() {
	for _, s := range sealed {
		s.table.AddForeignKey(&schema.ForeignKey{
			Symbol:     s.table.Name + "_" + s.column + "_sealed",
			Columns:    columns(s.table, "organization_id", s.column),
			RefTable:   s.target,
			RefColumns: columns(s.target, "organization_id", "id"),
			OnDelete:   schema.NoAction,
		})
	}
})

func columns(t *schema.Table, names ...string) (out []*schema.Column) {
	for _, name := range names {
		out = append(out, t.Columns[slices.IndexFunc(t.Columns, func(c *schema.Column) bool { return c.Name == name })])
	}
	return out
}

// SQL migrates the database, then returns the statements that it would still need to match the
// ent schema. It is empty when they agree.
func SQL(ctx context.Context, o store.Options) (_ string, err error) {
	if _, err := store.Migrate(ctx, o); err != nil {
		return "", err
	}
	db, err := store.Connect(o)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(4)
	name := dialect.SQLite
	if o.URL != "" {
		name = dialect.Postgres
	}
	seal()
	var out bytes.Buffer
	m, err := schema.NewMigrate(&schema.WriteDriver{Driver: entsql.OpenDB(name, db), Writer: &out},
		schema.WithDropColumn(true), schema.WithDropIndex(true))
	if err == nil {
		err = m.Create(ctx, migrate.Tables...)
	}
	if err != nil {
		return "", fmt.Errorf("diff: %w", err)
	}
	lines := slices.DeleteFunc(bytes.SplitAfter(out.Bytes(), []byte("\n")), noise.Match)
	return string(bytes.Join(lines, nil)), nil
}
