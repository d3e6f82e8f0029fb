package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rolecall-server/rolecall/internal/store"
)

// withStore runs fn on a database that should hold data already. Unlike withApp it reads no
// blueprint and adds nothing to the catalogue, and a mistyped data folder is not an empty database.
func (e *env) withStore(ctx context.Context, fn func(*store.Store) error) error {
	if err := e.config.Check(); err != nil {
		return err
	}
	o := e.config.Storage.Options()
	if _, err := os.Stat(filepath.Join(o.Dir, store.FileName)); err != nil && o.URL == "" {
		return fmt.Errorf("there is no database to read. Set ROLECALL_DATA_DIR or DATABASE_URL as the server has it: %w", err)
	}
	s, err := store.Open(ctx, o)
	if err != nil {
		return err
	}
	return errors.Join(fn(s), s.Close())
}

// count writes a number with its noun.
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
