package apitest

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

const everyType = `{name: "Text", type: TEXT}, {name: "Number", type: NUMBER}, {name: "Flag", type: BOOLEAN}, {name: "Day", type: DATE},
	{name: "Pick", type: SELECT, options: ["red", "Green", "=blue", "réd"]}, {name: "Scan", type: FILE}`

func TestABadValueIsRefusedNamingItsField(t *testing.T) {
	t.Parallel()
	app, _, g := startGrid(t, everyType+`, {name: "Must", type: TEXT, required: true}`)
	row := g.add(`{"Must": "x"}`)
	app.WantUnchanged(func() {
		for values, field := range map[string]string{
			`{"Text": 1}`: "Text", `{"Text": "a\u0000"}`: "Text", `{"Text": "` + strings.Repeat("x", 10_001) + `"}`: "Text",
			`{"Number": "ten"}`: "Number", `{"Number": true}`: "Number", `{"Number": 1e999}`: "Number", `{"Number": [1]}`: "Number",
			`{"Flag": "true"}`: "Flag", `{"Day": "2030-02-30"}`: "Day", `{"Day": 20300101}`: "Day", `{"Pick": "pink"}`: "Pick",
			`{"Scan": "a.pdf"}`: "Scan", `{"Must": ""}`: "Must", `{"Must": null}`: "Must", `{"Nope": 1}`: "Nope",
			`{"Text": "a", "text": "b"}`: "Text", `[]`: "values",
		} {
			wantBadField(t, g.tryAdd(values), field)
			wantBadField(t, g.update(row, values), field)
		}
		wantBadField(t, g.tryAdd(`{}`), "Must")
	})
}

func TestNumbersKeepEveryDigit(t *testing.T) {
	t.Parallel()
	_, _, g := startGrid(t, `{name: "N", type: NUMBER}`)
	high, low := g.add(`{"N": 9007199254740993.000000000000000000010}`), g.add(`{"N": "9007199254740993"}`)

	g.wantValues(t, `{"N": 9007199254740993.000000000000000000010}`, `{"N": 9007199254740993}`)
	g.wantRows(t, `orderBy: {field: "N"}`, low, high)
	g.wantRows(t, `where: [{field: "N", value: "9007199254740993.00000000000000000001"}]`, high)
	g.wantRows(t, `where: [{field: "N", value: 9007199254740992}]`)
	g.Must(inline(`{ row(id: %v) { values(numbersAsText: true) } }`, low)).Want("row.values.N", "9007199254740993")
	if err := g.try(`mutation { updateRow(rowId: %v, values: {N: 0.12345678901234567890123}) { id } }`, low); err == nil {
		t.Error("a number that is written in the query was rounded without a word")
	}
}

func TestUpdatesMergeAndAStaleVersionIsRefused(t *testing.T) {
	t.Parallel()
	const editors = 6
	var fields string
	for i := range editors {
		fields += fmt.Sprintf(`{name: "F%d", type: NUMBER}`, i)
	}
	_, _, g := startGrid(t, fields)
	row := g.add(`{}`)
	var wg sync.WaitGroup
	for i := range editors {
		wg.Go(func() {
			if err := g.update(row, fmt.Sprintf(`{"F%d": %d}`, i, i)); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	g.wantValues(t, `{"F0": 0, "F1": 1, "F2": 2, "F3": 3, "F4": 4, "F5": 5}`)

	vars := apptest.Vars{"row": row, "values": apptest.Vars{"F0": nil}, "version": editors + 1}
	g.Must(updateRow, vars).Want("updateRow.version", editors+2)
	_, err := g.Do(updateRow, vars)
	apptest.WantReason(t, err, "CONFLICT", "STALE_VERSION")
	g.wantRows(t, `where: [{field: "F0", op: IS_EMPTY}, {field: "F1", value: 1}]`, row)
}

func TestRowsAreArchivedAndRestored(t *testing.T) {
	t.Parallel()
	_, red, g := startGrid(t, `{name: "T", type: TEXT}`)
	row := g.add(`{"T": "kept"}`)
	succeeds(t, g.try(`mutation { archiveRow(rowId: %v) }`, row))

	g.wantRows(t, `search: "kept"`)
	g.wantRows(t, `archived: true`, row)
	apptest.WantCode(t, g.try(`{ row(id: %v) { id } }`, row), "NOT_FOUND")
	apptest.WantCode(t, g.update(row, `{"T": "x"}`), "NOT_FOUND")
	_, err := g.as(red.Member("viewer")).find(`archived: true`)
	wantRequired(t, err, "data:delete")

	succeeds(t, g.try(`mutation { restoreRow(rowId: %v) { id } }`, row))
	g.wantRows(t, `search: "kept"`, row)
}

func TestAnEditorWithoutDataViewLearnsNoValue(t *testing.T) {
	t.Parallel()
	_, red, g := startGrid(t, `{name: "T", type: TEXT}`)
	row := g.add(`{"T": "secret"}`)
	red.NewRole("typist", "data:edit")

	got := red.Member("typist").Must(updateRow, apptest.Vars{"row": row, "values": apptest.Vars{"T": "secret"}})

	got.Want("updateRow", json.RawMessage(`{"values": {}, "version": 2}`))
}

func TestTeamDataLeavesTheChangeFeedAlone(t *testing.T) {
	t.Parallel()
	app, red, _ := startGrid(t, "")
	before := app.Store.DB.FeedEntry.Query().CountX(t.Context())

	g := newGrid(red.Owner.Client, red.Root, everyType)
	row := g.add(`{"Text": "1"}`)
	succeeds(t, g.update(row, `{"Text": "2"}`))
	succeeds(t, g.edit("Text", `type: NUMBER`))
	_, err := g.upload(row, "Scan", "a.txt", "a")
	succeeds(t, err)
	g.load("Text\n3\n", "").Want("imported", 1)
	succeeds(t, g.try(`mutation { archiveRow(rowId: %v) }`, row))

	if after := app.Store.DB.FeedEntry.Query().CountX(t.Context()); after != before {
		t.Errorf("the feed grew from %d to %d entries", before, after)
	}
}

func TestAPageOf50RowsCostsAsManyStatementsAsOneOf5(t *testing.T) {
	t.Parallel()
	app, red, g := startGrid(t, everyType)
	g.load("Text\n"+strings.Repeat("a\n", 51), inline(`cycleId: %v`, newCycle(g.Client, red.Root, "Year"))).Want("imported", 51)
	for _, row := range g.rows(t, "").IDs("nodes.*.id")[:8] {
		_, err := g.upload(row, "Scan", "a.txt", "a")
		succeeds(t, err)
	}
	cost := func(n int) int {
		return len(app.Statements(func() {
			g.Must(inline(`{ table(id: %v) { rows(first: %v, orderBy: {field: "Text"}) { totalCount nodes {
				values cycle { name } table { fields { name } team { name } } file(field: "Scan") { url } files { file { name } } } } } }`, g.id, n))
		}))
	}
	if few, many := cost(5), cost(50); few != many {
		t.Errorf("5 rows took %d statements, and 50 took %d", few, many)
	}
}
