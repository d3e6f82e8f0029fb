package tables

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/ent/cycle"
	"github.com/rolecall-server/rolecall/ent/datafield"
	"github.com/rolecall-server/rolecall/ent/datatable"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/store"
)

// The methods here take many parents at once, as those of package directory do, and rely on the field's guard.

// schemaActions are the events of the schema log.
var schemaActions = []string{
	"table_created", "table_renamed", "fields_reordered", "table_archived", "table_restored",
	"field_created", "field_updated", "field_archived", "field_restored",
}

// Table returns a live table.
func (s *Service) Table(ctx context.Context, id uuid.UUID) (*ent.DataTable, error) {
	t, err := s.Store.DB.DataTable.Query().Where(datatable.ID(id), datatable.ArchivedAtIsNil()).Only(ctx)
	return t, org.Found(err, string(KindTable))
}

// Owner returns the row's table.
func (r *Row) Owner() *ent.DataTable { return r.layout.table }

// CyclesByID loads cycles, archived or not.
func (s *Service) CyclesByID(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.Cycle, error) {
	return directory.ByID(ids, func(c *ent.Cycle) uuid.UUID { return c.ID }, func(ids []uuid.UUID) ([]*ent.Cycle, error) {
		return s.Store.DB.Cycle.Query().Where(cycle.IDIn(ids...)).All(ctx)
	})
}

// Scope says which of a team's tables or cycles to list.
type Scope struct {
	// Above adds the parent's tables, where the user may view those, or the cycles of every team above.
	Above    bool
	Archived bool
}

// Tables lists each team's tables, oldest first.
func (s *Service) Tables(ctx context.Context, userID uuid.UUID, teams []*ent.Team, scope Scope, r page.Request) ([]*page.Connection[ent.DataTable], error) {
	views, err := s.views(ctx, userID, directory.Map(teams, teamID))
	if err != nil {
		return nil, err
	}
	state, owners := datatable.ArchivedAtIsNil(), make([][]uuid.UUID, len(teams))
	if scope.Archived {
		state = datatable.ArchivedAtNotNil()
	}
	q := page.Query[ent.DataTable]{
		Table: datatable.Table, Order: page.ByID(tableID),
		Load: func(where page.Where) ([]*ent.DataTable, error) {
			return s.Store.DB.DataTable.Query().Where(where).All(ctx)
		},
		In: func(t *ent.DataTable, i int) bool { return slices.Contains(owners[i], t.TeamID) },
	}
	for i, t := range teams {
		owners[i] = []uuid.UUID{t.ID}
		if node := views[i].Team(t.ID); scope.Above && node != nil && views[i].Holds(node.Parent, viewSchema) {
			owners[i] = append(owners[i], node.ParentID)
		}
		q.Scopes = append(q.Scopes, datatable.And(datatable.TeamIDIn(owners[i]...), state))
	}
	return q.Run(s.Store, r)
}

// Fields lists each table's live or archived fields, in order, without those hidden from the user.
func (s *Service) Fields(ctx context.Context, userID uuid.UUID, tables []*ent.DataTable, archived bool) ([][]*ent.DataField, error) {
	views, err := s.views(ctx, userID, directory.Map(tables, func(t *ent.DataTable) uuid.UUID { return t.TeamID }))
	if err != nil {
		return nil, err
	}
	byTable := map[uuid.UUID][]*ent.DataField{}
	for ids := range slices.Chunk(access.Distinct(directory.Map(tables, tableID)), store.MaxIDs) {
		fields, err := s.Store.DB.DataField.Query().Where(datafield.TableIDIn(ids...)).Order(datafield.ByPosition()).All(ctx)
		if err != nil {
			return nil, fmt.Errorf("list fields: %w", err)
		}
		for _, f := range fields {
			byTable[f.TableID] = append(byTable[f.TableID], f)
		}
	}
	lists := make([][]*ent.DataField, len(tables))
	for i, t := range tables {
		lists[i] = slices.DeleteFunc(append([]*ent.DataField{}, byTable[t.ID]...), func(f *ent.DataField) bool {
			return (f.ArchivedAt != nil) != archived || !visible(views[i], f)
		})
	}
	return lists, nil
}

// Cycles lists each team's cycles by their first day.
func (s *Service) Cycles(ctx context.Context, userID uuid.UUID, teams []*ent.Team, scope Scope) ([][]*ent.Cycle, error) {
	views, err := s.views(ctx, userID, directory.Map(teams, teamID))
	if err != nil {
		return nil, err
	}
	owners := make([][]uuid.UUID, len(teams))
	for i, t := range teams {
		if owners[i] = []uuid.UUID{t.ID}; scope.Above {
			owners[i] = lineage(views[i].Team(t.ID))
		}
	}
	byTeam := map[uuid.UUID][]*ent.Cycle{}
	for ids := range slices.Chunk(access.Distinct(slices.Concat(owners...)), store.MaxIDs) {
		cycles, err := s.Store.DB.Cycle.Query().Where(cycle.TeamIDIn(ids...)).All(ctx)
		if err != nil {
			return nil, fmt.Errorf("list cycles: %w", err)
		}
		for _, c := range cycles {
			if (c.ArchivedAt != nil) == scope.Archived {
				byTeam[c.TeamID] = append(byTeam[c.TeamID], c)
			}
		}
	}
	return directory.Map(owners, func(ids []uuid.UUID) []*ent.Cycle {
		list := []*ent.Cycle{}
		for _, id := range ids {
			list = append(list, byTeam[id]...)
		}
		slices.SortFunc(list, func(a, b *ent.Cycle) int {
			return cmp.Or(cmp.Compare(a.StartsOn, b.StartsOn), access.CompareIDs(a.ID, b.ID))
		})
		return list
	}), nil
}

// SchemaChanges lists the changes to each team's tables and fields, or to one table, newest first.
func (s *Service) SchemaChanges(ctx context.Context, teams []*ent.Team, table *uuid.UUID, r page.Request) ([]*page.Connection[ent.AuditEvent], error) {
	q := page.Query[ent.AuditEvent]{
		Table: auditevent.Table,
		Order: page.ByNumber(auditevent.FieldSeq, func(e *ent.AuditEvent) int64 { return e.Seq }).Reversed(),
		Load: func(where page.Where) ([]*ent.AuditEvent, error) {
			return s.Store.DB.AuditEvent.Query().Where(where).All(ctx)
		},
		In: func(e *ent.AuditEvent, i int) bool { return *e.TeamID == teams[i].ID },
	}
	for _, t := range teams {
		scope := auditevent.And(auditevent.TeamID(t.ID), auditevent.Chain(t.OrganizationID), auditevent.ActionIn(schemaActions...))
		if table != nil {
			scope = auditevent.And(scope, auditevent.TargetID(*table))
		}
		q.Scopes = append(q.Scopes, scope)
	}
	return q.Run(s.Store, r)
}

func (s *Service) views(ctx context.Context, userID uuid.UUID, teamIDs []uuid.UUID) ([]access.View, error) {
	return s.Checker.Views(ctx, directory.Map(teamIDs, func(id uuid.UUID) authz.Scope { return authz.Scope{UserID: userID, TeamID: id} }))
}

func teamID(t *ent.Team) uuid.UUID { return t.ID }

func tableID(t *ent.DataTable) uuid.UUID { return t.ID }
