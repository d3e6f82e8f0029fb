package store_test

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

var testLock = store.Named("test")

type testJob struct{}

func (testJob) Kind() string { return "test" }

// The steps of a complete change.
func addRow(ctx context.Context, tx *store.Tx) {
	tx.DB.Permission.Create().SetCode("a:b").SetName("A").ExecX(ctx)
}
func record(tx *store.Tx) { tx.Record(audit.Event{Action: "permission_created"}) }
func touch(tx *store.Tx)  { tx.Touch(store.KindAll, uuid.Nil) }

func TestWriteCommitsTheChangeItsEventItsFeedEntryAndItsJob(t *testing.T) {
	s, _ := storetest.New(t)
	ctx, before := t.Context(), storetest.Snapshot(t, s)
	must(t, s.Write(ctx, store.Operator, testLock, func(tx *store.Tx) error {
		addRow(ctx, tx)
		record(tx)
		touch(tx)
		return tx.Enqueue(ctx, testJob{}, nil)
	}))
	if after := storetest.Snapshot(t, s); len(after) != len(before)+4 {
		t.Errorf("want four more rows:\n%s", cmp.Diff(before, after))
	}
}

func TestFailedWriteLeavesNothing(t *testing.T) {
	s, _ := storetest.New(t)
	ctx, before := t.Context(), storetest.Snapshot(t, s)
	for want, end := range map[string]func(*store.Tx) error{
		"refused":        func(tx *store.Tx) error { record(tx); touch(tx); return errors.New("refused") },
		"no audit event": func(tx *store.Tx) error { touch(tx); return nil },
		"did not Touch":  func(tx *store.Tx) error { record(tx); return nil },
		"changed a Permission": func(tx *store.Tx) error {
			record(tx)
			tx.Touch(store.KindUser, uuid.New())
			return nil
		},
	} {
		wantError(t, s.Write(ctx, store.Operator, testLock, func(tx *store.Tx) error {
			addRow(ctx, tx)
			must(t, tx.Enqueue(ctx, testJob{}, nil))
			return end(tx)
		}), want)
		if diff := cmp.Diff(before, storetest.Snapshot(t, s)); diff != "" {
			t.Errorf("%s: %s", want, diff)
		}
	}
}

func TestPanicReleasesTheLock(t *testing.T) {
	s, _ := storetest.New(t)
	func() {
		defer func() { _ = recover() }()
		_ = s.Write(t.Context(), store.Operator, testLock, func(tx *store.Tx) error { addRow(t.Context(), tx); panic("bug") })
	}()
	must(t, s.Write(t.Context(), store.Operator, testLock, func(tx *store.Tx) error {
		if tx.DB.Permission.Query().ExistX(t.Context()) {
			t.Error("the row outlived the panic")
		}
		return nil
	}))
}

func TestLockSerializesWritersOnAllReplicas(t *testing.T) {
	ctx, o := t.Context(), storetest.Options(t)
	replicas := []*store.Store{storetest.Open(t, o), storetest.Open(t, o)}
	var wg sync.WaitGroup
	for i := range 12 {
		wg.Go(func() {
			err := replicas[i%2].Write(ctx, store.Operator, testLock, func(tx *store.Tx) error {
				record(tx)
				touch(tx)
				// Two writers that counted at once would choose the same code.
				n := tx.DB.Permission.Query().CountX(ctx)
				return tx.DB.Permission.Create().SetCode("a:n" + strconv.Itoa(n)).SetName("N").Exec(ctx)
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
}

func TestPostgresWouldDropAFrozenWriter(t *testing.T) {
	if !storetest.Postgres() {
		t.Skip("needs PostgreSQL")
	}
	s, _ := storetest.New(t)
	must(t, s.Write(t.Context(), store.Operator, testLock, func(tx *store.Tx) error {
		// Division by zero, unless the limit is in force.
		_, err := tx.DB.ExecContext(t.Context(), "SELECT 1 / (current_setting('idle_in_transaction_session_timeout') = '20s')::int")
		return err
	}))
}

func TestReadSeesOneSnapshotAndCannotWrite(t *testing.T) {
	s, _ := storetest.New(t)
	ctx := t.Context()
	must(t, s.Read(ctx, func(db *ent.Client) error {
		before := db.Permission.Query().CountX(ctx)
		must(t, s.Write(ctx, store.Operator, testLock, func(tx *store.Tx) error { addRow(ctx, tx); record(tx); touch(tx); return nil }))
		if after := db.Permission.Query().CountX(ctx); after != before {
			t.Errorf("the count went from %d to %d", before, after)
		}
		if db.Permission.Create().SetCode("c:d").SetName("C").Exec(ctx) == nil {
			t.Error("a read wrote")
		}
		return nil
	}))
}

func announce(ctx context.Context, s *store.Store, id uuid.UUID) error {
	return s.Write(ctx, store.Operator, store.Named(id.String()), func(tx *store.Tx) error { tx.Touch(store.KindUser, id); return nil })
}

func TestWriterWaitsOneLeaseUnlessASettlerDoes(t *testing.T) {
	o := storetest.Options(t)
	o.Lease = 100 * time.Millisecond
	s := storetest.Open(t, o)
	var committed time.Time
	s.Feed().OnCommit = func() { committed = time.Now() }

	must(t, announce(t.Context(), s, uuid.New()))
	if waited := time.Since(committed); waited < o.Lease {
		t.Errorf("Write returned %v after its commit", waited)
	}

	ctx, settler := store.Settle(t.Context())
	must(t, announce(ctx, s, uuid.New()))
	settler.Wait()
	if waited := time.Since(committed); waited < o.Lease {
		t.Errorf("Wait returned %v after the commit", waited)
	}
}

func TestFeedReportsEachChangeOnceOrElseEverything(t *testing.T) {
	ctx, o := t.Context(), storetest.Options(t)
	s := storetest.Open(t, o)
	_, start, err := s.Feed().Since(ctx, store.Position{})
	must(t, err)
	want := []store.Change{{Kind: store.KindUser, ID: uuid.New()}, {Kind: store.KindUser, ID: uuid.New()}}
	for _, c := range want {
		must(t, announce(ctx, s, c.ID))
	}

	got, end, err := s.Feed().Since(ctx, start)
	must(t, err)
	again, _, err := s.Feed().Since(ctx, end)
	must(t, err)
	if !slices.Equal(got, want) || len(again) > 0 {
		t.Errorf("got %v and then %v, want %v and then nothing", got, again, want)
	}

	exec(t, o, "DELETE FROM feed_entries WHERE id < (SELECT max(id) FROM feed_entries)")
	got, _, err = s.Feed().Since(ctx, start)
	must(t, err)
	if !slices.Equal(got, []store.Change{{Kind: store.KindAll}}) {
		t.Errorf("behind the pruned feed, got %v", got)
	}
}
