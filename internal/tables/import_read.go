package tables

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

// reading is one pass over a file. Its mistakes go to the result; its errors are the server's.
type reading struct {
	*ImportResult
	columns []*ent.DataField
	styles  []cell.Style
	cycles  cycleNames
	rows    []sheet.Row
}

// readFile returns the file's rows as drafts, or none if it has a mistake.
func (l *layout) readFile(ctx context.Context, db *ent.Client, in Import, result *ImportResult) (drafts []*ent.DataRow, err error) {
	r := &reading{ImportResult: result, columns: l.columns()}
	if len(r.columns) == 0 {
		return nil, fault.BadInput("tableId", "The table has no field that a CSV file could fill. Add one first.")
	}
	if err := l.checkCycle(ctx, db, in.CycleID); err != nil {
		return nil, err
	}
	if r.cycles, err = l.cycleNames(ctx, db); err != nil {
		return nil, err
	}
	broken := r.load(in.File, in.Style)
	for _, row := range r.rows {
		drafts = append(drafts, r.draft(row, in))
	}
	if n := len(r.rows); n > 1 && r.rows[n-1].LooksLikeFooter() {
		r.note(r.rows[n-1].Line, "", "The last line looks like a total or the end of a code block. Remove it or, if it is a row, put its first value in quotes.")
	}
	if broken != nil && !r.noteFault(broken) {
		return nil, broken
	}
	if r.ErrorCount > 0 {
		return nil, nil
	}
	r.Imported = len(drafts)
	return drafts, nil
}

// load reads the rows, as far as it can, and learns how each column spells its numbers.
func (r *reading) load(file io.Reader, style cell.Style) error {
	wanted := directory.Map(r.columns, func(f *ent.DataField) sheet.Column { return sheet.Column{Name: f.Name, Required: f.Required} })
	reader, err := sheet.NewReader(file, sheet.Options{Columns: append(wanted, sheet.Column{Name: cycleHeading}), MaxRows: maxImportRows})
	if err != nil {
		return err
	}
	style.DoubtPoint = reader.Separator() == ";"
	defer r.learn(style)
	defer r.refuseIgnored(reader)
	values := 0
	for row, err := range reader.Rows() {
		if err != nil {
			return err
		}
		if values += row.Filled(); values > maxImportValues {
			r.note(row.Line, "", fmt.Sprintf("The file has more than %d values. Split it into smaller files.", maxImportValues))
			break
		}
		r.rows = append(r.rows, row)
	}
	return nil
}

// refuseIgnored keeps a column from being dropped without a word.
func (r *reading) refuseIgnored(reader *sheet.Reader) {
	for _, heading := range reader.Ignored() {
		r.note(reader.HeaderLine(), heading, fmt.Sprintf("The column %.200q is no field that can be imported. Remove it, or rename it. %s", heading, listFields(r.columns)))
	}
}

func (r *reading) learn(given cell.Style) {
	r.styles = slices.Repeat([]cell.Style{given}, len(r.columns))
	commas := false
	for i, f := range r.columns {
		if f.Type == cell.Number {
			for _, row := range r.rows {
				r.styles[i].Learn(row.Get(f.Name))
			}
			commas = commas || r.styles[i].UsesComma()
		}
	}
	for i := range r.styles {
		r.styles[i].DoubtPoint = given.DoubtPoint || commas
	}
}

func (r *reading) draft(row sheet.Row, in Import) *ent.DataRow {
	if row.Err != nil {
		r.noteFault(row.Err)
		return nil
	}
	draft := &ent.DataRow{Cells: map[int]string{}, CycleID: in.CycleID}
	for i, f := range r.columns {
		value, err := column(f).FromText(row.Get(f.Name), r.styles[i])
		if err == nil && value == "" && f.Required {
			err = errRequired
		}
		if err != nil {
			r.note(row.Line, f.Name, badValue(f, err).Error())
		}
		setCell(draft.Cells, f, value)
	}
	if err := checkSize(draft.Cells, r.columns); err != nil {
		r.note(row.Line, "", err.Error())
	}
	if name := strings.TrimSpace(row.Get(cycleHeading)); name != "" {
		id, ok := r.cycles.find(name)
		if draft.CycleID = &id; !ok {
			r.note(row.Line, cycleHeading, fmt.Sprintf("Neither the team nor one above it has a cycle named %.60q. Create it first.", name))
		}
	}
	return draft
}

// noteFault notes an error of package sheet, if it is about the file.
func (r *reading) noteFault(err error) bool {
	f := fault.As(err)
	if f == nil {
		return false
	}
	line, _ := f.Extensions["line"].(int)
	r.note(max(line, 1), "", f.Message)
	return true
}

func (r *reading) note(line int, field, message string) {
	if r.ErrorCount++; len(r.Errors) == maxImportErrors {
		return
	}
	e := &ImportError{Line: line, Message: message}
	if field != "" {
		e.Field = &field
	}
	r.Errors = append(r.Errors, e)
}
