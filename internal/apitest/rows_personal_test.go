package apitest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// outsideView returns a member who may do anything to tables, and read the log, but lacks personal_info:view.
func outsideView(o *apptest.Org) *apptest.Member {
	o.NewRole("clerk", "team:view", "audit:view", "schema:*", "data:*", "document:view")
	return o.Member("clerk")
}

func TestAPersonalFieldReadsAsOneThatWasNeverMade(t *testing.T) {
	t.Parallel()
	const open = `{name: "Case", type: TEXT}`
	_, red, hidden := startGrid(t, open+`, {name: "Illness", type: TEXT, personal: true, required: true}, {name: "X-ray", type: FILE, personal: true}`)
	absent, clerk := newGrid(red.Owner.Client, red.Root, open), outsideView(red)
	rows := map[uuid.UUID]uuid.UUID{hidden.id: hidden.add(`{"Case": "one", "Illness": "measles"}`), absent.id: absent.add(`{"Case": "one"}`)}
	_, err := hidden.upload(rows[hidden.id], "X-ray", "chest.png", "x")
	succeeds(t, err)

	observe := func(g grid) (seen []string) {
		row := rows[g.id]
		for _, query := range []string{
			`{ table(id: $table) { fields { name } archivedFields { name } rows { nodes { values files { field } } } } }`,
			`{ table(id: $table) { rows(search: "measles") { totalCount } } }`,
			`{ table(id: $table) { rows(where: [{field: "Illness", op: IS_SET}]) { totalCount } } }`,
			`{ table(id: $table) { rows(orderBy: {field: "illness"}) { totalCount } } }`,
			`{ row(id: $row) { file(field: "X-ray") { name } } }`,
			`mutation { updateRow(rowId: $row, values: {Illness: "mumps"}) { values } }`,
			`mutation { updateRow(rowId: $row, values: {Case: "two"}) { values } }`,
			`mutation { removeRowFile(rowId: $row, field: "X-ray") { values } }`,
			`mutation { createRow(tableId: $table, values: {Illness: "mumps"}) { values } }`,
			`mutation { createRow(tableId: $table, values: {Case: "three"}) { values } }`,
		} {
			got, err := g.Do(strings.NewReplacer("$table", inline("%v", g.id), "$row", inline("%v", row)).Replace(query))
			seen = append(seen, fmt.Sprint(got, err))
		}
		got, err := g.upload(row, "X-ray", "a.png", "y")
		return append(seen, fmt.Sprint(got, err), g.load("Case,Illness\nfour,mumps\n", "").String(), g.load("Case\nfive\n", "").String(), g.export(t))
	}
	got, want := observe(hidden.as(clerk)), observe(absent.as(clerk))
	for i := range got {
		if got[i] != want[i] {
			t.Errorf("step %d shows %s, but without the field %s", i, got[i], want[i])
		}
	}
	hidden.wantValues(t, `{"Case": "two", "Illness": "measles"}`, `{"Case": "three"}`, `{"Case": "five"}`)
	hidden.wantRows(t, `search: "measles"`, rows[hidden.id])
}

func TestOnlyThoseWhoSeePersonalFieldsManageThem(t *testing.T) {
	t.Parallel()
	app, red, owner := startGrid(t, `{name: "A", type: TEXT}, {name: "Illness", type: TEXT, personal: true}, {name: "B", type: TEXT}`)
	g := owner.as(outsideView(red))
	app.WantUnchanged(func() {
		apptest.WantCode(t, g.edit("Illness", `personal: false`), "NOT_FOUND")
		apptest.WantCode(t, g.try(`mutation { archiveField(fieldId: %v) }`, g.fields["Illness"]), "NOT_FOUND")
		wantRequired(t, g.edit("A", `personal: true`), "personal_info:view")
	})

	succeeds(t, g.try(`mutation { reorderFields(tableId: %v, fieldIds: [%v, %v]) { id } }`, g.id, g.fields["B"], g.fields["A"]))

	owner.Must(inline(`{ table(id: %v) { fields { name } } }`, g.id)).Want("table.fields.*.name", []string{"B", "Illness", "A"})
	log := inline(`{ team(id: %v) { schemaChanges { nodes { details } } } }`, red.Root)
	if hidden, shown := g.Must(log).String(), owner.Must(log).String(); strings.Contains(hidden, "Illness") || !strings.Contains(shown, "Illness") {
		t.Errorf("the schema log reads %s without the right, and %s with it", hidden, shown)
	}
}

func TestAFieldThatBecomesPersonalTakesItsHistoryWithIt(t *testing.T) {
	t.Parallel()
	app, red, owner := startGrid(t, `{name: "Case", type: TEXT}, {name: "Note", type: TEXT}, {name: "Scan", type: FILE}`)
	g := owner.as(outsideView(red))
	row := g.add(`{"Note": "secret-one"}`)
	succeeds(t, g.update(row, `{"Note": "secret-two"}`))
	file, err := g.upload(row, "Scan", "secret.png", "x")
	succeeds(t, err)
	download, export := file.Str("uploadRowFile.url"), g.exportURL()
	g.follow(t, download, http.StatusOK)

	succeeds(t, owner.edit("Note", `personal: true`))
	succeeds(t, owner.edit("Scan", `personal: true`))

	g.wantRows(t, `search: "secret"`)
	g.follow(t, download, http.StatusNotFound)
	activity := inline(`{ team(id: %v) { activity(filter: {targetId: %v}) { nodes { details } } } }`, red.Root, row)
	// Details is all of an event that leaves the server unasked.
	details, _ := json.Marshal(app.Store.DB.AuditEvent.Query().Select("details").StringsX(t.Context()))
	for _, text := range []string{g.follow(t, export, http.StatusOK), g.Must(activity).String(), g.rows(t, "").String(), string(details), app.Logged()} {
		if strings.Contains(text, "secret-") || strings.Contains(text, "secret.png") {
			t.Errorf("a personal value is in %.1000s", text)
		}
	}
	change := owner.Must(activity).Get("team.activity.nodes.1.details")
	change.Want("before.Note", "secret-one")
	change.Want("after.Note", "secret-two")
}

func TestTheLogShowsRowValuesOnlyToThoseWhoMayReadRows(t *testing.T) {
	t.Parallel()
	_, red, g := startGrid(t, `{name: "Note", type: TEXT}`)
	red.NewRole("auditor", "team:view", "audit:view", "personal_info:view")
	auditor := red.Member("auditor")
	log := inline(`{ team(id: %v) { activity(filter: {targetId: %v}) { nodes { details } } } }`, red.Root, g.add(`{"Note": "secret"}`))

	auditor.Must(log).Want("team.activity.nodes.*.details", []apptest.Vars{{"tableId": g.id, "version": 1}})

	wantDone(t, editMember(red.Owner, auditor, `allow: ["data:view"]`))
	auditor.Must(log).Want("team.activity.nodes.0.details.after.Note", "secret")
}

func TestTheLogNamesNoFile(t *testing.T) {
	t.Parallel()
	_, red, g := startGrid(t, `{name: "Scan", type: FILE}`)
	row := g.add(`{}`)

	file := red.Owner.Must(inline(`mutation($file: Upload!) { uploadRowFile(rowId: %v, field: "Scan", file: $file) { id } }`, row),
		apptest.Vars{"file": apptest.File{Name: "diagnosis.txt", Content: "text"}}).ID("uploadRowFile.id")

	red.Owner.Must(inline(`{ team(id: %v) { activity(filter: {targetId: %v}) { nodes { details } } } }`, red.Root, row)).
		Want("team.activity.nodes.0.details.after.Scan", file)
}
