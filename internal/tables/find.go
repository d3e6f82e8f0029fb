package tables

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/datarow"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Rows returns a page of a table's rows, oldest first unless the query has an order. It takes data:view.
func (s *Service) Rows(ctx context.Context, userID, tableID uuid.UUID, q Query, r page.Request) (found *page.Connection[Row], err error) {
	err = s.read(ctx, userID, KindTable, tableID, viewData, func(db *ent.Client, v access.View) error {
		l, err := loadLayout(ctx, db, v, tableID, KindTable)
		if err != nil {
			return err
		}
		list, err := l.listing(s.Store.Dialect, q)
		if err != nil {
			return err
		}
		rows, err := list.page(ctx, db, r)
		found = page.Cut(r, directory.Map(rows, l.row), list.cursor, func(ctx context.Context) (int, error) { return list.count(ctx, s.Store.DB) })
		return err
	})
	return found, err
}

// Row returns a live row. It takes data:view.
func (s *Service) Row(ctx context.Context, userID, id uuid.UUID) (row *Row, err error) {
	err = s.read(ctx, userID, KindRow, id, viewData, func(db *ent.Client, v access.View) error {
		if row, err = loadRow(ctx, db, v, id); err == nil && row.ArchivedAt != nil {
			return fault.NotFound(string(KindRow))
		}
		return err
	})
	return row, err
}

// listing is a checked Query. A sorted one has two parts: the rows that have a value, by key and id,
// then the others, by id. Each part is read along an index.
type listing struct {
	dialect  string
	where    statement
	searches bool
	// by is nil for a list in the order of creation.
	by         *ent.DataField
	descending bool
}

func (l *layout) listing(name string, q Query) (list listing, err error) {
	list = listing{dialect: name, searches: strings.TrimSpace(q.Search) != ""}
	if q.Archived {
		err = l.require(deleteData)
	}
	if err == nil && q.Order != nil {
		list.descending = q.Order.Descending
		list.by, err = l.comparable(q.Order.Field)
	}
	if err == nil {
		list.where, err = l.conditions(name, q)
	}
	return list, err
}

// order names the list's order, so that a cursor is refused under any other.
func (list listing) order() string {
	if list.by == nil {
		return "id:"
	}
	return fmt.Sprintf("%s %s %t:", tag(list.by), list.by.Type, list.descending)
}

// cursor is the order, the row's id and its key, if it has one.
func (list listing) cursor(row *Row) []byte {
	cursor := slices.Concat([]byte(list.order()), row.ID[:])
	if list.by == nil {
		return cursor
	}
	return append(cursor, sortKey(list.by, row.DataRow)...)
}

// position is a place in a list. The zero position is its start.
type position struct {
	id  *uuid.UUID
	key []byte
}

func (list listing) position(cursor []byte) (position, error) {
	if cursor == nil {
		return position{}, nil
	}
	rest, ok := strings.CutPrefix(string(cursor), list.order())
	if !ok || len(rest) < len(uuid.Nil) {
		return position{}, page.BadCursor()
	}
	return position{new(uuid.UUID([]byte(rest))), []byte(rest[len(uuid.Nil):])}, nil
}

// page reads the page and one more row.
func (list listing) page(ctx context.Context, db *ent.Client, r page.Request) ([]*ent.DataRow, error) {
	at, err := list.position(r.After)
	if err != nil {
		return nil, err
	}
	var ids, more []uuid.UUID
	if list.by != nil && (at.id == nil || len(at.key) > 0) {
		ids, err = scan[uuid.UUID](ctx, db, list.dialect, list.byKey(at, r.First+1))
		at = position{}
	}
	if err == nil && len(ids) <= r.First {
		more, err = scan[uuid.UUID](ctx, db, list.dialect, list.byID(at, r.First+1-len(ids)))
	}
	if err != nil {
		return nil, fmt.Errorf("find rows: %w", err)
	}
	ids = append(ids, more...)
	rows, err := directory.ByID(ids, rowID, func(ids []uuid.UUID) ([]*ent.DataRow, error) {
		return db.DataRow.Query().Where(datarow.IDIn(ids...)).All(ctx)
	})
	return page.Pick(rows, ids), err
}

func (list listing) direction() (follows, order string) {
	if list.descending {
		return "<", " DESC"
	}
	return ">", ""
}

func (list listing) byKey(at position, limit int) (q statement) {
	// SQLite takes a CROSS JOIN in the order given: from the matches of a search, or else along the keys.
	from := "row_keys k CROSS JOIN data_rows r"
	if list.searches {
		from = "data_rows r CROSS JOIN row_keys k"
	}
	q.write("SELECT r.id FROM "+from+" WHERE k.row_id = r.id AND k.field_id = ? AND ", list.by.ID)
	q.join(list.where)
	follows, order := list.direction()
	if at.id != nil {
		q.write(" AND (k.sort_key, k.row_id) "+follows+" (?, ?)", at.key, *at.id)
	}
	q.write(" ORDER BY k.sort_key"+order+", k.row_id"+order+" LIMIT ?", limit)
	return q
}

func (list listing) byID(at position, limit int) (q statement) {
	q.write("SELECT r.id FROM data_rows r WHERE ")
	q.join(list.where)
	if list.by != nil {
		q.write(" AND NOT "+hasKey+")", list.by.ID)
	}
	follows, order := list.direction()
	if at.id != nil {
		q.write(" AND r.id "+follows+" ?", *at.id)
	}
	q.write(" ORDER BY r.id"+order+" LIMIT ?", limit)
	return q
}

func (list listing) count(ctx context.Context, db *ent.Client) (int, error) {
	var q statement
	q.write("SELECT COUNT(*) FROM data_rows r WHERE ")
	q.join(list.where)
	counts, err := scan[int](ctx, db, list.dialect, q)
	if err != nil {
		return 0, fmt.Errorf("count rows: %w", err)
	}
	return counts[0], nil
}
