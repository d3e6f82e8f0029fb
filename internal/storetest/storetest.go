// Package storetest gives each test a database of its own: SQLite or, when TEST_DATABASE_URL is set, PostgreSQL.
package storetest

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/pgtest"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	// Secret is every test database's secret.
	Secret = "a secret that only tests will ever use"
	// Lease keeps the writer's wait short.
	Lease = 2 * time.Millisecond
)

// Postgres reports whether this run of the suite is on PostgreSQL.
func Postgres() bool { return os.Getenv(pgtest.Variable) != "" }

// New returns a migrated store with no data, and the clock that it reads.
func New(t testing.TB) (*store.Store, *Clock) {
	t.Helper()
	clock, o := &Clock{}, Options(t)
	o.Clock = clock.Now
	return Open(t, o), clock
}

// Open opens a store until the test ends. Opening the same options twice makes two replicas.
func Open(t testing.TB, o store.Options) *store.Store {
	t.Helper()
	s, err := store.Open(t.Context(), o)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// Options makes a migrated database, which is dropped when the test ends.
func Options(t testing.TB) store.Options {
	t.Helper()
	if Postgres() {
		template, err := postgresTemplate()
		must(t, err)
		return create(t, template)
	}
	template, err := sqliteTemplate()
	must(t, err)
	o := Empty(t)
	must(t, os.WriteFile(filepath.Join(o.Dir, store.FileName), template, 0o600))
	return o
}

// Empty is Options for a database that has no tables yet.
func Empty(t testing.TB) store.Options {
	t.Helper()
	return create(t, "")
}

func create(t testing.TB, template string) store.Options {
	t.Helper()
	o := store.Options{Dir: t.TempDir(), Secret: Secret, Lease: Lease}
	if Postgres() {
		url, drop, err := pgtest.Create(t.Context(), os.Getenv(pgtest.Variable), template)
		must(t, err)
		t.Cleanup(func() { must(t, drop()) })
		o.URL = url
	}
	return o
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("test database: %v", err)
	}
}
