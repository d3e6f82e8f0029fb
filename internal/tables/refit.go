package tables

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/datarow"
	"github.com/rolecall-server/rolecall/ent/rowkey"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
)

// maxNamedRows is how many rows a refusal lists.
const maxNamedRows = 100

// refit brings the rows in line with a field's new definition, or refuses it.
func (l *layout) refit(ctx context.Context, c *org.Change, before, after *ent.DataField, replace map[string]string) error {
	dropped := func(option string) bool { return !slices.Contains(after.Options, option) }
	converts := before.Type != after.Type || len(replace) > 0 || slices.ContainsFunc(before.Options, dropped)
	tightens := after.Required && !before.Required
	if !converts && !tightens {
		return nil
	}
	// Whether the rows fit tells something of their values.
	if refusal := l.require(viewData); refusal != nil {
		switch hasRows, err := c.DB.DataRow.Query().Where(datarow.TableID(l.table.ID)).Exist(ctx); {
		case err != nil:
			return fmt.Errorf("look for rows: %w", err)
		case hasRows:
			return refusal
		}
	}
	if converts {
		if err := l.convert(ctx, c, before, after, replace); err != nil {
			return err
		}
	}
	if tightens {
		return l.checkFilled(ctx, c, after)
	}
	return nil
}

func checkReplacements(f *ent.DataField, replace map[string]string) error {
	for from, to := range replace {
		if !slices.Contains(f.Options, from) || strings.TrimSpace(to) == "" {
			return fault.BadInput("replaceOptions", "Replace one of the field's options with text that isn't empty. %.200q can't become %.200q.", from, to)
		}
	}
	return nil
}

func replaced(replace map[string]string, value string) string {
	if to, ok := replace[value]; ok {
		return to
	}
	return value
}

// convert rewrites the field's value in every row, archived ones included, since they may be restored.
func (l *layout) convert(ctx context.Context, c *org.Change, before, after *ent.DataField, replace map[string]string) error {
	var (
		misfits []uuid.UUID
		count   int
	)
	for last := uuid.Nil; ; {
		rows, err := c.DB.DataRow.Query().Where(datarow.TableID(l.table.ID), datarow.IDGT(last), filled(after)).
			Order(datarow.ByID()).Limit(batchSize).All(ctx)
		if err != nil {
			return fmt.Errorf("read rows: %w", err)
		}
		if len(rows) == 0 {
			break
		}
		for _, row := range rows {
			value, err := convertValue(before, after, replaced(replace, row.Cells[after.Slot]))
			if err != nil {
				misfits, count = append(misfits, row.ID)[:min(count+1, maxNamedRows)], count+1
			} else if count == 0 && value != row.Cells[after.Slot] {
				setCell(row.Cells, after, value)
				if _, err := saveRow(c, row).SetCells(row.Cells).Save(ctx); err != nil {
					return fmt.Errorf("convert row: %w", err)
				}
			}
		}
		if last = rows[len(rows)-1].ID; count == 0 {
			if err := l.reindex(ctx, c.Tx, rows, []*ent.DataField{after}); err != nil {
				return err
			}
		}
	}
	return refuseRows(misfits, count, "a value that %q could not hold. Correct or clear it there first; restore a row that is archived.", after.Name)
}

func convertValue(before, after *ent.DataField, value string) (string, error) {
	if before.Type == cell.File {
		return "", errors.New("a file can't become a value")
	}
	return column(after).FromText(value, cell.Style{})
}

// filled matches the rows that have a value for the field.
func filled(f *ent.DataField) func(*sql.Selector) {
	return func(s *sql.Selector) {
		keys := sql.Table(rowkey.Table)
		s.Where(sql.Exists(sql.Dialect(s.Dialect()).Select(keys.C(rowkey.FieldID)).From(keys).
			Where(sql.And(sql.ColumnsEQ(keys.C(rowkey.FieldRowID), s.C(datarow.FieldID)), sql.EQ(keys.C(rowkey.FieldFieldID), f.ID)))))
	}
}

func (l *layout) emptyRows(db *ent.Client, f *ent.DataField) *ent.DataRowQuery {
	return db.DataRow.Query().Where(datarow.TableID(l.table.ID), datarow.ArchivedAtIsNil(), datarow.Not(filled(f)))
}

// checkFilled refuses to require a field that a live row lacks.
func (l *layout) checkFilled(ctx context.Context, c *org.Change, f *ent.DataField) error {
	count, err := l.emptyRows(c.DB, f).Count(ctx)
	if err != nil || count == 0 {
		return err
	}
	ids, err := l.emptyRows(c.DB, f).Order(datarow.ByID()).Limit(maxNamedRows).IDs(ctx)
	if err != nil {
		return fmt.Errorf("look for empty values: %w", err)
	}
	return refuseRows(ids, count, "no value for %q. Leave the field optional, fill it in, and then require it.", f.Name)
}

// refuseRows names rows by id, and never by a value. With no rows it returns nil.
func refuseRows(ids []uuid.UUID, count int, problem, field string) error {
	if count == 0 {
		return nil
	}
	subject, named := fmt.Sprintf("%d rows have", count), strings.Join(directory.Map(ids[:min(len(ids), 5)], uuid.UUID.String), ", ")
	if count == 1 {
		subject = "1 row has"
	} else if count > 5 {
		named += ", and more"
	}
	return fault.Conflict("ROWS_DO_NOT_FIT", "%s %s See %s.", subject, fmt.Sprintf(problem, field), named).With("rowIds", ids).With("rowCount", count)
}
