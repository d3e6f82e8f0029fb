package tables

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// CreateRow takes data:create. A required field that the actor can't see is left empty.
func (s *Service) CreateRow(ctx context.Context, actor store.Actor, tableID uuid.UUID, values json.RawMessage, cycleID *uuid.UUID) (row *Row, err error) {
	err = s.changeTable(ctx, actor, tableID, createData, func(c *org.Change, l *layout) error {
		draft := &ent.DataRow{Cells: map[int]string{}, CycleID: cycleID}
		named, err := l.merge(draft.Cells, values)
		if err != nil {
			return err
		}
		if err := checkRequired(draft.Cells, l.fields); err != nil {
			return err
		}
		if err := l.checkCycle(ctx, c.DB, cycleID); err != nil {
			return err
		}
		stored, err := l.insertRows(ctx, c, []*ent.DataRow{draft})
		if err != nil {
			return err
		}
		row = l.row(stored[0])
		row.record(c, "row_created", audit.Fields{"after": describe(draft.Cells, named)})
		return nil
	})
	return row, err
}

// insertRows stores and indexes drafts, which have cells and perhaps a cycle.
func (l *layout) insertRows(ctx context.Context, c *org.Change, drafts []*ent.DataRow) ([]*ent.DataRow, error) {
	rows, err := c.DB.DataRow.MapCreateBulk(drafts, func(create *ent.DataRowCreate, i int) {
		create.SetOrganizationID(l.table.OrganizationID).SetTeamID(l.table.TeamID).SetTableID(l.table.ID).
			SetCreatedAt(c.Now).SetUpdatedAt(c.Now).SetVersion(1).SetCells(drafts[i].Cells).SetNillableCycleID(drafts[i].CycleID)
	}).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create rows: %w", err)
	}
	return rows, l.index(ctx, c.Tx, rows, l.fields)
}

// UpdateRow sets the fields that the values name, and leaves the others. With a version, it refuses
// a row that has changed since. It takes data:edit.
func (s *Service) UpdateRow(ctx context.Context, actor store.Actor, id uuid.UUID, values json.RawMessage, version *int) (*Row, error) {
	return s.changeRow(ctx, actor, id, editData, func(c *org.Change, row *Row) error {
		if err := row.checkVersion(version); err != nil {
			return err
		}
		cells := maps.Clone(row.Cells)
		named, err := row.layout.merge(cells, values)
		if err != nil {
			return err
		}
		if err := checkRequired(cells, named); err != nil {
			return err
		}
		// Skipping an equal value would let someone who can't read the row test a guess by its version.
		if row.layout.holds(viewData) {
			named = slices.DeleteFunc(named, func(f *ent.DataField) bool { return cells[f.Slot] == row.Cells[f.Slot] })
		}
		return row.save(ctx, c, cells, named)
	})
}

// save stores cells in which these fields have changed.
func (r *Row) save(ctx context.Context, c *org.Change, cells map[int]string, changed []*ent.DataField) (err error) {
	if len(changed) == 0 {
		return nil
	}
	before := r.Cells
	if r.DataRow, err = saveRow(c, r.DataRow).SetCells(cells).Save(ctx); err != nil {
		return fmt.Errorf("update row: %w", err)
	}
	r.record(c, "row_updated", audit.Fields{"before": describe(before, changed), "after": describe(cells, changed)})
	return r.layout.reindex(ctx, c.Tx, []*ent.DataRow{r.DataRow}, changed)
}

// saveRow starts an update that gives the row its next version.
func saveRow(c *org.Change, row *ent.DataRow) *ent.DataRowUpdateOne {
	return c.DB.DataRow.UpdateOneID(row.ID).SetVersion(row.Version + 1).SetUpdatedAt(c.Now)
}

// SetRowCycle moves a row to a cycle, or out of any. It takes data:edit.
func (s *Service) SetRowCycle(ctx context.Context, actor store.Actor, id uuid.UUID, cycleID *uuid.UUID, version *int) (*Row, error) {
	return s.changeRow(ctx, actor, id, editData, func(c *org.Change, row *Row) (err error) {
		if err := row.checkVersion(version); err != nil {
			return err
		}
		if err := row.layout.checkCycle(ctx, c.DB, cycleID); err != nil {
			return err
		}
		before, update := row.CycleID, saveRow(c, row.DataRow).SetNillableCycleID(cycleID)
		if cycleID == nil {
			update.ClearCycleID()
		}
		if row.DataRow, err = update.Save(ctx); err != nil {
			return fmt.Errorf("move row: %w", err)
		}
		e := row.event("row_moved")
		e.Details["before"], e.Details["after"] = audit.Fields{"cycleId": before}, audit.Fields{"cycleId": cycleID}
		c.Record(e)
		return nil
	})
}

// ArchiveRow takes data:delete.
func (s *Service) ArchiveRow(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	_, err := s.changeRow(ctx, actor, id, deleteData, func(c *org.Change, row *Row) (err error) {
		if row.DataRow, err = saveRow(c, row.DataRow).SetArchivedAt(c.Now).Save(ctx); err == nil {
			row.record(c, "row_archived", nil)
		}
		return err
	})
	return err
}

// RestoreRow takes data:delete.
func (s *Service) RestoreRow(ctx context.Context, actor store.Actor, id uuid.UUID) (row *Row, err error) {
	err = s.change(ctx, actor, KindRow, id, deleteData, func(c *org.Change) error {
		if row, err = loadRow(ctx, c.DB, c.View, id); err != nil || row.ArchivedAt == nil {
			return err
		}
		if row.DataRow, err = saveRow(c, row.DataRow).ClearArchivedAt().Save(ctx); err == nil {
			row.record(c, "row_restored", nil)
		}
		return err
	})
	return row, err
}

// changeRow is change for a live row. It returns the row as fn leaves it.
func (s *Service) changeRow(ctx context.Context, actor store.Actor, id uuid.UUID, code string, fn func(*org.Change, *Row) error) (row *Row, err error) {
	err = s.change(ctx, actor, KindRow, id, code, func(c *org.Change) error {
		if row, err = loadRow(ctx, c.DB, c.View, id); err != nil {
			return err
		}
		if row.ArchivedAt != nil {
			return fault.NotFound(string(KindRow))
		}
		return fn(c, row)
	})
	return row, err
}

func (r *Row) checkVersion(version *int) error {
	if version == nil || *version == r.Version {
		return nil
	}
	return fault.Conflict("STALE_VERSION", "The row is at version %d, not %d. Read it again, and repeat your change.", r.Version, *version).With("version", r.Version)
}

func (r *Row) event(action string) audit.Event {
	e := r.layout.event(action, r.ID)
	e.Details["version"] = r.Version
	return e
}

// record logs every value as personal: an event can't be rewritten when its field becomes personal later.
func (r *Row) record(c *org.Change, action string, values audit.Fields) {
	e := r.event(action)
	e.Personal = values
	c.Record(e)
}
