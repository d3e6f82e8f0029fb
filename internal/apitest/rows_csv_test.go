package apitest

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestWhatIsExportedImportsBackUnchanged(t *testing.T) {
	t.Parallel()
	const fields = everyType + `, {name: "=a;b, \"c\"", type: TEXT}, {name: "Cycle", type: TEXT}`
	_, red, _ := startGrid(t, "")
	team, random := red.Team("Team"), rand.New(rand.NewPCG(1, 2))
	from, to := newGrid(red.Owner.Client, team, fields), newGrid(red.Owner.Client, team, fields)
	pick := func(values ...any) any { return values[random.IntN(len(values))] }
	cycles := []any{nil, newCycle(from.Client, red.Root, "Year"), newCycle(from.Client, team, "Year"), newCycle(from.Client, team, "-old")}
	text := func() (s string) {
		for range random.IntN(4) {
			s += pick("a", " ", "\r\n", "\n", "\r", "\t", `"`, "'", ",", ";", "=1+1", "-", "@", "é", "\ufeff", "😀", "007").(string)
		}
		return s
	}
	from.add(`{}`)
	for range 50 {
		from.Must(createRow, apptest.Vars{"table": from.id, "cycle": pick(cycles...), "values": apptest.Vars{
			"Text": text(), `=a;b, "c"`: text(), "Cycle": text(), "Flag": pick(nil, true, false), "Day": pick(nil, "2030-01-02", "0001-01-01"),
			"Number": pick(nil, "1.234", "-0.50", "1234", "123456789012345678901234567890.1"), "Pick": pick(nil, "=blue", "réd", "red"),
		}})
	}
	from.add(`{"Text": "Total"}`)
	succeeds(t, from.try(`mutation { archiveCycle(cycleId: %v) }`, cycles[3]))

	exported := from.export(t)
	to.load(exported, "").Want("errors", []any{})

	for _, path := range []string{"nodes.*.values", "nodes.*.cycle"} {
		if got, want := to.rows(t, "").Get(path).String(), from.rows(t, "").Get(path).String(); got != want {
			t.Errorf("imported\n%s\nfrom\n%s", got, want)
		}
	}
	if !strings.Contains(exported, ",'=blue,") || strings.Contains(exported, ",=blue") {
		t.Errorf("a spreadsheet would run a cell of %q", exported)
	}
}

func TestAnExportHasEveryLiveRowOnce(t *testing.T) {
	t.Parallel()
	_, _, g := startGrid(t, `{name: "N", type: NUMBER}`)
	succeeds(t, g.try(`mutation { archiveRow(rowId: %v) }`, g.add(`{"N": 0}`)))
	file := "\ufeffN\r\n"
	for i := range 1000 {
		file += inline("%v\r\n", i+1)
	}
	g.load(file, "").Want("imported", 1000)

	got := g.As("").Get(g.exportURL())

	if got.Body != file || !strings.HasPrefix(got.Header.Get("Content-Disposition"), "attachment") {
		t.Errorf("exported %d bytes with %v, want the %d that were imported", len(got.Body), got.Header, len(file))
	}
}

func TestAnImportIsAllOrNothingAndReportsByLine(t *testing.T) {
	t.Parallel()
	app, _, g := startGrid(t, everyType+`, {name: "Must", type: TEXT, required: true}`)
	app.WantUnchanged(func() {
		got := g.load("Must,Number,Day,Extra,_cycle\n\"two\nlines\",1,2030-01-31\n,\"1,234\",01/02/2030\nb,,,,Never\nc,1,2,3,4,5\n\"open", "")
		got.Want("imported", 0)
		got.Want("errors.*.line", []int{1, 4, 4, 4, 5, 6, 7})
		got.Want("errors.*.field", []any{"Extra", "Number", "Day", "Must", "_cycle", nil, nil})
		if !strings.Contains(got.Str("errors.2.message"), "ambiguous") {
			t.Errorf("the date's error reads %q", got.Str("errors.2.message"))
		}
		g.load("Text\na\n", "").Want("errors.*.line", []int{1})
		g.load("Must,Number\na,1\nTotal,1\n", "").Want("errors.*.line", []int{3})
		g.load("```csv\nMust\na\n```\n", "").Want("errors.*.line", []int{4})
		g.load("Must\na\nb\n", "dryRun: true").Want("imported", 2)
		many := g.load("Must,Flag\n"+strings.Repeat("a,perhaps\n", 150), "")
		many.Want("errorCount", 150)
		many.Want("errors.99.line", 101)
	})
}

func TestAnImportReadsTheSpellingsOfSpreadsheets(t *testing.T) {
	t.Parallel()
	_, _, g := startGrid(t, everyType)

	g.load("number;DAY;flag;pick\n1.234,50;31.01.2030;ja;GREEN\n1.234;2 Feb 2030;0;\n1,234;2030/3/4;;\n", "").Want("errors", []any{})
	g.load("Number;Day\n1.234;01/02/2030\n", "").Want("errors.*.field", []string{"Number", "Day"})
	g.load("Number;Day\n1.234;01/02/2030\n", "decimalMark: POINT, dateOrder: DAY_FIRST").Want("imported", 1)

	g.wantValues(t, `{"Number": 1234.50, "Day": "2030-01-31", "Flag": true, "Pick": "Green"}`, `{"Number": 1234, "Day": "2030-02-02", "Flag": false}`,
		`{"Number": 1.234, "Day": "2030-03-04"}`, `{"Number": 1.234, "Day": "2030-02-01"}`)
}
