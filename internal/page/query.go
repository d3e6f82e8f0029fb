package page

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/store"
)

// maxScopes keeps one statement below SQLite's limit of 500 united selects.
const maxScopes = 400

// Where is a condition on a table. Every ent predicate can be assigned to it.
type Where = func(*sql.Selector)

// Order sorts rows by one column that is unique within a list. Keys sort as the column does.
type Order[T any] struct {
	Column     string
	Descending bool
	Key        func(*T) []byte
	value      func(key []byte) (any, bool)
	// lead is a column with one value throughout a list. See Along.
	lead string
}

// ByID is the order of a table's ids, which is oldest first.
func ByID[T any](id func(*T) uuid.UUID) Order[T] {
	return Order[T]{
		Column: "id",
		Key:    func(row *T) []byte { return new(id(row))[:] },
		value: func(key []byte) (any, bool) {
			id, err := uuid.FromBytes(key)
			return id, err == nil
		},
	}
}

// ByNumber is the order of a column of positive integers.
func ByNumber[T any](column string, number func(*T) int64) Order[T] {
	return Order[T]{
		Column: column,
		Key:    func(row *T) []byte { return binary.BigEndian.AppendUint64(nil, uint64(number(row))) },
		value: func(key []byte) (any, bool) {
			if len(key) != 8 {
				return nil, false
			}
			return int64(binary.BigEndian.Uint64(key)), true
		},
	}
}

// Reversed returns the opposite order.
func (o Order[T]) Reversed() Order[T] {
	o.Descending = !o.Descending
	return o
}

// Along makes the database read a list along the index on (column, o.Column). Each scope must hold
// Pinned for that column. Otherwise, for a list that is much of its table, PostgreSQL walks the
// primary key instead, and so past every older row of every other list.
func (o Order[T]) Along(column string) Order[T] {
	o.lead = column
	return o
}

// Pinned is column = id, written so that the planner keeps the column in the order.
func Pinned(column string, id uuid.UUID) Where { return sql.FieldIn(column, id, id) }

// Query describes lists of one table's rows: one list per scope, such as the members of each of many teams.
type Query[T any] struct {
	Table  string
	Order  Order[T]
	Scopes []Where
	// Load reads the rows that match. It adds no condition and no order of its own.
	Load func(Where) ([]*T, error)
	// In reports whether a row that one of the scopes matched is in the list of this scope.
	// With a single scope it may be nil.
	In func(row *T, scope int) bool
	// Counts, if set, returns the lengths of the lists from one scope up to another without counting their rows.
	Counts func(ctx context.Context, from, to int) ([]int, error)
}

// One is Run for a query with a single scope.
func (q Query[T]) One(s *store.Store, r Request) (*Connection[T], error) {
	pages, err := q.Run(s, r)
	if err != nil {
		return nil, err
	}
	return pages[0], nil
}

// Run reads the same page of every list in one statement, which reads no further than each page.
func (q Query[T]) Run(s *store.Store, r Request) ([]*Connection[T], error) {
	window, err := q.Order.window(r)
	if err != nil {
		return nil, err
	}
	var pages []*Connection[T]
	for scopes := range slices.Chunk(q.Scopes, maxScopes) {
		rows, err := q.Load(q.windows(scopes, window))
		if err != nil {
			return nil, fmt.Errorf("list %s: %w", q.Table, err)
		}
		q.Order.sort(rows)
		from, to := len(pages), len(pages)+len(scopes)
		for _, count := range CountTogether(len(scopes), func(ctx context.Context) ([]int, error) { return q.count(ctx, s, from, to) }) {
			pages = append(pages, Cut(r, q.rowsIn(rows, len(pages)), q.Order.Key, count))
		}
	}
	return pages, nil
}

func (q Query[T]) rowsIn(rows []*T, scope int) []*T {
	if len(q.Scopes) == 1 {
		return rows
	}
	var in []*T
	for _, row := range rows {
		if q.In(row, scope) {
			in = append(in, row)
		}
	}
	return in
}

func (o Order[T]) sort(rows []*T) {
	slices.SortFunc(rows, func(a, b *T) int { return bytes.Compare(o.Key(a), o.Key(b)) })
	if o.Descending {
		slices.Reverse(rows)
	}
}

// window narrows a list to the page and one more row.
func (o Order[T]) window(r Request) (Where, error) {
	follows, direction := sql.GT, sql.Asc
	if o.Descending {
		follows, direction = sql.LT, sql.Desc
	}
	after, ok := o.value(r.After)
	if r.After != nil && !ok {
		return nil, BadCursor()
	}
	return func(s *sql.Selector) {
		if r.After != nil {
			s.Where(follows(s.C(o.Column), after))
		}
		if o.lead != "" {
			s.OrderBy(direction(s.C(o.lead)))
		}
		s.OrderBy(direction(s.C(o.Column))).Limit(r.First + 1)
	}, nil
}

func (q Query[T]) windows(scopes []Where, window Where) Where {
	if len(scopes) == 1 {
		return func(s *sql.Selector) { scopes[0](s); window(s) }
	}
	return func(s *sql.Selector) {
		s.Where(sql.P(func(b *sql.Builder) {
			b.Ident(s.C("id")).WriteString(" IN (")
			unite(b, len(scopes), func(i int) {
				list := q.selector(s.Dialect(), scopes[i])
				window(list.Select(list.C("id")))
				b.WriteString("SELECT id FROM (").Join(list).WriteString(") AS page")
			})
			b.WriteString(")")
		}))
	}
}

func (q Query[T]) selector(dialect string, scope Where) *sql.Selector {
	s := sql.Dialect(dialect).Select().From(sql.Table(q.Table))
	scope(s)
	return s
}

func unite(b *sql.Builder, n int, write func(int)) {
	for i := range n {
		if i > 0 {
			b.WriteString(" UNION ALL ")
		}
		write(i)
	}
}

func (q Query[T]) count(ctx context.Context, s *store.Store, from, to int) ([]int, error) {
	if q.Counts != nil {
		return q.Counts(ctx, from, to)
	}
	scopes := q.Scopes[from:to]
	var b sql.Builder
	b.SetDialect(s.Dialect)
	unite(&b, len(scopes), func(i int) {
		b.Join(q.selector(s.Dialect, scopes[i]).SelectExpr(sql.Raw(strconv.Itoa(i)), sql.Raw("COUNT(*)")))
	})
	statement, args := b.Query()
	rows, err := s.DB.QueryContext(ctx, statement, args...)
	if err != nil {
		return nil, fmt.Errorf("count %s: %w", q.Table, err)
	}
	defer func() { _ = rows.Close() }()
	counts := make([]int, len(scopes))
	for rows.Next() {
		var i, n int
		if err := rows.Scan(&i, &n); err != nil {
			return nil, fmt.Errorf("count %s: %w", q.Table, err)
		}
		counts[i] = n
	}
	return counts, rows.Err()
}
