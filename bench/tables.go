package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"
)

const (
	fewRows, manyRows = 10_000, 100_000
	rowsQuery         = `query($id: ID!) { table(id: $id) { rows(first: 50 %s) { %s nodes { values } } } }`
)

// rowPage is one way to ask for rows, and the test's own idea of the answer.
type rowPage struct {
	name, arguments string
	match           func(sampleRow) bool
	compare         func(a, b sampleRow) int
	counted         bool
	// bounded pages must not get much slower as the table grows.
	bounded bool
}

var rowPages = []rowPage{
	{name: "unfiltered page", bounded: true},
	{name: "search for a rare word", arguments: `search: "ZURICH"`, match: sampleRow.rare, bounded: true},
	{name: "search for a word in a fifth of the rows", arguments: `search: "open"`, match: sampleRow.open},
	{name: "equal to one value", arguments: `where: [{field: "Name", value: "Customer 7777"}]`, match: func(r sampleRow) bool { return r == 7777 }},
	{name: "equal to a fifth of the rows", arguments: `where: [{field: "Stage", value: "Open"}]`, match: sampleRow.open},
	{name: "range that a tenth of the rows are in", arguments: `where: [{field: "Amount", op: LT, value: 100000}]`, match: func(r sampleRow) bool { return r.amount() < 100_000 }},
	{name: "text that five rows contain", arguments: `where: [{field: "Notes", op: CONTAINS, value: "uric"}]`, match: sampleRow.rare},
	{name: "sorted by a number", arguments: `orderBy: {field: "Amount", descending: true}`, compare: func(a, b sampleRow) int { return b.amount() - a.amount() }},
	{name: "filtered and sorted", arguments: `where: [{field: "Stage", value: "Open"}], orderBy: {field: "Amount"}`,
		match: sampleRow.open, compare: func(a, b sampleRow) int { return a.amount() - b.amount() }},
	{name: "unfiltered page with `totalCount`", counted: true},
}

func (p rowPage) request(t sampleTable) request {
	rows := t.rows()
	if p.match != nil {
		rows = slices.DeleteFunc(rows, func(r sampleRow) bool { return !p.match(r) })
	}
	if p.compare != nil {
		slices.SortFunc(rows, p.compare)
	}
	var field, count string
	if p.counted {
		field, count = "totalCount", fmt.Sprintf(`"totalCount":%d,`, len(rows))
	}
	nodes := strings.Join(mapped(rows[:min(len(rows), 50)], sampleRow.node), ",")
	return graphQL(t.site.adminKey, fmt.Sprintf(rowsQuery, p.arguments, field), vars{"id": t.id}, `{"table":{"rows":{`+count+`"nodes":[`+nodes+`]}}}`)
}

// tables compares a table of 10,000 rows with one of 100,000, each in a database of its own.
func (r *run) tables(ctx context.Context) error {
	var both [2]sampleTable
	for i, rows := range []int{fewRows, manyRows} {
		s, err := r.newSite(ctx, size{organizations: 1, people: 50, membersPerTeam: 20})
		if err == nil {
			both[i], err = s.newTable(ctx, rows)
		}
		if err != nil {
			return err
		}
	}
	var lines [][]string
	for _, p := range rowPages {
		pair := mapped(both[:], func(t sampleTable) *contender {
			c := overHTTP(p.name, t.site.url(), []request{p.request(t)})
			c.workers = 1
			return c
		})
		if err := race(ctx, r.rounds, r.turn/4, pair...); err != nil {
			return err
		}
		growth := median(ratios(pair[1].medians, pair[0].medians))
		lines = append(lines, []string{p.name, millis(pair[0].percentile(50)), millis(pair[1].percentile(50)), number(growth)})
		if p.bounded {
			r.atMost("Time for 100,000 rows ÷ 10,000: "+p.name, 2, growth)
		}
	}
	printTable("A page of 50 rows", []string{"", "10,000 rows, p50", "100,000 rows, p50", "×"}, lines)
	return r.exports(ctx, both)
}

func (r *run) exports(ctx context.Context, both [2]sampleTable) error {
	var lines [][]string
	var peaks [2]float64
	for i, t := range both {
		// A new process, so that its peak is the export's and not the import's.
		if err := t.site.server.restart(ctx); err != nil {
			return err
		}
		t.site.server.peak = 0
		start := time.Now()
		if err := t.export(ctx); err != nil {
			return err
		}
		peaks[i] = t.site.server.peakMegabytes()
		lines = append(lines, []string{number(float64(t.size)), number(float64(t.size) / t.importing.Seconds()), number(float64(t.size) / time.Since(start).Seconds()), number(peaks[i])})
	}
	printTable("CSV", []string{"rows", "imported a second", "exported a second", "peak resident MB of the exporting server"}, lines)
	if peaks[0] > 0 {
		r.atMost("Memory to export 100,000 rows ÷ 10,000", 1.25, peaks[1]/peaks[0])
	}
	return nil
}

// export downloads the table, and checks each line.
func (t sampleTable) export(ctx context.Context) error {
	var answer struct{ Table struct{ ExportURL string } }
	if err := t.site.ask(ctx, graphQL(t.site.adminKey, `query($id: ID!) { table(id: $id) { exportUrl } }`, vars{"id": t.id}, ""), &answer); err != nil {
		return err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, answer.Table.ExportURL, nil)
	if err != nil {
		return err
	}
	resp, err := client.Do(req)
	if err != nil {
		return err
	}
	defer func() { _ = resp.Body.Close() }()
	return t.checkExport(resp.Body)
}

func (t sampleTable) checkExport(body io.Reader) error {
	lines, n := bufio.NewScanner(body), 0
	for lines.Scan(); lines.Scan(); n++ {
		if want := sampleRow(n).line(); lines.Text() != want {
			return fmt.Errorf("exported %q, want %q", lines.Text(), want)
		}
	}
	if n != t.size {
		return fmt.Errorf("exported %d rows of %d", n, t.size)
	}
	return lines.Err()
}
