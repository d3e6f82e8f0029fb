package tables

import (
	"context"
	"strconv"
	"strings"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"

	"github.com/rolecall-server/rolecall/ent"
)

// statement is SQL with a ? for each argument. Its text comes from this package alone: what a user
// typed, field names included, is only ever an argument.
type statement struct {
	parts []string
	args  []any
}

func (q *statement) write(text string, args ...any) {
	q.parts, q.args = append(q.parts, text), append(q.args, args...)
}

func (q *statement) join(other statement) { q.write(strings.Join(other.parts, ""), other.args...) }

func (q *statement) text(name string) string {
	text := strings.Join(q.parts, "")
	if name != dialect.Postgres {
		return text
	}
	var b strings.Builder
	for i, part := range strings.Split(text, "?") {
		if i > 0 {
			b.WriteString("$" + strconv.Itoa(i))
		}
		b.WriteString(part)
	}
	return b.String()
}

// scan runs a statement that selects one column.
func scan[T any](ctx context.Context, db *ent.Client, name string, q statement) (values []T, err error) {
	rows, err := db.QueryContext(ctx, q.text(name), q.args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	err = sql.ScanSlice(rows, &values)
	return values, err
}
