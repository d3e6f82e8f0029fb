package cli

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/store"
)

type migrateCommand struct{}

func (migrateCommand) Run(ctx context.Context, e *env) error {
	if err := e.config.Check(); err != nil {
		return err
	}
	m, err := store.Migrate(ctx, e.config.Storage.Options())
	switch {
	case err != nil:
		return err
	case m.From == m.To:
		e.printf("The database is up to date, at version %d.\n", m.To)
	default:
		e.printf("Migrated the database from version %d to %d.\n", m.From, m.To)
	}
	return nil
}
