package invite

import (
	"fmt"
	"io"
	"strings"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

// MaxRows is how many addresses one InviteMany takes.
const MaxRows = 5000

var columns = []sheet.Column{
	sheet.EmailColumn(true),
	{Name: "role", Aliases: []string{"roles", "role name", "user role", "member role", "access level"}},
}

// readRows returns the rows with their addresses checked.
func readRows(in Many) (rows []*Row, err error) {
	field := "text"
	switch {
	case (in.Text == nil) == (in.File == nil):
		return nil, fault.BadInput(field, "Give either text, with pasted addresses, or a CSV file.")
	case in.File != nil:
		field = "file"
		rows, err = readFile(in.File)
	default:
		rows, err = readText(*in.Text)
	}
	if err == nil && len(rows) == 0 {
		err = fault.BadInput(field, "The %s has no addresses. Write them like ann@example.com.", field)
	}
	return rows, err
}

func readText(text string) ([]*Row, error) {
	addresses := sheet.ParseAddresses(text)
	if len(addresses) > MaxRows {
		return nil, fault.BadInput("text", "The text has %d addresses, and the limit is %d. Split it.", len(addresses), MaxRows)
	}
	rows := make([]*Row, len(addresses))
	for i, a := range addresses {
		rows[i] = rowOf("text", a.Line, a)
	}
	return rows, nil
}

func readFile(file io.Reader) (rows []*Row, err error) {
	r, err := sheet.NewReader(file, sheet.Options{Columns: columns, MaxRows: MaxRows})
	if err != nil {
		return nil, err
	}
	for line, err := range r.Rows() {
		if err != nil {
			return nil, err
		}
		address, _ := sheet.ParseAddress(line.Get("email"))
		row := rowOf("file", line.Line, address)
		if row.RoleName = shorten(strings.TrimSpace(line.Get("role"))); line.Err != nil {
			row.Err = fault.As(line.Err)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func rowOf(field string, line int, a sheet.Address) *Row {
	row := &Row{Line: line, Email: shorten(a.Text)}
	switch email, err := input.Email(field, a.Email); {
	case a.Text == "":
		row.Err = fault.BadInput(field, "The row has no email address.")
	case a.Email == "":
		row.Err = fault.BadInput(field, "%q is not one email address. Write it like ann@example.com.", row.Email)
	case err != nil:
		row.Err = fault.As(err)
	default:
		row.Email = email
	}
	return row
}

// shorten keeps what a row echoes small, whatever the file holds.
func shorten(s string) string { return fmt.Sprintf("%.254s", s) }
