package page_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"slices"
	"strings"
	"testing"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/page"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantBadInput(t *testing.T, err error, field string) {
	t.Helper()
	if e, ok := errors.AsType[*fault.Error](err); !ok || e.Code != fault.CodeBadInput || e.Extensions["field"] != field {
		t.Fatalf("got %v, want BAD_USER_INPUT in %s", err, field)
	}
}

func TestPageSize(t *testing.T) {
	if r, err := page.New(nil, new("")); err != nil || r.First != page.DefaultSize || r.After != nil {
		t.Errorf("with no arguments, got %+v and the error %v", r, err)
	}
	for _, first := range []int{0, page.MaxSize} {
		if r, err := page.New(&first, nil); err != nil || r.First != first {
			t.Errorf("first: %d gave %+v and the error %v", first, r, err)
		}
	}
	for _, first := range []int{-1, page.MaxSize + 1} {
		_, err := page.New(&first, nil)
		wantBadInput(t, err, "first")
	}
}

func self[T any](v *T) T { return *v }

func loadIDs(_ context.Context, ids []uuid.UUID) (map[uuid.UUID]*uuid.UUID, error) {
	found := map[uuid.UUID]*uuid.UUID{}
	for _, id := range ids {
		found[id] = &id
	}
	return found, nil
}

// walk follows endCursor to the end, and checks what each page says of its neighbours.
func walk[T any](t *testing.T, first int, read func(page.Request) *page.Connection[T]) (all []*T) {
	t.Helper()
	for after := (*string)(nil); ; {
		r, err := page.New(&first, after)
		must(t, err)
		c := read(r)
		info, edges := c.PageInfo(), c.Edges()
		if info.HasPreviousPage != (after != nil) || len(edges) == 0 || len(edges) > first || info.HasNextPage && len(edges) < first {
			t.Fatalf("a page of %d after %d items has %d, and says %+v", first, len(all), len(edges), info)
		}
		if *info.StartCursor != edges[0].Cursor || *info.EndCursor != edges[len(edges)-1].Cursor {
			t.Fatal("the page's cursors are not those of its first and last edge")
		}
		if all, after = append(all, c.Nodes...), info.EndCursor; !info.HasNextPage {
			return all
		}
	}
}

func TestOfIDsReturnsEveryItemOnce(t *testing.T) {
	ids := []uuid.UUID{{1}, {2}, {3}, {4}, {5}, {6}}
	for first := 1; first <= len(ids)+1; first++ {
		got := walk(t, first, func(r page.Request) *page.Connection[uuid.UUID] {
			pages, err := page.OfIDs(t.Context(), r, []page.IDs{{}, {Sorted: ids}}, self, loadIDs)
			must(t, err)
			if n, _ := pages[1].TotalCount(t.Context()); n != len(ids) || len(pages[0].Nodes) != 0 {
				t.Errorf("totalCount is %d, and the empty list has %d items", n, len(pages[0].Nodes))
			}
			return pages[1]
		})
		if !slices.EqualFunc(got, ids, func(a *uuid.UUID, b uuid.UUID) bool { return *a == b }) {
			t.Errorf("pages of %d gave %v", first, got)
		}
	}
}

func TestListsAreCountedOnceAndOnlyOnDemand(t *testing.T) {
	calls := 0
	counters := page.CountTogether(2, func(context.Context) ([]int, error) { calls++; return []int{3, 4}, nil })
	if calls != 0 {
		t.Fatal("counted before anyone asked")
	}
	second, _ := counters[1](t.Context())
	first, _ := counters[0](t.Context())
	if first != 3 || second != 4 || calls != 1 {
		t.Errorf("got %d and %d from %d calls", first, second, calls)
	}
}

// statementAfter returns the SQL that a list in this order would run for the request.
func statementAfter[T any](order page.Order[T], r page.Request) (statement string, err error) {
	_, err = page.Query[T]{Order: order, Scopes: []page.Where{func(*sql.Selector) {}}, Load: func(where page.Where) ([]*T, error) {
		s := sql.Dialect(dialect.Postgres).Select().From(sql.Table("t"))
		where(s)
		statement, _ = s.Query()
		return nil, nil
	}}.One(nil, r)
	return statement, err
}

// FuzzCursor checks that any text is either refused as bad input or reaches SQL only as a parameter.
func FuzzCursor(f *testing.F) {
	for _, n := range []int{1, 8, 15, 16, 17, 32, 5000} {
		f.Add(base64.RawURLEncoding.EncodeToString(bytes.Repeat([]byte{0xff}, n)))
	}
	for _, text := range []string{"\n", "A", "AA==", "' OR 1=1 --", "\x00", uuid.Nil.String()} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, cursor string) {
		r, err := page.New(nil, &cursor)
		if err != nil {
			wantBadInput(t, err, "after")
			return
		}
		if cursor == "" {
			return
		}
		_, pairErr := r.AfterIDs(2)
		byID, idErr := statementAfter(page.ByID(self[uuid.UUID]), r)
		byNumber, numberErr := statementAfter(page.ByNumber("id", self[int64]), r)
		for length, err := range map[int]error{32: pairErr, 16: idErr, 8: numberErr} {
			if len(r.After) == length {
				must(t, err)
			} else {
				wantBadInput(t, err, "after")
			}
		}
		if got := byID + byNumber; got != "" && !strings.HasSuffix(got, `WHERE "t"."id" > $1 ORDER BY "t"."id" ASC LIMIT 51`) {
			t.Errorf("the statement is %s", got)
		}
	})
}

// FuzzCursorRoundTrip checks that a cursor that was given out is read back as its key.
func FuzzCursorRoundTrip(f *testing.F) {
	f.Add([]byte{0})
	f.Add([]byte("any key of a list\xff"))
	f.Fuzz(func(t *testing.T, key []byte) {
		if len(key) == 0 || len(key) > 4<<10 {
			return
		}
		r, err := page.New(nil, page.Cut(page.Request{First: 1}, []*[]byte{&key}, self, nil).PageInfo().EndCursor)
		if err != nil || !bytes.Equal(r.After, key) {
			t.Errorf("the key %q came back as %q, with the error %v", key, r.After, err)
		}
	})
}
