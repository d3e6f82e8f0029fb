package authz

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// underLoad checks from several goroutines until the test ends.
func (f *fixture) underLoad(each func(allowed bool)) {
	var readers sync.WaitGroup
	f.Cleanup(readers.Wait)
	for range 3 {
		readers.Go(func() {
			for ctx := f.Context(); ctx.Err() == nil; time.Sleep(100 * time.Microsecond) {
				allowed, err := f.can(ctx)
				if err != nil && ctx.Err() == nil {
					f.Error(err)
				}
				each(allowed)
			}
		})
	}
}

func TestAnotherReplicaSeesEachAnsweredChange(t *testing.T) {
	f := newFixture(t, storetest.Lease)
	f.underLoad(func(bool) {})
	for range 10 {
		for _, allowed := range []bool{false, true} {
			f.write(store.KindUser, f.user, f.suspension(!allowed))
			f.want(allowed, "after a change to the membership")
		}
		for _, allowed := range []bool{false, true} {
			f.write(store.KindOrganization, f.org, f.grant(allowed))
			f.want(allowed, "after a change to the role")
		}
	}
}

func TestAWriterThatWaitsLessThanTheLeaseLeavesAReplicaStale(t *testing.T) {
	f := newFixture(t, forever)
	f.want(true, "at first")
	f.write(store.KindUser, f.user, f.suspension(true))
	f.want(true, "within the lease")
}

func TestAReplicaSeesItsOwnChangeBeforeTheWait(t *testing.T) {
	f := newFixture(t, forever)
	f.want(true, "at first")
	ctx, _ := store.Settle(t.Context())
	f.writeAll(ctx, f.reader, f.suspension(true), store.Change{Kind: store.KindUser, ID: f.user})
	f.want(false, "after its own change")
}

func TestEndedCredentialsAreForgotten(t *testing.T) {
	f := newFixture(t, storetest.Lease)
	session, key := uuid.New(), uuid.New()
	wantLive := func(wantSession, wantKey bool) {
		t.Helper()
		s, sessionErr := f.checker.Session(t.Context(), session)
		k, keyErr := f.checker.APIKey(t.Context(), key)
		f.must(errors.Join(sessionErr, keyErr))
		if s != nil != wantSession || k != nil != wantKey {
			t.Fatalf("got the session %v and the key %v, want %t and %t", s, k, wantSession, wantKey)
		}
	}
	wantLive(false, false)
	f.writeAll(t.Context(), f.writer, func(ctx context.Context, db *ent.Client) error {
		db.Session.Create().SetID(session).SetUserID(f.user).SetRefreshedAt(time.Now()).ExecX(ctx)
		return db.APIKey.Create().SetID(key).SetUserID(f.user).SetName("Key").SetPrefix("k").SetHash([]byte("h")).Exec(ctx)
	})
	wantLive(true, true)
	f.write(store.KindSession, session, func(ctx context.Context, db *ent.Client) error { return db.Session.DeleteOneID(session).Exec(ctx) })
	wantLive(false, true)
	f.write(store.KindAPIKey, key, func(ctx context.Context, db *ent.Client) error {
		return db.APIKey.UpdateOneID(key).SetRevokedAt(time.Now()).Exec(ctx)
	})
	wantLive(false, false)
}

func TestALoadThatRacedWithAChangeIsNotKept(t *testing.T) {
	f := newFixture(t, forever)
	// The user's row has been read by then.
	f.before("memberships", 1, func() {
		f.write(store.KindUser, f.user, func(ctx context.Context, db *ent.Client) error {
			return db.User.UpdateOneID(f.user).SetDisabled(true).Exec(ctx)
		})
	})
	f.want(false, "disabled during the load")
	f.want(false, "afterwards")
}

func TestEndlessChangesDoNotStarveACheck(t *testing.T) {
	f := newFixture(t, forever)
	f.before("memberships", 100, func() { f.write(store.KindUser, f.user, nothing) })
	f.want(true, "with a change during every load")
	if _, kept := f.checker.subjects.peek(f.user); kept {
		t.Error("a load that raced was kept")
	}
}

