package tables

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
)

// Row is a row as one user sees it. Serve its values through JSON, and never from Cells.
type Row struct {
	*ent.DataRow
	layout *layout
}

func (l *layout) row(stored *ent.DataRow) *Row { return &Row{stored, l} }

// loadRow finds a row, archived or not, of a live table.
func loadRow(ctx context.Context, db *ent.Client, v access.View, id uuid.UUID) (*Row, error) {
	stored, err := db.DataRow.Get(ctx, id)
	if err != nil {
		return nil, org.Found(err, string(KindRow))
	}
	l, err := loadLayout(ctx, db, v, stored.TableID, KindRow)
	if err != nil {
		return nil, err
	}
	return l.row(stored), nil
}

// JSON returns the values by field name, in the fields' order, without files and empty values.
// There are none for a user who may change the row but lacks data:view.
func (r *Row) JSON(numbersAsText bool) json.RawMessage {
	if !r.layout.holds(viewData) {
		return json.RawMessage("{}")
	}
	text, out := cell.Column{Type: cell.Text}, []byte("{")
	for _, f := range r.layout.fields {
		value, c := r.Cells[f.Slot], column(f)
		if value == "" || f.Type == cell.File {
			continue
		}
		if f.Type == cell.Number && numbersAsText {
			c = text
		}
		if len(out) > 1 {
			out = append(out, ',')
		}
		out = append(append(append(out, text.JSON(f.Name)...), ':'), c.JSON(value)...)
	}
	return append(out, '}')
}

var errRequired = errors.New("a value is required")

// merge puts a JSON object's values into cells, and returns the fields that it names.
func (l *layout) merge(cells map[int]string, raw json.RawMessage) (named []*ent.DataField, err error) {
	var values map[string]json.RawMessage
	if err := json.Unmarshal(raw, &values); err != nil || values == nil {
		return nil, fault.BadInput("values", "The values must be a JSON object, with a key for each field's name.")
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		f, err := l.field(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(named, f) {
			return nil, fault.BadInput(f.Name, "The values name the field %q twice. Remove one.", f.Name)
		}
		value, err := column(f).FromJSON(values[name])
		if err != nil {
			return nil, badValue(f, err)
		}
		setCell(cells, f, value)
		named = append(named, f)
	}
	return named, checkSize(cells, l.fields)
}

func setCell(cells map[int]string, f *ent.DataField, value string) {
	if cells[f.Slot] = value; value == "" {
		delete(cells, f.Slot)
	}
}

func checkRequired(cells map[int]string, fields []*ent.DataField) error {
	for _, f := range fields {
		if f.Required && cells[f.Slot] == "" {
			return badValue(f, errRequired)
		}
	}
	return nil
}

// checkSize limits personal values apart from the others, so that a refusal says nothing of hidden ones.
func checkSize(cells map[int]string, fields []*ent.DataField) error {
	sizes := map[bool]int{}
	for _, f := range fields {
		if sizes[f.Personal] += len(cells[f.Slot]); sizes[f.Personal] > input.MaxObjectBytes {
			return fault.BadInput("values", "A row's values may take at most %d KiB. Upload long texts as files.", input.MaxObjectBytes>>10)
		}
	}
	return nil
}

// describe returns these fields' values for the audit log. An empty one is null. A file is its id,
// since reading its name takes document:view.
func describe(cells map[int]string, fields []*ent.DataField) map[string]json.RawMessage {
	values := make(map[string]json.RawMessage, len(fields))
	for _, f := range fields {
		value := cells[f.Slot]
		if f.Type == cell.File && value != "" {
			id, _ := splitFile(value)
			value = id.String()
		}
		if values[f.Name] = nil; value != "" {
			values[f.Name] = column(f).JSON(value)
		}
	}
	return values
}
