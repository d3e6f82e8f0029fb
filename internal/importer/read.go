package importer

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

var columns = []sheet.Column{
	{Name: "organization", Aliases: []string{"organisation", "org", "organization name", "organisation name", "org name", "company"}},
	{Name: "organization_id", Aliases: []string{"organisation id", "org id"}},
	{Name: "blueprint"},
	{Name: "plan"},
	{Name: "owner", Aliases: []string{"owner email"}},
	{Name: "team", Aliases: []string{"team name"}},
	{Name: "team_id"},
	{Name: "parent", Aliases: []string{"parent id", "parent team", "parent team id"}},
	{Name: "kind", Aliases: []string{"team kind"}},
	sheet.EmailColumn(false),
	{Name: "name", Aliases: []string{"full name", "display name", "member name"}},
	{Name: "password_hash"},
	{Name: "email_verified", Aliases: []string{"verified"}},
	{Name: "role", Aliases: []string{"role name"}},
	{Name: "allow"},
	{Name: "deny"},
	{Name: "suspended"},
	{Name: "expires_at", Aliases: []string{"expires"}},
}

// record is one row or object of the file.
type record struct {
	line int
	// cells has the values that are not blank, by column name.
	cells map[string]string
}

func (r record) set(column, value string) {
	if value = strings.TrimSpace(value); value != "" {
		r.cells[column] = value
	}
}

// readRecords reads JSON if the file starts like JSON, and otherwise CSV.
func readRecords(file io.Reader, ignore []string, problems *Findings) ([]record, error) {
	raw, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), raw)
	if err == nil && startsLikeJSON(text) {
		return readJSON(text, ignore, problems), nil
	}
	return readCSV(raw, ignore, problems)
}

func readCSV(raw []byte, ignore []string, problems *Findings) (records []record, err error) {
	r, err := sheet.NewReader(bytes.NewReader(raw), sheet.Options{Columns: columns})
	if err != nil {
		return nil, err
	}
	for row, err := range r.Rows() {
		if err != nil {
			return nil, err
		}
		if row.Err != nil {
			problems.add(row.Line, "%s", strings.TrimPrefix(row.Err.Error(), fmt.Sprintf("Line %d: ", row.Line)))
			continue
		}
		if row.Filled() == 1 && row.LooksLikeFooter() {
			problems.add(row.Line, "The line looks like a total or the end of a code block. Remove it or, if it is a row, put its value in quotes.")
			continue
		}
		rec := record{row.Line, map[string]string{}}
		for _, c := range columns {
			if !listed(ignore, c.Name) {
				rec.set(c.Name, row.Get(c.Name))
			}
		}
		records = append(records, rec)
	}
	for _, heading := range r.Ignored() {
		if !listed(ignore, heading) {
			problems.add(0, "%s", unknownColumn(heading))
		}
	}
	return records, nil
}

func listed(names []string, name string) bool {
	return slices.ContainsFunc(names, func(s string) bool { return input.Key(strings.TrimSpace(s)) == input.Key(name) })
}

// unknownColumn is a problem, not a note: a misspelt deny or suspended would give too much access.
func unknownColumn(heading string) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return fmt.Sprintf("%.60q is not a column. Rename it, or skip it with --ignore %.60q. The columns are: %s.", heading, heading, strings.Join(names, ", "))
}