func TestAnOldUserIsNeverJudgedByANewRole(t *testing.T) {
	f := newFixture(t, forever)
	f.write(store.KindOrganization, f.org, f.grant(false))
	_, err := f.checker.Subject(t.Context(), f.user)
	f.must(err)
	// Neither state allows, but the cached membership would with the new role.
	f.writeAll(t.Context(), f.writer, func(ctx context.Context, db *ent.Client) error {
		return errors.Join(f.suspension(true)(ctx, db), f.grant(true)(ctx, db))
	}, store.Change{Kind: store.KindUser, ID: f.user}, store.Change{Kind: store.KindOrganization, ID: f.org})
	f.want(false, "with the user cached and the organization not")
}

func TestNoCheckMixesTwoStatesUnderLoad(t *testing.T) {
	f := newFixture(t, storetest.Lease)
	f.write(store.KindOrganization, f.org, f.grant(false))
	f.underLoad(func(allowed bool) {
		if allowed {
			t.Error("a check allowed what no state of the database allowed")
		}
	})
	for i := range 40 {
		f.writeAll(t.Context(), f.writer, func(ctx context.Context, db *ent.Client) error {
			return errors.Join(f.suspension(i%2 == 0)(ctx, db), f.grant(i%2 == 0)(ctx, db))
		}, store.Change{Kind: store.KindUser, ID: f.user}, store.Change{Kind: store.KindOrganization, ID: f.org})
	}
}

func TestAReplicaThatLostItsPlaceInTheFeedDropsEverything(t *testing.T) {
	for name, statement := range map[string]string{
		"pruned":     "DELETE FROM feed_entries WHERE id < 3",
		"with a gap": "DELETE FROM feed_entries WHERE id = 2",
		"restored":   "UPDATE feed_entries SET changes = '', created_at = '2001-01-01 00:00:00+00:00'",
		"unreadable": "UPDATE feed_entries SET changes = 'u' WHERE id = 2",
		"newer":      "UPDATE feed_entries SET changes = 'z" + uuid.NewString() + "' WHERE id = 2",
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, storetest.Lease)
			f.want(true, "at entry 1")
			f.must(f.checker.lease.await(t.Context(), tick())) // No read is left in flight.
			f.write(store.KindUser, f.user, f.suspension(true))
			f.write(store.KindUser, uuid.New(), nothing)
			f.exec(statement)
			f.want(false, "without entry 2")
		})
	}
}

func TestAReplicaThatCannotRenewAnswersUnavailableAndRecovers(t *testing.T) {
	f := newFixture(t, storetest.Lease)
	f.want(true, "at first")
	f.exec("ALTER TABLE feed_entries RENAME TO hidden")
	time.Sleep(2 * storetest.Lease)
	_, checkErr := f.can(t.Context())
	_, subjectErr := f.checker.Subject(t.Context(), f.user)
	_, viewsErr := f.checker.Views(t.Context(), []Scope{{UserID: f.user, TeamID: f.root}})
	for _, err := range []error{checkErr, subjectErr, viewsErr, f.checker.Ready(t.Context())} {
		if e, ok := errors.AsType[*fault.Error](err); !ok || e.Code != fault.CodeUnavailable {
			t.Errorf("got %v, want UNAVAILABLE", err)
		}
	}
	f.exec("ALTER TABLE hidden RENAME TO feed_entries")
	f.want(true, "with the feed back")
}

func TestAFailedLoadIsAnErrorAndIsNotKept(t *testing.T) {
	f := newFixture(t, forever)
	f.before("roles", 1, func() { panic("in a load") })
	if _, err := f.can(t.Context()); err == nil {
		t.Fatal("a load panicked, and the check did not fail")
	}
	f.want(true, "at the next try")
}

func TestACallerWhoLeavesDoesNotFailTheLoadForOthers(t *testing.T) {
	f := newFixture(t, forever)
	ctx, leave := context.WithCancel(t.Context())
	left := make(chan struct{})
	f.before("users", 1, func() { leave(); <-left })
	if _, err := f.can(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	close(left)
	f.want(true, "for the next caller")
}
