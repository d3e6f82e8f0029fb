package storetest

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"sync"

	"github.com/rolecall-server/rolecall/internal/pgtest"
	"github.com/rolecall-server/rolecall/internal/store"
)

// sqliteTemplate is the content of a migrated SQLite file.
var sqliteTemplate = sync.OnceValues(func() (_ []byte, err error) {
	dir, err := os.MkdirTemp("", "rolecall-template-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if _, err := store.Migrate(context.Background(), store.Options{Dir: dir}); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(dir, store.FileName))
})

// postgresTemplate names a migrated database. It is named after the migrations and stays on the
// server, so that every package and every later run shares it.
var postgresTemplate = sync.OnceValues(func() (name string, err error) {
	if name, err = templateName(); err != nil {
		return "", err
	}
	ctx, server := context.Background(), os.Getenv(pgtest.Variable)
	db, err := sql.Open("postgres", server)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(1) // The lock belongs to the connection.
	if _, err := db.ExecContext(ctx, "SELECT pg_advisory_lock($1)", int64(store.Named(name))); err != nil {
		return "", fmt.Errorf("%s: %w", pgtest.Variable, err)
	}
	var exists bool
	if err := db.QueryRowContext(ctx, "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)", name).Scan(&exists); err != nil || exists {
		return name, err
	}
	return name, buildTemplate(ctx, db, server, name)
})

// buildTemplate names the database last, so that an interrupted run leaves no half-made template.
func buildTemplate(ctx context.Context, db *sql.DB, server, name string) error {
	draft, drop, err := pgtest.Create(ctx, server, "")
	if err != nil {
		return err
	}
	u, err := url.Parse(draft)
	if err == nil {
		_, err = store.Migrate(ctx, store.Options{URL: draft})
	}
	if err == nil {
		_, err = db.ExecContext(ctx, "ALTER DATABASE "+u.Path[1:]+" RENAME TO "+name)
	}
	if err != nil {
		return errors.Join(err, drop())
	}
	return nil
}

func templateName() (string, error) {
	files, err := fs.Glob(store.Migrations(), "migrations/postgres/*")
	if err != nil {
		return "", err
	}
	sum := sha256.New()
	for _, file := range files {
		text, err := fs.ReadFile(store.Migrations(), file)
		if err != nil {
			return "", err
		}
		sum.Write(text)
	}
	return fmt.Sprintf("rolecall_template_%x", sum.Sum(nil)[:8]), nil
}
