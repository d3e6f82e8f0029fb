package graph

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/tables"
)

type rowResolver struct{ *Resolver }

// Row resolves the fields of Row.
func (r *Resolver) Row() exec.RowResolver { return rowResolver{r} }

func (r queryResolver) Row(ctx context.Context, id uuid.UUID) (*model.Row, error) {
	return r.Tables.Row(ctx, callerID(ctx), id)
}

func (r tableResolver) Rows(ctx context.Context, t *model.Table, search *string, where []*model.RowFilter, cycleID *uuid.UUID,
	orderBy *model.RowOrder, archived *bool, first *int, after *string,
) (*model.RowConnection, error) {
	q := tables.Query{Search: value(search), Where: directory.Map(where, value), CycleID: cycleID, Order: orderBy, Archived: value(archived)}
	return paged(ctx, first, after, func(p page.Request) (*model.RowConnection, error) {
		return r.Tables.Rows(ctx, callerID(ctx), t.ID, q, p)
	})
}

func (r tableResolver) ExportURL(ctx context.Context, t *model.Table) (*string, error) {
	return new(r.Tables.ExportURL(callerOf(ctx), t.ID)), nil
}

// Table gives each row a copy, so that the copies are peers and their fields load together.
func (rowResolver) Table(ctx context.Context, row *model.Row) (*model.Table, error) {
	return batched(ctx, row, func(rows []*model.Row) ([]*model.Table, error) {
		return together(ctx, directory.Map(rows, func(row *model.Row) *model.Table { return new(*row.Owner()) })), nil
	})
}

func (rowResolver) Values(_ context.Context, row *model.Row, numbersAsText *bool) (json.RawMessage, error) {
	return row.JSON(value(numbersAsText)), nil
}

func (r rowResolver) Cycle(ctx context.Context, row *model.Row) (*model.Cycle, error) {
	return related(ctx, row, func(row *model.Row) uuid.UUID { return value(row.CycleID) }, r.Tables.CyclesByID)
}

// File may take the first error for every peer's, since they are rows of one table.
func (r rowResolver) File(ctx context.Context, row *model.Row, field string) (*ent.File, error) {
	return relatedBy(ctx, row, func(rows []*model.Row) (ids []uuid.UUID, err error) {
		ids = make([]uuid.UUID, len(rows))
		for i := 0; i < len(rows) && err == nil; i++ {
			ids[i], err = rows[i].FileID(field)
		}
		return ids, err
	}, r.Resolver.Files.ByID)
}

func (r rowResolver) Files(ctx context.Context, row *model.Row) ([]*model.RowFile, error) {
	return batched(ctx, row, func(rows []*model.Row) ([][]*model.RowFile, error) {
		attached := directory.Map(rows, (*model.Row).Attachments)
		found, err := r.Resolver.Files.ByID(ctx, directory.Map(slices.Concat(attached...), func(a tables.Attached) uuid.UUID { return a.ID }))
		return directory.Map(attached, func(all []tables.Attached) []*model.RowFile {
			list := directory.Map(all, func(a tables.Attached) *model.RowFile { return &model.RowFile{Field: a.Field, File: found[a.ID]} })
			return slices.DeleteFunc(list, func(f *model.RowFile) bool { return f.File == nil }) // It was replaced just now.
		}), err
	})
}

func (r mutationResolver) CreateRow(ctx context.Context, tableID uuid.UUID, values json.RawMessage, cycleID *uuid.UUID) (*model.Row, error) {
	return r.Tables.CreateRow(ctx, actorOf(ctx), tableID, values, cycleID)
}

func (r mutationResolver) UpdateRow(ctx context.Context, rowID uuid.UUID, values json.RawMessage, version *int) (*model.Row, error) {
	return r.Tables.UpdateRow(ctx, actorOf(ctx), rowID, values, version)
}

func (r mutationResolver) SetRowCycle(ctx context.Context, rowID uuid.UUID, cycleID *uuid.UUID, version *int) (*model.Row, error) {
	return r.Tables.SetRowCycle(ctx, actorOf(ctx), rowID, cycleID, version)
}

func (r mutationResolver) ArchiveRow(ctx context.Context, rowID uuid.UUID) (uuid.UUID, error) {
	return rowID, r.Tables.ArchiveRow(ctx, actorOf(ctx), rowID)
}

func (r mutationResolver) RestoreRow(ctx context.Context, rowID uuid.UUID) (*model.Row, error) {
	return r.Tables.RestoreRow(ctx, actorOf(ctx), rowID)
}

func (r mutationResolver) UploadRowFile(ctx context.Context, rowID uuid.UUID, field string, file graphql.Upload) (*ent.File, error) {
	return r.Tables.UploadFile(ctx, actorOf(ctx), rowID, field, uploaded(file))
}

func (r mutationResolver) RemoveRowFile(ctx context.Context, rowID uuid.UUID, field string) (*model.Row, error) {
	return r.Tables.RemoveFile(ctx, actorOf(ctx), rowID, field)
}

func (r mutationResolver) ImportRows(ctx context.Context, tableID uuid.UUID, file graphql.Upload, dryRun *bool, cycleID *uuid.UUID,
	dateOrder *model.DateOrder, decimalMark *model.DecimalMark,
) (*model.ImportResult, error) {
	style := cell.Style{DateOrder: string(value(dateOrder)), DecimalMark: string(value(decimalMark))}
	return r.Tables.ImportRows(ctx, actorOf(ctx), tableID, tables.Import{File: uploaded(file).Content, Style: style, CycleID: cycleID, DryRun: value(dryRun)})
}
