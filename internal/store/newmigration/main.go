// Command newmigration writes the next migration for each database, from the difference between
// the existing migrations and the ent schema. Run it with `make migration NAME=add_widgets`.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/rolecall-server/rolecall/internal/pgtest"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/store/drift"
)

func main() {
	if len(os.Args) != 2 || os.Getenv(pgtest.Variable) == "" {
		log.Fatal("usage: make migration NAME=add_widgets (PostgreSQL must be installed)")
	}
	if err := run(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, name string) (err error) {
	dir, err := os.MkdirTemp("", "rolecall-migration-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	url, drop, err := pgtest.Create(ctx, os.Getenv(pgtest.Variable), "")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, drop()) }()
	return errors.Join(write(ctx, "sqlite", name, store.Options{Dir: dir}), write(ctx, "postgres", name, store.Options{URL: url}))
}

func write(ctx context.Context, dialect, name string, o store.Options) error {
	statements, err := drift.SQL(ctx, o)
	if err != nil {
		return err
	}
	dir := filepath.Join("internal", "store", "migrations", dialect)
	existing, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	path := filepath.Join(dir, fmt.Sprintf("%05d_%s.sql", len(existing)+1, name))
	fmt.Println("wrote", path)
	return os.WriteFile(path, []byte("-- +goose Up\n"+statements), 0o644)
}
