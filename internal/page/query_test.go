package page_test

import (
	"slices"
	"strconv"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func userID(u *ent.User) uuid.UUID { return u.ID }

func write(t *testing.T, s *store.Store, change func(*ent.Client) error) {
	t.Helper()
	must(t, s.Write(t.Context(), store.Operator, store.Named("test"), func(tx *store.Tx) error {
		tx.SkipAudit()
		tx.Touch(store.KindAll, uuid.Nil)
		return change(tx.DB)
	}))
}

// namesakes stores, for each i, sizes[i] users who are named i. It returns the query of those lists,
// and their rows, oldest first.
func namesakes(t *testing.T, s *store.Store, sizes ...int) (page.Query[ent.User], [][]*ent.User) {
	q := page.Query[ent.User]{
		Table: user.Table,
		Order: page.ByID(userID),
		Load:  func(where page.Where) ([]*ent.User, error) { return s.DB.User.Query().Where(where).All(t.Context()) },
		In:    func(u *ent.User, i int) bool { return u.Name == strconv.Itoa(i) },
	}
	lists := make([][]*ent.User, len(sizes))
	write(t, s, func(db *ent.Client) error {
		for i, size := range sizes {
			name := strconv.Itoa(i)
			q.Scopes = append(q.Scopes, user.Name(name))
			for range size {
				lists[i] = append(lists[i], db.User.Create().SetName(name).SetNameKey(name).SaveX(t.Context()))
			}
		}
		return nil
	})
	return q, lists
}

func wantUsers(t *testing.T, got, want []*ent.User) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b *ent.User) bool { return a.ID == b.ID }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestQueryReturnsEveryRowOnceInEitherOrder(t *testing.T) {
	s, _ := storetest.New(t)
	q, lists := namesakes(t, s, 3, 6)
	for range 2 {
		for _, first := range []int{1, 2, 4, 6, 7} {
			wantUsers(t, walk(t, first, func(r page.Request) *page.Connection[ent.User] {
				pages, err := q.Run(s, r)
				must(t, err)
				return pages[1]
			}), lists[1])
		}
		q.Order = q.Order.Reversed()
		slices.Reverse(lists[1])
	}
}

func TestACursorOutlivesItsRow(t *testing.T) {
	s, _ := storetest.New(t)
	q, lists := namesakes(t, s, 5)
	wantUsers(t, walk(t, 2, func(r page.Request) *page.Connection[ent.User] {
		c, err := q.One(s, r)
		must(t, err)
		write(t, s, func(db *ent.Client) error { return db.User.DeleteOne(c.Nodes[len(c.Nodes)-1]).Exec(t.Context()) })
		return c
	}), lists[0])
}

func TestMoreListsThanOneStatementHoldsArePagedAndCounted(t *testing.T) {
	s, _ := storetest.New(t)
	sizes := make([]int, 600)
	sizes[0], sizes[399], sizes[400], sizes[599] = 1, 2, 3, 4
	q, lists := namesakes(t, s, sizes...)
	pages, err := q.Run(s, page.Request{First: 2})
	must(t, err)
	for i, size := range sizes {
		wantUsers(t, pages[i].Nodes, lists[i][:min(size, 2)])
		n, err := pages[i].TotalCount(t.Context())
		must(t, err)
		if more := pages[i].PageInfo().HasNextPage; n != size || more != (size > 2) {
			t.Errorf("list %d of %d rows has totalCount %d and hasNextPage %t", i, size, n, more)
		}
	}
}
