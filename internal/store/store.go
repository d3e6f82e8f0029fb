// Package store opens the database, migrates it, and runs the transactions that change it.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"

	"github.com/rolecall-server/rolecall/ent"
)

// Lease is how long a replica trusts its cache after a read of the feed began, and so how long a
// writer holds its answer. Every process on one database must use the same value.
const Lease = 50 * time.Millisecond

// MaxIDs is how many ids one statement may list. Both databases limit the number of parameters.
const MaxIDs = 5000

// Options say which database to open.
type Options struct {
	// URL is a PostgreSQL URL. Without one, the store is a SQLite file in Dir.
	URL string
	Dir string
	// Secret unlocks the stored keys. For SQLite it defaults to one generated in Dir.
	Secret string

	// Lease, Clock and OnStatement are for tests. They default to Lease, time.Now and nothing.
	Lease       time.Duration
	Clock       func() time.Time
	OnStatement func(statement string)
}

// Store is an open, migrated database.
type Store struct {
	// DB reads. Changes go through Write.
	DB *ent.Client
	// Dialect is dialect.Postgres or dialect.SQLite.
	Dialect string
	Keys    Keys

	opts  Options
	pools pools
	jobs  *river.Client[*sql.Tx]
	feed  Feed

	eventHooks []EventHook
}

// Open opens the database, creating or migrating it as needed.
func Open(ctx context.Context, opts Options) (*Store, error) {
	if opts.Lease == 0 {
		opts.Lease = Lease
	}
	if _, err := Migrate(ctx, opts); err != nil {
		return nil, err
	}
	p, err := openPools(opts)
	if err != nil {
		return nil, err
	}
	s := &Store{Dialect: opts.dialect(), opts: opts, pools: p}
	s.DB = s.client(entsql.OpenDB(s.Dialect, p.read))
	s.feed.db, s.feed.Lease = p.feed, opts.Lease
	if s.jobs, err = river.NewClient(s.JobDriver(), &river.Config{}); err == nil {
		err = s.loadKeys(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close closes every connection.
func (s *Store) Close() error { return s.pools.close() }

// Now returns the time as the databases keep it: in UTC, to the microsecond.
func (s *Store) Now() time.Time { return s.At(time.Now()) }

// At is Now for a caller who has just read the system's clock.
func (s *Store) At(now time.Time) time.Time {
	if s.opts.Clock != nil {
		now = s.opts.Clock()
	}
	return Normal(now)
}

// Normal returns t as the databases keep it.
func Normal(t time.Time) time.Time {
	return t.UTC().Add(-time.Duration(t.Nanosecond() % 1000))
}

// Feed returns the change feed.
func (s *Store) Feed() *Feed { return &s.feed }

// Pools returns the connection pools by name, for their statistics.
func (s *Store) Pools() map[string]*sql.DB {
	if s.Dialect == dialect.Postgres {
		return map[string]*sql.DB{"main": s.pools.write, "feed": s.pools.feed}
	}
	return map[string]*sql.DB{"read": s.pools.read, "write": s.pools.write, "feed": s.pools.feed}
}

// JobDriver returns the River driver for a client that works the queued jobs.
func (s *Store) JobDriver() riverdriver.Driver[*sql.Tx] { return jobDriver(s.Dialect, s.pools.write) }

func jobDriver(name string, db *sql.DB) riverdriver.Driver[*sql.Tx] {
	if name == dialect.Postgres {
		return riverdatabasesql.New(db)
	}
	return riversqlite.New(db)
}

// Read runs fn on one consistent snapshot.
func (s *Store) Read(ctx context.Context, fn func(db *ent.Client) error) error {
	opts := &sql.TxOptions{ReadOnly: true}
	if s.Dialect == dialect.Postgres {
		opts.Isolation = sql.LevelRepeatableRead
	}
	tx, err := s.pools.read.BeginTx(ctx, opts)
	if err != nil {
		return fmt.Errorf("begin read: %w", err)
	}
	defer func() { _ = tx.Rollback() }()
	return fn(s.clientIn(tx))
}

func (s *Store) client(drv dialect.Driver) *ent.Client {
	if on := s.opts.OnStatement; on != nil {
		drv = dialect.Debug(drv, func(v ...any) { on(fmt.Sprint(v...)) })
	}
	return ent.NewClient(ent.Driver(drv))
}

func (s *Store) clientIn(tx *sql.Tx) *ent.Client {
	return s.client(txDriver{entsql.NewDriver(s.Dialect, entsql.Conn{ExecQuerier: tx})})
}

// txDriver runs ent inside a transaction that someone else commits.
type txDriver struct{ *entsql.Driver }

func (d txDriver) Tx(context.Context) (dialect.Tx, error) { return dialect.NopTx(d), nil }

func (txDriver) Close() error { return nil }
