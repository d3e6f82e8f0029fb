package store_test

import (
	"errors"
	"testing"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// A SQLite migration that rebuilds the memberships table drops its triggers, and this test then fails.
func TestEachTeamCountsItsMemberships(t *testing.T) {
	s, _ := storetest.New(t)
	ctx, undo := t.Context(), errors.New("undo")
	var red, blue tenant
	step := func(name string, wantRed, wantBlue int, fn func(*ent.Client) error) {
		t.Helper()
		err := s.Write(ctx, store.Operator, testLock, func(tx *store.Tx) error { tx.SkipAudit(); touch(tx); return fn(tx.DB) })
		if !errors.Is(err, undo) {
			must(t, err)
		}
		r, b := s.DB.Team.GetX(ctx, red.root).MembershipCount, s.DB.Team.GetX(ctx, blue.root).MembershipCount
		if r != wantRed || b != wantBlue {
			t.Fatalf("after %s the counts are %d and %d, want %d and %d", name, r, b, wantRed, wantBlue)
		}
	}

	step("one insert each", 1, 1, func(db *ent.Client) error {
		red, blue = newTenant(ctx, db, "red"), newTenant(ctx, db, "blue")
		return nil
	})
	step("one insert into both", 3, 2, func(db *ent.Client) error {
		green := newTenant(ctx, db, "green")
		return db.Membership.CreateBulk(red.member(db, blue.user), blue.member(db, red.user), red.member(db, green.user)).Exec(ctx)
	})
	step("an update", 3, 2, func(db *ent.Client) error { return db.Membership.Update().SetSuspended(true).Exec(ctx) })
	step("a delete that is rolled back", 3, 2, func(db *ent.Client) error {
		db.Membership.Delete().ExecX(ctx)
		return undo
	})
	step("one delete from both", 1, 1, func(db *ent.Client) error {
		_, err := db.Membership.Delete().Where(membership.UserIDNEQ(red.user)).Exec(ctx)
		return err
	})
}
