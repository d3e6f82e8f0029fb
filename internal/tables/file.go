package tables

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// A file's cell is its id, a slash and its name, by which rows are sorted.
func joinFile(f *ent.File) string { return f.ID.String() + "/" + f.Name }

func splitFile(value string) (id uuid.UUID, name string) {
	text, name, _ := strings.Cut(value, "/")
	id, _ = uuid.Parse(text) // An empty cell gives the nil UUID.
	return id, name
}

// Attached is a file in one of a row's fields.
type Attached struct {
	Field string
	ID    uuid.UUID
}

// Attachments lists the files in the fields that the user sees.
func (r *Row) Attachments() (all []Attached) {
	for _, f := range r.layout.fields {
		if value := r.Cells[f.Slot]; f.Type == cell.File && value != "" {
			id, _ := splitFile(value)
			all = append(all, Attached{f.Name, id})
		}
	}
	return all
}

// FileID returns the id of the file in a field, or the nil UUID if there is none.
func (r *Row) FileID(field string) (uuid.UUID, error) {
	f, err := r.layout.fileField(field)
	if err != nil {
		return uuid.Nil, err
	}
	id, _ := splitFile(r.Cells[f.Slot])
	return id, nil
}

func (l *layout) fileField(name string) (*ent.DataField, error) {
	f, err := l.field(name)
	if err == nil && f.Type != cell.File {
		return nil, fault.BadInput(f.Name, "%q is a %s field, and holds no file. Name a FILE field.", f.Name, f.Type)
	}
	return f, err
}

// UploadFile puts a file in a row's field, in place of any that was there. It takes data:edit, and
// document:view as well to replace a file.
func (s *Service) UploadFile(ctx context.Context, actor store.Actor, rowID uuid.UUID, field string, upload files.Upload) (file *ent.File, err error) {
	// Most refusals can come before any byte is stored.
	_, err = s.changeRow(ctx, actor, rowID, editData, func(_ *org.Change, row *Row) error {
		_, err := row.layout.fileField(field)
		return err
	})
	if err != nil {
		return nil, err
	}
	err = s.Files.Put(ctx, upload, func(staged *files.Staged) error {
		_, err := s.changeRow(ctx, actor, rowID, editData, func(c *org.Change, row *Row) (err error) {
			if file, err = staged.Attach(ctx, c, files.Owner{TeamID: row.TeamID, Kind: string(KindRow), ID: rowID}); err != nil {
				return err
			}
			return row.setFile(ctx, c, field, joinFile(file))
		})
		return err
	})
	return file, err
}

// RemoveFile deletes the file in a row's field. It takes data:edit and document:view.
func (s *Service) RemoveFile(ctx context.Context, actor store.Actor, rowID uuid.UUID, field string) (*Row, error) {
	return s.changeRow(ctx, actor, rowID, editData, func(c *org.Change, row *Row) error { return row.setFile(ctx, c, field, "") })
}

func (r *Row) setFile(ctx context.Context, c *org.Change, field, value string) error {
	f, err := r.layout.fileField(field)
	if err != nil || r.Cells[f.Slot] == value {
		return err
	}
	if old, _ := splitFile(r.Cells[f.Slot]); old != uuid.Nil {
		// Nobody destroys a file that they may not look at.
		if err := r.layout.require(viewFiles); err != nil {
			return err
		}
		if err := files.Remove(ctx, c, old); err != nil {
			return err
		}
	}
	cells := maps.Clone(r.Cells)
	setCell(cells, f, value)
	return r.save(ctx, c, cells, []*ent.DataField{f})
}

// GuardFile is the files.Guard of KindRow. It takes document:view, a live row and table,
// and a field that the user sees.
func (s *Service) GuardFile(ctx context.Context, v access.View, f *ent.File) error {
	if _, err := v.Require(f.TeamID, viewFiles, "file"); err != nil {
		return err
	}
	row, err := loadRow(ctx, s.Store.DB, v, f.OwnerID)
	if err != nil {
		return err
	}
	if row.ArchivedAt != nil || !slices.ContainsFunc(row.Attachments(), func(a Attached) bool { return a.ID == f.ID }) {
		return fault.NotFound("file")
	}
	return nil
}
