package apitest

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// grid is a table as one caller works on it.
type grid struct {
	*apptest.Client
	id uuid.UUID
	// fields holds the ids by name.
	fields map[string]uuid.UUID
}

// newGrid creates a table. Its fields are written in GraphQL, as in {name: "Title", type: TEXT}.
func newGrid(c *apptest.Client, team uuid.UUID, fields string) grid {
	got := c.Must(`mutation($team: ID!, $name: String!) { createTable(input: {teamId: $team, name: $name, fields: [`+fields+`]}) { id fields { id name } } }`,
		apptest.Vars{"team": team, "name": "Table " + uuid.NewString()}).Get("createTable")
	g := grid{c, got.ID("id"), map[string]uuid.UUID{}}
	for _, f := range got.List("fields") {
		g.fields[f.Str("name")] = f.ID("id")
	}
	return g
}

// startGrid is newGrid for the owner of a new app's organization.
func startGrid(t *testing.T, fields string) (*apptest.App, *apptest.Org, grid) {
	t.Helper()
	app := apptest.New(t)
	red := app.Org("red")
	return app, red, newGrid(red.Owner.Client, red.Root, fields)
}

func (g grid) as(m *apptest.Member) grid {
	g.Client = m.Client
	return g
}

const (
	createRow = `mutation($table: ID!, $values: JSON!, $cycle: ID) { createRow(tableId: $table, values: $values, cycleId: $cycle) { id values } }`
	updateRow = `mutation($row: ID!, $values: JSON!, $version: Int) { updateRow(rowId: $row, values: $values, version: $version) { values version } }`
	uploadRow = `mutation($row: ID!, $field: String!, $file: Upload!) { uploadRowFile(rowId: $row, field: $field, file: $file) { id name contentType size sha256 url } }`
)

func (g grid) tryAdd(values string) error {
	_, err := g.Do(createRow, apptest.Vars{"table": g.id, "values": json.RawMessage(values)})
	return err
}

func (g grid) add(values string) uuid.UUID {
	return g.Must(createRow, apptest.Vars{"table": g.id, "values": json.RawMessage(values)}).ID("createRow.id")
}

func (g grid) update(row uuid.UUID, values string) error {
	_, err := g.Do(updateRow, apptest.Vars{"row": row, "values": json.RawMessage(values)})
	return err
}

// try runs an operation that is written as for inline.
func (g grid) try(format string, args ...any) error {
	_, err := g.Do(inline(format, args...))
	return err
}

// edit changes a field. The input is written in GraphQL.
func (g grid) edit(field, input string) error {
	return g.try(`mutation { updateField(fieldId: %v, input: {`+input+`}) { id } }`, g.fields[field])
}

func (g grid) upload(row uuid.UUID, field, name, content string) (apptest.Value, error) {
	return g.Do(uploadRow, apptest.Vars{"row": row, "field": field, "file": apptest.File{Name: name, Content: content}})
}

// find asks for a page of rows. The arguments are written in GraphQL.
func (g grid) find(arguments string) (apptest.Value, error) {
	return g.Do(`query($id: ID!) { table(id: $id) { rows(first: 200 `+arguments+`) { totalCount nodes { id values cycle { id } } } } }`, apptest.Vars{"id": g.id})
}

func (g grid) rows(t *testing.T, arguments string) apptest.Value {
	t.Helper()
	got, err := g.find(arguments)
	if err != nil {
		t.Fatalf("rows(%s): %v", arguments, err)
	}
	return got.Get("table.rows")
}

func (g grid) wantRows(t *testing.T, arguments string, ids ...uuid.UUID) {
	t.Helper()
	g.rows(t, arguments).Want("nodes.*.id", append([]uuid.UUID{}, ids...))
}

func (g grid) wantValues(t *testing.T, rows ...string) {
	t.Helper()
	g.rows(t, "").Want("nodes.*.values", json.RawMessage("["+strings.Join(rows, ",")+"]"))
}

func (g grid) exportURL() string {
	return g.Must(inline(`{ table(id: %v) { exportUrl } }`, g.id)).Str("table.exportUrl")
}

// follow fetches a link as a browser would: with no credential.
func (g grid) follow(t *testing.T, url string, status int) string {
	t.Helper()
	got := g.As("").Get(url)
	if got.Status != status {
		t.Fatalf("the link answered %d, want %d: %.2000s", got.Status, status, got.Body)
	}
	return got.Body
}

func (g grid) export(t *testing.T) string {
	t.Helper()
	return g.follow(t, g.exportURL(), http.StatusOK)
}

// load imports a file. The further arguments are written in GraphQL.
func (g grid) load(csv, arguments string) apptest.Value {
	return g.Must(`mutation($id: ID!, $file: Upload!) { importRows(tableId: $id, file: $file `+arguments+`) { imported errorCount errors { line field message } } }`,
		apptest.Vars{"id": g.id, "file": apptest.File{Name: "rows.csv", Content: csv}}).Get("importRows")
}

func newCycle(c *apptest.Client, team uuid.UUID, name string) uuid.UUID {
	return c.Must(inline(`mutation { createCycle(teamId: %v, name: %v, startsOn: "2030-01-01", endsOn: "2030-12-31") { id } }`, team, name)).ID("createCycle.id")
}

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantBadField(t *testing.T, err error, field string) {
	t.Helper()
	if e := apptest.WantCode(t, err, "BAD_USER_INPUT"); e.Extensions["field"] != field {
		t.Errorf("got %v, want it to name the field %q", e, field)
	}
}

func wantRequired(t *testing.T, err error, code string) {
	t.Helper()
	if e := apptest.WantCode(t, err, "FORBIDDEN"); e.Extensions["required"] != code {
		t.Errorf("got %v, want it to require %s", e, code)
	}
}
