package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"entgo.io/ent/dialect"
	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed migrations
var migrations embed.FS

// Migrations returns the embedded SQL files, in a folder for each database.
func Migrations() fs.FS { return migrations }

// Migration says which versions a call to Migrate went between.
type Migration struct{ From, To int64 }

// Migrate brings the database up to this binary's version. Processes that call it at once take turns.
// It refuses a database that a newer binary has migrated.
func Migrate(ctx context.Context, o Options) (m Migration, err error) {
	db, err := Connect(o)
	if err != nil {
		return m, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	unlock, err := lockMigrations(ctx, o, db)
	if err != nil {
		return m, err
	}
	defer func() { err = errors.Join(err, unlock()) }()

	if m, err = migrateTables(ctx, o.dialect(), db); err != nil {
		return m, err
	}
	jobs, err := rivermigrate.New(jobDriver(o.dialect(), db), nil)
	if err == nil {
		_, err = jobs.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	if err != nil {
		return m, fmt.Errorf("migrate the job tables: %w", err)
	}
	return m, nil
}

func migrateTables(ctx context.Context, name string, db *sql.DB) (m Migration, err error) {
	dir, kind := "migrations/sqlite", goose.DialectSQLite3
	if name == dialect.Postgres {
		dir, kind = "migrations/postgres", goose.DialectPostgres
	}
	files, err := fs.Sub(migrations, dir)
	if err != nil {
		return m, err
	}
	provider, err := goose.NewProvider(kind, db, files, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return m, fmt.Errorf("read the migrations: %w", err)
	}
	if m.From, m.To, err = provider.GetVersions(ctx); err != nil {
		return m, fmt.Errorf("read the database's version: %w", err)
	}
	if m.From > m.To {
		return m, fmt.Errorf("the database is at version %d, newer than this binary's %d. Run a newer rolecall", m.From, m.To)
	}
	if _, err := provider.Up(ctx); err != nil {
		return m, fmt.Errorf("migrate: %w", err)
	}
	return m, nil
}

func lockMigrations(ctx context.Context, o Options, db *sql.DB) (unlock func() error, err error) {
	if o.URL == "" {
		return lockFolder(ctx, o.Dir)
	}
	// A transaction's lock, unlike a session's, also works behind a connection pooler.
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return nil, fmt.Errorf("can't reach PostgreSQL. Check DATABASE_URL: %w", err)
	}
	if _, err := tx.ExecContext(ctx, Named("migrations").statement()); err != nil {
		return nil, errors.Join(fmt.Errorf("lock the migrations: %w", err), tx.Rollback())
	}
	return tx.Rollback, nil
}

func lockFolder(ctx context.Context, dir string) (unlock func() error, err error) {
	const fix = "can't write to the data folder. Set ROLECALL_DATA_DIR to one that is writable: %w"
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf(fix, err)
	}
	lock := flock.New(filepath.Join(dir, "migrate.lock"))
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil {
		return nil, fmt.Errorf(fix, err)
	}
	// SQLite would make the file readable by everyone.
	if f, err := os.OpenFile(filepath.Join(dir, FileName), os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = f.Close()
	}
	return lock.Close, nil
}
