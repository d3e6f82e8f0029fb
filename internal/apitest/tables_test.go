package apitest

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestRenameReorderArchiveAndRestoreLoseNoValue(t *testing.T) {
	t.Parallel()
	_, red, g := startGrid(t, `{name: "A", type: TEXT, required: true}, {name: "B", type: NUMBER}`)
	row, a, b := g.add(`{"A": "apple", "B": 1}`), g.fields["A"], g.fields["B"]

	succeeds(t, g.edit("A", `name: "Fruit"`))
	g.Must(inline(`mutation { reorderFields(tableId: %v, fieldIds: %v) { fields { name } } }`, g.id, []uuid.UUID{b, a})).
		Want("reorderFields.fields.*.name", []string{"B", "Fruit"})
	succeeds(t, g.try(`mutation { archiveField(fieldId: %v) }`, a))
	g.wantRows(t, `search: "apple"`)
	succeeds(t, g.update(row, `{"B": 2}`))
	succeeds(t, g.try(`mutation { createField(tableId: %v, input: {name: "fruit", type: DATE}) { id } }`, g.id))
	g.add(`{}`)
	g.wantValues(t, `{"B": 2}`, `{}`)

	apptest.WantReason(t, g.try(`mutation { restoreField(fieldId: %v) { id } }`, a), "CONFLICT", "NAME_TAKEN")
	g.Must(inline(`mutation { restoreField(fieldId: %v, name: "Old") { required } }`, a)).Want("restoreField.required", false)
	succeeds(t, g.try(`mutation { renameTable(tableId: %v, name: "Stock") { id } archiveTable(tableId: %v) }`, g.id, g.id))
	apptest.WantCode(t, g.try(`{ table(id: %v) { id } }`, g.id), "NOT_FOUND")
	apptest.WantCode(t, g.update(row, `{"B": 3}`), "NOT_FOUND")
	got := g.Must(inline(`{ team(id: %v) { tables { totalCount } archivedTables { nodes { name } } } }`, red.Root))
	got.Want("team.tables.totalCount", 0)
	got.Want("team.archivedTables.nodes.*.name", []string{"Stock"})
	succeeds(t, g.try(`mutation { restoreTable(tableId: %v) { id } }`, g.id))

	g.wantValues(t, `{"B": 2, "Old": "apple"}`, `{}`)
	g.wantRows(t, `search: "apple"`, row)
	newGrid(g.Client, red.Root, "")
	log := g.Must(inline(`{ team(id: %v) { schemaChanges(tableId: %v) { nodes { action details actor { id } } } } }`, red.Root, g.id)).Get("team.schemaChanges.nodes")
	log.Want("*.action", strings.Fields(`table_restored table_archived table_renamed field_restored field_created field_archived
		fields_reordered field_updated field_created field_created table_created`))
	log.Want("7.actor.id", red.Owner.ID)
	log.Want("7.details.before.name", "A")
	log.Want("7.details.after.name", "Fruit")
}

func TestAChangeThatRowsCannotSatisfyIsRefusedNamingThem(t *testing.T) {
	t.Parallel()
	app, red, g := startGrid(t, `{name: "N", type: TEXT}`)
	ten, nine, word, archived, empty := g.add(`{"N": "10"}`), g.add(`{"N": " 9,50"}`), g.add(`{"N": "secret"}`), g.add(`{"N": "1,234"}`), g.add(`{}`)
	succeeds(t, g.try(`mutation { archiveRow(rowId: %v) }`, archived))
	red.NewRole("designer", "schema:*")
	designer := red.Member("designer")

	app.WantUnchanged(func() {
		wantMisfits(t, g.edit("N", `type: NUMBER`), word, archived)
		wantMisfits(t, g.edit("N", `type: FILE`), ten, nine, word, archived)
		wantMisfits(t, g.edit("N", `required: true`), empty)
		wantMisfits(t, g.try(`mutation { createField(tableId: %v, input: {name: "R", type: TEXT, required: true}) { id } }`, g.id), ten, nine, word, empty)
		wantRequired(t, g.as(designer).edit("N", `type: SELECT, options: ["a guess"]`), "data:view")
	})

	succeeds(t, g.try(`mutation { restoreRow(rowId: %v) { id } }`, archived))
	succeeds(t, g.update(archived, `{"N": "1234"}`))
	succeeds(t, g.update(word, `{"N": null}`))
	succeeds(t, g.edit("N", `type: NUMBER`))
	g.wantValues(t, `{"N": 10}`, `{"N": 9.50}`, `{}`, `{"N": 1234}`, `{}`)
	g.wantRows(t, `orderBy: {field: "N"}`, nine, ten, archived, word, empty)
	g.wantRows(t, `search: "10"`)
	succeeds(t, g.edit("N", `type: TEXT`))
	g.wantRows(t, `search: "10"`, ten)
}

func wantMisfits(t *testing.T, err error, rows ...uuid.UUID) {
	t.Helper()
	e := apptest.WantReason(t, err, "CONFLICT", "ROWS_DO_NOT_FIT")
	got, _ := json.Marshal(e.Extensions["rowIds"])
	want, _ := json.Marshal(rows)
	if string(got) != string(want) || !strings.Contains(e.Message, rows[0].String()) || strings.Contains(e.Message, "secret") {
		t.Errorf("got %v, want it to name the rows %s and no value", e, want)
	}
}

