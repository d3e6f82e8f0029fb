package tables

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/rowkey"
	"github.com/rolecall-server/rolecall/ent/rowtext"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	// batchSize is how many rows are read or indexed at a time.
	batchSize = 500
	// insertSize is small because the SQLite driver binds parameters in quadratic time.
	insertSize = 100
	// maxWordsBytes keeps a row's words within a tsvector. Only archived fields could take it further.
	maxWordsBytes = 768 << 10
)

// tag goes before each word of a field, in the index and in a search. So a search can't match a field
// that it doesn't name, and its cost doesn't grow with other tables. The table's part is the random end of its id.
func tag(f *ent.DataField) string { return fmt.Sprintf("%x%03x", f.TableID[12:], f.Slot) }

// sortKey returns nil for an empty value.
func sortKey(f *ent.DataField, row *ent.DataRow) []byte {
	value := row.Cells[f.Slot]
	if value == "" {
		return nil
	}
	if f.Type == cell.File {
		_, value = splitFile(value)
	}
	return column(f).Key(value)
}

// reindex renews the keys of these fields, and the words, of rows that were indexed before.
func (l *layout) reindex(ctx context.Context, tx *store.Tx, rows []*ent.DataRow, fields []*ent.DataField) error {
	ids := directory.Map(rows, rowID)
	_, err := tx.DB.RowKey.Delete().Where(rowkey.RowIDIn(ids...), func(s *sql.Selector) {
		// The cast hides the field's index, by which a planner without statistics would read its whole column.
		s.Where(sql.In("CAST(field_id AS text)", directory.Map(fields, func(f *ent.DataField) any { return f.ID.String() })...))
	}).Exec(ctx)
	if err == nil {
		_, err = tx.DB.RowText.Delete().Where(rowtext.RowIDIn(ids...)).Exec(ctx)
	}
	if err != nil {
		return fmt.Errorf("unindex rows: %w", err)
	}
	return l.index(ctx, tx, rows, fields)
}

// index writes the rows' keys for these fields, and their words for all fields.
func (l *layout) index(ctx context.Context, tx *store.Tx, rows []*ent.DataRow, fields []*ent.DataField) error {
	var keys, texts [][]any
	for _, row := range rows {
		for _, f := range fields {
			if key, folded := sortKey(f, row), ""; key != nil {
				if column(f).IsText() {
					folded = cell.Fold(row.Cells[f.Slot])
				}
				keys = append(keys, []any{row.ID, f.ID, key, folded})
			}
		}
		if words := l.words(row); words != "" {
			texts = append(texts, []any{row.ID, words})
		}
	}
	if err := insert(ctx, tx, rowkey.Table, keys, rowkey.FieldRowID, rowkey.FieldFieldID, rowkey.FieldSortKey, rowkey.FieldFolded); err != nil {
		return err
	}
	return insert(ctx, tx, rowtext.Table, texts, rowtext.FieldRowID, rowtext.FieldWords)
}

// words includes hidden and archived fields, so that neither a new right nor a restore needs a new index.
func (l *layout) words(row *ent.DataRow) string {
	var b strings.Builder
	for _, f := range l.all {
		if value := row.Cells[f.Slot]; value != "" && column(f).IsText() {
			prefix := " " + tag(f)
			for _, word := range slices.Compact(slices.Sorted(slices.Values(cell.Words(value)))) {
				if b.Len() < maxWordsBytes {
					b.WriteString(prefix + word)
				}
			}
		}
	}
	return strings.TrimSpace(b.String())
}

// insert skips ent's builders, which would cost more than the database does. Both databases take $1.
func insert(ctx context.Context, tx *store.Tx, table string, rows [][]any, columns ...string) error {
	for batch := range slices.Chunk(rows, insertSize) {
		var q statement
		q.write("INSERT INTO " + table + " (" + strings.Join(columns, ", ") + ") VALUES ")
		for i, values := range batch {
			if i > 0 {
				q.write(", ")
			}
			q.write("(?"+strings.Repeat(", ?", len(values)-1)+")", values...)
		}
		if _, err := tx.DB.ExecContext(ctx, q.text(dialect.Postgres), q.args...); err != nil {
			return fmt.Errorf("write %s: %w", table, err)
		}
	}
	return nil
}

func rowID(row *ent.DataRow) uuid.UUID { return row.ID }
