package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/tables"
)

func (g *guards) addTableTargets() {
	for on, kind := range map[model.Target]tables.Kind{
		model.TargetTable: tables.KindTable, model.TargetField: tables.KindField, model.TargetRow: tables.KindRow, model.TargetCycle: tables.KindCycle,
	} {
		g.targets[on] = target{string(kind), func(ctx context.Context, id uuid.UUID) ([]uuid.UUID, error) { return g.Tables.TeamOf(ctx, kind, id) }}
	}
	g.parents["Table"] = parentOf(func(t *model.Table) (uuid.UUID, uuid.UUID) { return t.TeamID, t.OrganizationID })
	g.parents["Row"] = parentOf(func(r *model.Row) (uuid.UUID, uuid.UUID) { return r.TeamID, r.OrganizationID })
}

type tableResolver struct{ *Resolver }

// Table resolves the fields of Table.
func (r *Resolver) Table() exec.TableResolver { return tableResolver{r} }

func (r queryResolver) Table(ctx context.Context, id uuid.UUID) (*model.Table, error) {
	return r.Tables.Table(ctx, id)
}

func (r teamResolver) Tables(ctx context.Context, t *ent.Team, includeParent *bool, first *int, after *string) (*model.TableConnection, error) {
	return r.tables(ctx, t, tables.Scope{Above: value(includeParent)}, first, after)
}

func (r teamResolver) ArchivedTables(ctx context.Context, t *ent.Team, first *int, after *string) (*model.TableConnection, error) {
	return r.tables(ctx, t, tables.Scope{Archived: true}, first, after)
}

func (r *Resolver) tables(ctx context.Context, t *ent.Team, scope tables.Scope, first *int, after *string) (*model.TableConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.TableConnection, error) {
		return r.Tables.Tables(ctx, callerID(ctx), teams, scope, p)
	})
}

func (r teamResolver) SchemaChanges(ctx context.Context, t *ent.Team, tableID *uuid.UUID, first *int, after *string) (*model.AuditEventConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.AuditEventConnection, error) {
		return r.Resolver.Tables.SchemaChanges(ctx, teams, tableID, p)
	})
}

func (r tableResolver) Team(ctx context.Context, t *model.Table) (*ent.Team, error) {
	return related(ctx, t, func(t *model.Table) uuid.UUID { return t.TeamID }, r.Directory.Teams)
}

func (r tableResolver) Fields(ctx context.Context, t *model.Table) ([]*ent.DataField, error) {
	return batchedList(ctx, t, func(all []*model.Table) ([][]*ent.DataField, error) {
		return r.Tables.Fields(ctx, callerID(ctx), all, false)
	})
}

func (r tableResolver) ArchivedFields(ctx context.Context, t *model.Table) ([]*ent.DataField, error) {
	return batchedList(ctx, t, func(all []*model.Table) ([][]*ent.DataField, error) {
		return r.Tables.Fields(ctx, callerID(ctx), all, true)
	})
}

func (r mutationResolver) CreateTable(ctx context.Context, in model.CreateTableInput) (*model.Table, error) {
	return r.Tables.CreateTable(ctx, actorOf(ctx), in.TeamID, in.Name, directory.Map(in.Fields.Value(), value))
}

func (r mutationResolver) RenameTable(ctx context.Context, tableID uuid.UUID, name string) (*model.Table, error) {
	return r.Tables.RenameTable(ctx, actorOf(ctx), tableID, name)
}

func (r mutationResolver) ArchiveTable(ctx context.Context, tableID uuid.UUID) (uuid.UUID, error) {
	return tableID, r.Tables.ArchiveTable(ctx, actorOf(ctx), tableID)
}

func (r mutationResolver) RestoreTable(ctx context.Context, tableID uuid.UUID, name *string) (*model.Table, error) {
	return r.Tables.RestoreTable(ctx, actorOf(ctx), tableID, unlessNull(name))
}

func (r mutationResolver) CreateField(ctx context.Context, tableID uuid.UUID, in model.FieldInput) (*ent.DataField, error) {
	return r.Tables.CreateField(ctx, actorOf(ctx), tableID, in)
}

func (r mutationResolver) UpdateField(ctx context.Context, fieldID uuid.UUID, in model.UpdateFieldInput) (*ent.DataField, error) {
	edit := tables.FieldEdit{
		Name: unlessNull(in.Name.Value()), Type: unlessNull(in.Type.Value()),
		Required: unlessNull(in.Required.Value()), Personal: unlessNull(in.Personal.Value()),
		Options: input.Change[[]string]{Set: in.Options.Value() != nil, Value: in.Options.Value()}, Replace: map[string]string{},
	}
	for _, option := range in.ReplaceOptions.Value() {
		edit.Replace[option.From] = option.To
	}
	return r.Tables.UpdateField(ctx, actorOf(ctx), fieldID, edit)
}

func (r mutationResolver) ReorderFields(ctx context.Context, tableID uuid.UUID, fieldIDs []uuid.UUID) (*model.Table, error) {
	return r.Tables.ReorderFields(ctx, actorOf(ctx), tableID, fieldIDs)
}

func (r mutationResolver) ArchiveField(ctx context.Context, fieldID uuid.UUID) (uuid.UUID, error) {
	return fieldID, r.Tables.ArchiveField(ctx, actorOf(ctx), fieldID)
}

func (r mutationResolver) RestoreField(ctx context.Context, fieldID uuid.UUID, name *string) (*ent.DataField, error) {
	return r.Tables.RestoreField(ctx, actorOf(ctx), fieldID, unlessNull(name))
}

// unlessNull is change for something that can't be cleared, where null leaves it as it is.
func unlessNull[T any](p *T) input.Change[T] { return input.Change[T]{Set: p != nil, Value: value(p)} }
