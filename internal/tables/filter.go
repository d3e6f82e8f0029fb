package tables

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"unicode/utf8"

	"entgo.io/ent/dialect"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/compare"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
)

const (
	maxFilters     = 20
	maxSearchWords = 20
)

// Filter is a condition on one field.
type Filter struct {
	Field string
	Op    compare.Op
	Value json.RawMessage
}

// Order sorts rows by a field. Rows without a value come last either way.
type Order struct {
	Field      string
	Descending bool
}

// Query picks rows. What is left out matches every live row.
type Query struct {
	// Search holds words, each of which must be in one of the row's text fields.
	Search  string
	Where   []Filter
	CycleID *uuid.UUID
	Order   *Order
	// Archived lists the archived rows instead, which takes data:delete.
	Archived bool
}

// comparable finds a field to filter or sort by. A file's name and presence take document:view.
func (l *layout) comparable(name string) (*ent.DataField, error) {
	f, err := l.field(name)
	if err == nil && f.Type == cell.File {
		err = l.require(viewFiles)
	}
	return f, err
}

// conditions returns the query as a condition on data_rows r.
func (l *layout) conditions(name string, q Query) (where statement, err error) {
	if len(q.Where) > maxFilters {
		return where, fault.BadInput("where", "A list takes at most %d filters.", maxFilters)
	}
	where.write("r.table_id = ?", l.table.ID)
	if q.Archived {
		where.write(" AND r.archived_at IS NOT NULL")
	} else {
		where.write(" AND r.archived_at IS NULL")
	}
	if q.CycleID != nil {
		where.write(" AND r.cycle_id = ?", *q.CycleID)
	}
	for _, filter := range q.Where {
		if err := l.filter(&where, name, filter); err != nil {
			return where, err
		}
	}
	if strings.TrimSpace(q.Search) != "" {
		err = l.search(&where, name, q.Search)
	}
	return where, err
}

const hasKey = "EXISTS (SELECT 1 FROM row_keys f WHERE f.row_id = r.id AND f.field_id = ?"

var inequalities = map[compare.Op]string{compare.LT: "<", compare.LTE: "<=", compare.GT: ">", compare.GTE: ">="}

func (l *layout) filter(where *statement, name string, filter Filter) error {
	f, err := l.comparable(filter.Field)
	if err != nil {
		return err
	}
	op := cmp.Or(filter.Op, compare.EQ)
	value, err := operand(f, op, filter.Value)
	if err != nil {
		return err
	}
	switch op {
	case compare.IsSet:
		where.write(" AND "+hasKey+")", f.ID)
	case compare.IsEmpty:
		where.write(" AND NOT "+hasKey+")", f.ID)
	case compare.EQ:
		// IN starts from the matching keys, where SQLite would try EXISTS on every row.
		where.write(" AND r.id IN (SELECT row_id FROM row_keys WHERE field_id = ? AND sort_key = ?)", f.ID, column(f).Key(value))
	case compare.NE:
		where.write(" AND NOT "+hasKey+" AND f.sort_key = ?)", f.ID, column(f).Key(value))
	case compare.Contains:
		find := "instr"
		if name == dialect.Postgres {
			find = "strpos"
		}
		where.write(" AND "+hasKey+" AND "+find+"(f.folded, ?) > 0)", f.ID, cell.Fold(value))
	default:
		where.write(" AND "+hasKey+" AND f.sort_key "+inequalities[op]+" ?)", f.ID, column(f).Key(value))
	}
	return nil
}

// operand returns the value that a filter compares with.
func operand(f *ent.DataField, op compare.Op, raw json.RawMessage) (string, error) {
	c := column(f)
	switch {
	case op == compare.IsSet || op == compare.IsEmpty:
		if len(raw) > 0 && string(raw) != "null" {
			return "", fault.BadInput(f.Name, "%s takes no value. Remove it from the filter on %q.", op, f.Name)
		}
		return "", nil
	case f.Type == cell.File:
		return "", fault.BadInput(f.Name, "%q holds a file. Filter it with IS_SET or IS_EMPTY.", f.Name)
	case op == compare.Contains && !c.IsText():
		return "", fault.BadInput(f.Name, "CONTAINS is for text, and %q is a %s field. Use another comparison.", f.Name, f.Type)
	case op == compare.Contains:
		c.Type = cell.Text
	case op != compare.EQ && op != compare.NE && inequalities[op] == "":
		return "", fault.BadInput("op", "%.60q is not a comparison.", op)
	}
	value, err := c.FromJSON(raw)
	if err != nil {
		return "", badValue(f, err)
	}
	if value == "" {
		return "", fault.BadInput(f.Name, "The filter on %q needs a value. To find rows without one, use IS_EMPTY.", f.Name)
	}
	return value, nil
}

// search asks for each word under the tag of any text field that the user sees.
func (l *layout) search(where *statement, name, text string) error {
	words := slices.Compact(slices.Sorted(slices.Values(cell.Words(text))))
	if len(words) > maxSearchWords || utf8.RuneCountInString(text) > input.MaxName {
		return fault.BadInput("search", "A search has at most %d words and %d characters.", maxSearchWords, input.MaxName)
	}
	fields := slices.DeleteFunc(slices.Clone(l.fields), func(f *ent.DataField) bool { return !column(f).IsText() })
	if len(words) == 0 || len(fields) == 0 {
		where.write(" AND 1 = 0")
		return nil
	}
	// The array makes PostgreSQL start from the matches, and not walk the table in the hope of a common word.
	condition, quote, or, and := " AND r.id = ANY (ARRAY(SELECT row_id FROM row_texts WHERE words @@ ?::tsquery))", "'", " | ", " & "
	if name != dialect.Postgres {
		condition = " AND r.id IN (SELECT row_id FROM row_texts WHERE id IN (SELECT rowid FROM rowtext_search WHERE rowtext_search MATCH ?))"
		quote, or, and = `"`, " OR ", " AND "
	}
	for i, word := range words {
		terms := make([]string, len(fields))
		for j, f := range fields {
			terms[j] = quote + tag(f) + word + quote
		}
		words[i] = "(" + strings.Join(terms, or) + ")"
	}
	where.write(condition, strings.Join(words, and))
	return nil
}