func TestOptionsAreRenamedInEveryRowAndRemovedOnlyWhenUnused(t *testing.T) {
	t.Parallel()
	_, _, g := startGrid(t, `{name: "S", type: SELECT, options: ["Open", "Done", "Closed", "Spare"]}`)
	open, done, closed := g.add(`{"S": "open"}`), g.add(`{"S": "Done"}`), g.add(`{"S": "Closed"}`)

	wantMisfits(t, g.edit("S", `options: ["Done", "Closed"]`), open)
	succeeds(t, g.edit("S", `options: ["Open", "Done", "Closed"]`))
	wantBadField(t, g.edit("S", `replaceOptions: [{from: "Spare", to: "X"}]`), "replaceOptions")
	succeeds(t, g.edit("S", `replaceOptions: [{from: "Open", to: "New"}, {from: "Closed", to: "Done"}]`))

	g.Must(inline(`{ table(id: %v) { fields { options } } }`, g.id)).Want("table.fields.0.options", []string{"New", "Done"})
	g.wantRows(t, `where: [{field: "S", value: "Done"}]`, done, closed)
	g.wantRows(t, `search: "new"`, open)
}

func TestBadDefinitionsAreRefused(t *testing.T) {
	t.Parallel()
	app, _, g := startGrid(t, `{name: "Title", type: TEXT}`)
	app.WantUnchanged(func() {
		const create = `mutation { createField(tableId: %v, input: {`
		for input, field := range map[string]string{
			`name: " ", type: TEXT`: "name", `name: "_Cycle", type: TEXT`: "name", `name: "F", type: FILE, required: true`: "required",
			`name: "S", type: SELECT`: "options", `name: "S", type: SELECT, options: ["a", "A"]`: "options", `name: "S", type: TEXT, options: ["a"]`: "options",
		} {
			wantBadField(t, g.try(create+input+`}) { id } }`, g.id), field)
		}
		apptest.WantReason(t, g.try(create+`name: " title", type: TEXT}) { id } }`, g.id), "CONFLICT", "NAME_TAKEN")
		wantBadField(t, g.try(`mutation { reorderFields(tableId: %v, fieldIds: []) { id } }`, g.id), "fieldIds")
	})
}

func TestIncludeParentAddsOnlyTablesThatTheCallerMayView(t *testing.T) {
	t.Parallel()
	_, red, _ := startGrid(t, "")
	project := red.Team("Project")
	module := red.Team("Module", project)
	above, own := newGrid(red.Owner.Client, project, ""), newGrid(red.Owner.Client, module, "")
	query := inline(`{ team(id: %v) { own: tables { nodes { id } } both: tables(includeParent: true) { nodes { id } } } }`, module)

	got := red.Member("viewer", project).Must(query)
	got.Want("team.own.nodes.*.id", []uuid.UUID{own.id})
	got.Want("team.both.nodes.*.id", []uuid.UUID{above.id, own.id})
	red.Member("viewer", module).Must(query).Want("team.both.nodes.*.id", []uuid.UUID{own.id})
}

func TestARowBelongsToACycleOfItsTeamOrAbove(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	team, owner := red.Team("Team"), red.Owner.Client
	g := newGrid(owner, team, "")
	year, own := newCycle(owner, red.Root, "Year"), newCycle(owner, team, "Own")
	const move = `mutation { setRowCycle(rowId: %v, cycleId: %v) { id } }`
	row := g.Must(createRow, apptest.Vars{"table": g.id, "values": apptest.Vars{}, "cycle": year}).ID("createRow.id")
	other := g.add(`{}`)

	apptest.WantCode(t, g.try(move, other, newCycle(owner, red.Team("Sibling"), "Year")), "NOT_FOUND")
	apptest.WantCode(t, g.try(move, other, newCycle(owner, red.Team("Child", team), "Year")), "NOT_FOUND")
	succeeds(t, g.try(move, other, own))
	g.wantRows(t, inline(`cycleId: %v`, year), row)
	wantBadField(t, g.try(`mutation { updateCycle(cycleId: %v, endsOn: "2029-12-31") { id } }`, own), "endsOn")
	wantBadField(t, g.try(`mutation { updateCycle(cycleId: %v, endsOn: "2031-02-29") { id } }`, own), "endsOn")
	succeeds(t, g.try(`mutation { updateCycle(cycleId: %v, startsOn: "2029-01-01") { id } }`, own))
	cycles := inline(`{ team(id: %v) { cycles(includeAncestors: true) { name } archivedCycles { name } } }`, team)
	g.Must(cycles).Want("team.cycles.*.name", []string{"Own", "Year"})

	succeeds(t, g.try(`mutation { archiveCycle(cycleId: %v) }`, own))
	g.Must(cycles).Want("team.archivedCycles.*.name", []string{"Own"})
	apptest.WantCode(t, g.try(move, row, own), "NOT_FOUND")
	g.wantRows(t, inline(`cycleId: %v`, own), other)
	succeeds(t, g.try(`mutation { restoreCycle(cycleId: %v) { id } }`, own))
	succeeds(t, g.try(move, row, own))
	succeeds(t, g.try(move, other, nil))
	g.wantRows(t, inline(`cycleId: %v`, own), row)
}
