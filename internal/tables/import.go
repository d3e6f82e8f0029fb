package tables

import (
	"context"
	"io"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// An import holds its organization's lock, and SQLite's one writer, so its size is bounded.
const (
	maxImportRows   = 50_000
	maxImportValues = 500_000
	maxImportErrors = 100
)

// Import is a CSV file of new rows.
type Import struct {
	File io.Reader
	// Style says how to read what is ambiguous.
	Style cell.Style
	// CycleID is the cycle of the rows that name none.
	CycleID *uuid.UUID
	DryRun  bool
}

// ImportResult says what an import did or, in a dry run, would do. With any error, it imported nothing.
type ImportResult struct {
	Imported int
	// Errors has the first of ErrorCount mistakes.
	Errors     []*ImportError
	ErrorCount int
}

// ImportError is one mistake in a file.
type ImportError struct {
	Line    int
	Field   *string
	Message string
}

// ImportRows adds all of a file's rows to a table, or none. It takes data:create.
func (s *Service) ImportRows(ctx context.Context, actor store.Actor, tableID uuid.UUID, in Import) (*ImportResult, error) {
	result := &ImportResult{Errors: []*ImportError{}}
	if in.DryRun {
		return result, s.read(ctx, actor.ID, KindTable, tableID, createData, func(db *ent.Client, v access.View) error {
			l, err := loadLayout(ctx, db, v, tableID, KindTable)
			if err == nil {
				_, err = l.readFile(ctx, db, in, result)
			}
			return err
		})
	}
	return result, s.changeTable(ctx, actor, tableID, createData, func(c *org.Change, l *layout) error {
		drafts, err := l.readFile(ctx, c.DB, in, result)
		if err != nil || len(drafts) == 0 {
			return err
		}
		for batch := range slices.Chunk(drafts, insertSize) {
			if _, err := l.insertRows(ctx, c, batch); err != nil {
				return err
			}
		}
		e := l.event("rows_imported", tableID)
		e.Details["rows"] = len(drafts)
		c.Record(e)
		return nil
	})
}
