package tables

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/datarow"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

// ExportRoute is where tables are served as CSV, each under a token.
const ExportRoute = "/exports/"

// ExportURL returns a short-lived link to a table's rows, as the caller may see them when it is followed.
func (s *Service) ExportURL(caller account.Caller, tableID uuid.UUID) string {
	return s.Links.URL(ExportRoute, caller, tableID)
}

// ServeExport streams the table of the path value "token".
func (s *Service) ServeExport(w http.ResponseWriter, r *http.Request) {
	ctx := r.Context()
	var e *export
	link, err := s.Links.Open(ctx, ExportRoute, r.PathValue("token"))
	if err == nil {
		e, err = s.startExport(ctx, link.UserID, link.ID)
	}
	if err != nil {
		pages.Refuse(w, r, s.Log, files.Refusal, err)
		return
	}
	files.Attachment(w, strings.NewReplacer("/", "-", `\`, "-").Replace(e.layout.table.Name)+".csv", "text/csv; charset=utf-8")
	if r.Method == http.MethodHead {
		return
	}
	if err := e.write(ctx, patientWriter{w}); err != nil {
		if ctx.Err() == nil {
			s.Log.WarnContext(ctx, "an export was cut short", "table", link.ID, "error", err)
		}
		panic(http.ErrAbortHandler) // Half a table must not pass for a whole one.
	}
}

// patientWriter lets a response take any time, as long as the client keeps reading.
type patientWriter struct{ w http.ResponseWriter }

func (p patientWriter) Write(b []byte) (int, error) {
	_ = http.NewResponseController(p.w).SetWriteDeadline(time.Now().Add(time.Minute)) // Without it, the server's own applies.
	return p.w.Write(b)
}

// export reads a table in batches, so that a slow client holds no connection and little memory.
type export struct {
	service *Service
	userID  uuid.UUID
	layout  *layout
	// cycles is nil if no row is in a cycle.
	cycles *cycleNames
}

func (s *Service) startExport(ctx context.Context, userID, tableID uuid.UUID) (*export, error) {
	e := &export{service: s, userID: userID}
	return e, s.read(ctx, userID, KindTable, tableID, viewData, func(db *ent.Client, v access.View) (err error) {
		if e.layout, err = loadLayout(ctx, db, v, tableID, KindTable); err != nil {
			return err
		}
		used, err := db.DataRow.Query().Where(datarow.TableID(tableID), datarow.CycleIDNotNil(), datarow.ArchivedAtIsNil()).Exist(ctx)
		if err != nil || !used {
			return err
		}
		names, err := e.layout.cycleNames(ctx, db)
		e.cycles = &names
		return err
	})
}

func (e *export) write(ctx context.Context, w io.Writer) error {
	out, columns := sheet.NewWriter(w), e.layout.columns()
	line := directory.Map(columns, func(f *ent.DataField) string { return f.Name })
	if e.cycles != nil {
		line = append(line, cycleHeading)
	}
	if err := out.Write(line...); err != nil {
		return err
	}
	for last := uuid.Nil; ; {
		rows, err := e.next(ctx, last)
		if err != nil {
			return err
		}
		for _, row := range rows {
			for i, f := range columns {
				line[i] = row.Cells[f.Slot]
			}
			if e.cycles != nil {
				line[len(columns)] = e.cycles.spell(row.CycleID)
			}
			if err := out.Write(line...); err != nil {
				return err
			}
		}
		if len(rows) < batchSize {
			return out.Flush()
		}
		last = rows[len(rows)-1].ID
	}
}

// next checks the user again for each batch, and that the columns are still the ones that they may see.
func (e *export) next(ctx context.Context, after uuid.UUID) (rows []*ent.DataRow, err error) {
	id := e.layout.table.ID
	err = e.service.read(ctx, e.userID, KindTable, id, viewData, func(db *ent.Client, v access.View) error {
		now, err := loadLayout(ctx, db, v, id, KindTable)
		if err != nil {
			return err
		}
		if !maps.Equal(outline(now), outline(e.layout)) {
			return errors.New("the table's fields changed during the export")
		}
		rows, err = db.DataRow.Query().Where(datarow.TableID(id), datarow.IDGT(after), datarow.ArchivedAtIsNil()).Order(datarow.ByID()).
			Limit(batchSize).Select(datarow.FieldCells, datarow.FieldCycleID).All(ctx)
		if err != nil {
			return fmt.Errorf("read rows: %w", err)
		}
		return nil
	})
	return rows, err
}

// outline returns the type of each column, by slot.
func outline(l *layout) map[int]string {
	types := map[int]string{}
	for _, f := range l.columns() {
		types[f.Slot] = f.Type
	}
	return types
}
