package authz

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/store"
)

// count returns how many statements the reader runs during fn.
func (f *fixture) count(fn func()) int64 {
	before := f.statements.Load()
	fn()
	return f.statements.Load() - before
}

func TestAWarmCheckRunsNoSQLAndAllocatesNothing(t *testing.T) {
	f := newFixture(t, forever)
	if f.count(func() { f.want(true, "cold") }) == 0 {
		t.Fatal("statements are not being counted")
	}
	f.exec("ALTER TABLE feed_entries RENAME TO hidden")
	ctx, allocations := t.Context(), 0.0
	statements := f.count(func() {
		allocations = testing.AllocsPerRun(1000, func() {
			if allowed, err := f.can(ctx); !allowed {
				t.Fatal("not allowed:", err)
			}
		})
	})
	if statements != 0 || allocations != 0 {
		t.Errorf("a warm check ran %d statements and allocated %v times", statements, allocations)
	}
}

func TestAChangeReloadsOnlyWhatItTouched(t *testing.T) {
	f := newFixture(t, forever)
	f.want(true, "cold")
	for touched, want := range map[store.Change]int64{
		{Kind: store.KindUser, ID: uuid.New()}:    0,
		{Kind: store.KindUser, ID: f.user}:        2,
		{Kind: store.KindOrganization, ID: f.org}: 3,
		{Kind: store.KindAll}:                     6,
	} {
		f.write(touched.Kind, touched.ID, nothing)
		f.must(f.checker.lease.await(t.Context(), tick()))
		if got := f.count(func() { f.want(true, "after the change") }); got != want {
			t.Errorf("after a change of kind %c, a check ran %d statements, want %d", touched.Kind, got, want)
		}
	}
}

func TestChecksAtOnceShareOneLoad(t *testing.T) {
	f := newFixture(t, forever)
	statements := f.count(func() {
		var checks sync.WaitGroup
		for range 50 {
			checks.Go(func() {
				if allowed, err := f.can(t.Context()); !allowed {
					t.Error("not allowed:", err)
				}
			})
		}
		checks.Wait()
	})
	if statements != 6 {
		t.Errorf("50 cold checks ran %d statements, want the 6 of one", statements)
	}
}

func TestIDsThatDoNotExistAllowNothingAndTakeNoMemory(t *testing.T) {
	f := newFixture(t, forever)
	f.want(true, "cold")
	c := f.checker
	entries := func() int {
		c.mu.Lock()
		defer c.mu.Unlock()
		return len(c.subjects.entries) + len(c.shapes.entries) + len(c.homes.entries) +
			len(c.subjects.flights) + len(c.shapes.flights) + len(c.homes.flights)
	}
	var scopes []Scope
	for range 300 {
		scopes = append(scopes, Scope{UserID: uuid.New(), TeamID: f.root}, Scope{UserID: f.user, TeamID: uuid.New()}, Scope{UserID: f.user})
	}
	before := entries()
	statements := f.count(func() {
		views, err := c.Views(t.Context(), scopes)
		f.must(err)
		for i, v := range views {
			if v.Inside() {
				t.Fatalf("%+v is inside an organization", scopes[i])
			}
		}
	})
	if after := entries(); after != before || statements != 2 {
		t.Errorf("the entries went from %d to %d in %d statements, want one for the users and one for the teams", before, after, statements)
	}
}

func TestAFullTableEvictsAndStillAnswers(t *testing.T) {
	f := newFixture(t, forever)
	const room = 10
	echo := newTable(f.checker, room*entryOverhead, func(uuid.UUID) int { return 0 },
		func(_ context.Context, _ source, ids []uuid.UUID) (map[uuid.UUID]uuid.UUID, error) {
			return map[uuid.UUID]uuid.UUID{ids[0]: ids[0]}, nil
		})
	for range 10 * room {
		id := uuid.New()
		if got, err := one(t.Context(), echo, id); got != id {
			t.Fatalf("got %v and the error %v, want %v", got, err, id)
		}
	}
	if len(echo.entries) != room {
		t.Errorf("the table holds %d entries, with room for %d", len(echo.entries), room)
	}
}

func TestBoundedKeepsCountOfItsBytes(t *testing.T) {
	b, random := bounded[int]{size: func(n int) int { return n }, limit: 1000}, rand.New(rand.NewPCG(1, 2))
	b.reset()
	for range 2000 {
		id, size := uuid.UUID{byte(random.IntN(20))}, random.IntN(1+random.IntN(1200))
		b.put(id, size)
		if _, kept := b.entries[id]; kept != (b.weight(size) <= b.limit) {
			t.Fatalf("an entry of %d bytes: kept is %t", size, kept)
		}
		b.remove(uuid.UUID{byte(random.IntN(20))})
		used := 0
		for _, size := range b.entries {
			used += b.weight(size)
		}
		if used != b.used || used > b.limit {
			t.Fatalf("the entries hold %d bytes, and the count is %d of %d", used, b.used, b.limit)
		}
	}
}

// heldBy returns how much memory the result of load keeps alive.
func heldBy[V any](f *fixture, load func() (V, error)) (V, int) {
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // Pools are emptied in two steps.
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	const copies = 20
	values, before := make([]V, copies), heap()
	for i := range values {
		var err error
		values[i], err = load()
		f.must(err)
	}
	held := (heap() - before) / copies
	runtime.KeepAlive(values)
	return values[0], held
}

func TestWeightsCoverWhatATenantCanMakeLarge(t *testing.T) {
	f := newFixture(t, forever)
	var patterns []string
	var many []access.Grant
	for i := range 100 {
		patterns = append(patterns, fmt.Sprintf("%s:a%d", strings.Repeat("r", 50), i))
		many = append(many, access.Grant{Pattern: patterns[i], TeamKind: "team"})
	}
	f.write(store.KindAll, uuid.Nil, func(ctx context.Context, db *ent.Client) error {
		for i := range 10 {
			name := fmt.Sprint(i, strings.Repeat("é", 190))
			team := db.Team.Create().SetOrganizationID(f.org).SetParentID(f.root).SetName(name).SetKind("team").SaveX(ctx)
			db.Role.Create().SetOrganizationID(f.org).SetName(name).SetNameKey(name).SetCascades(true).SetAssignableOn([]string{}).SetGrants(many).ExecX(ctx)
			db.Membership.Create().SetOrganizationID(f.org).SetTeamID(team.ID).SetRoleID(f.role).SetUserID(f.user).SetAllow(patterns).SetDeny(patterns).ExecX(ctx)
		}
		return nil
	})
	shape, shapeHeld := heldBy(f, func() (*access.Shape, error) { return LoadShape(t.Context(), f.writer.DB, f.org) })
	subject, subjectHeld := heldBy(f, func() (*access.Subject, error) { return LoadActor(t.Context(), f.writer.DB, store.As(f.user), f.org) })
	for name, bytes := range map[string][2]int{"shape": {weighShape(shape), shapeHeld}, "subject": {weighSubject(subject), subjectHeld}} {
		if weight, held := bytes[0], bytes[1]; held > weight*3/2 || held < weight/2 {
			t.Errorf("the %s weighs %d, and holds %d bytes", name, weight, held)
		}
	}
}
