package apitest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

func TestSearchFindsWholeWordsWhateverTheirCaseAndAccents(t *testing.T) {
	t.Parallel()
	const hostile = `x'); DROP TABLE data_rows; -- ?`
	_, red, g := startGrid(t, `{name: "A", type: TEXT}, {name: "N", type: NUMBER}, `+inline(`{name: %v, type: TEXT}`, hostile))
	cafe := g.add(`{"A": "Café in der Straße", "` + hostile + `": "ŁÓDŹ, or not"}`)
	tokyo := g.add(`{"A": "東京の本社 ΟΔΌΣ o'brien@example.com", "N": 42}`)
	long := g.add(`{"A": "` + strings.Repeat("z", 5000) + ` the cafe\u0301"}`)
	newGrid(g.Client, red.Root, `{name: "A", type: TEXT}`).add(`{"A": "cafe"}`)

	for search, want := range map[string][]uuid.UUID{
		"CAFE": {cafe, long}, "cafè strasse": {cafe}, "lodz café": {cafe}, "the": {long}, "東京": {tokyo}, "οδος": {tokyo},
		"O'Brien@example.com": {tokyo}, "  ": {cafe, tokyo, long}, "caf": nil, "cafe 東京": nil, "42": nil,
		"OR": {cafe}, "NOT cafe": {cafe}, `"cafe*`: {cafe, long}, "caf:*": nil, "!cafe & (the | \\": {long}, "NEAR(a b)": nil, "*": nil, "\x00": nil, hostile: nil,
	} {
		got := g.Must(`query($id: ID!, $search: String) { table(id: $id) { rows(search: $search) { totalCount nodes { id } } } }`, apptest.Vars{"id": g.id, "search": search})
		if ids := got.IDs("table.rows.nodes.*.id"); !slices.Equal(ids, want) || got.Int("table.rows.totalCount") != len(want) {
			t.Errorf("searching for %q found %v, want %v", search, got, want)
		}
	}
	g.wantRows(t, inline(`search: "cafe", where: [{field: %v, op: CONTAINS, value: "odz,"}], orderBy: {field: %v}`, hostile, hostile), cafe)
	g.wantRows(t, `where: [{field: "A", op: CONTAINS, value: "%"}]`)
	succeeds(t, g.update(cafe, `{"A": "tea"}`))
	g.wantRows(t, `search: "cafe"`, long)
	g.wantRows(t, `search: "tea lodz"`, cafe)
}

// ranked lists some values of each field in their order. Those in one group are equal.
var ranked = map[string][][]string{
	"Text": {{" z"}, {"10"}, {"9"}, {"a", "A", "á"}, {"a b"}, {"a-b"}, {"ab"}, {"Øl", "ol"}, {"Z"}, {strings.Repeat("z", 3000)}, {"я"}, {"東"}},
	"Number": {{"-100"}, {"-1.5"}, {"-1", "-1.0"}, {"-0.001"}, {"0", "0.00"}, {"0.1"}, {"0.10000000000000000001"}, {"2"}, {"10"},
		{"9007199254740992"}, {"9007199254740993"}},
	"Flag": {{"false"}, {"true"}},
	"Day":  {{"0999-12-31"}, {"2029-12-31"}, {"2030-01-02"}},
	"Pick": {{"=blue"}, {"Green"}, {"red"}},
}

// rankedGrid has random rows, with the rank of each value. An empty value's is -1.
type rankedGrid struct {
	grid
	ids   []uuid.UUID
	ranks map[string][]int
}

func newRankedGrid(t *testing.T) rankedGrid {
	_, _, g := startGrid(t, everyType)
	r, random, names := rankedGrid{grid: g, ranks: map[string][]int{}}, rand.New(rand.NewPCG(7, 7)), []string{"Text", "Number", "Flag", "Day", "Pick"}
	var file strings.Builder
	w := sheet.NewWriter(&file)
	succeeds(t, w.Write(names...))
	for range 60 {
		line := make([]string, len(names))
		for i, name := range names {
			rank := max(-1, random.IntN(len(ranked[name])+2)-2)
			if r.ranks[name] = append(r.ranks[name], rank); rank >= 0 {
				line[i] = ranked[name][rank][random.IntN(len(ranked[name][rank]))]
			}
		}
		succeeds(t, w.Write(line...))
	}
	succeeds(t, w.Flush())
	g.load(file.String(), "").Want("errors", []any{})
	r.ids = g.rows(t, "").IDs("nodes.*.id")
	return r
}

// sorted returns the rows that match, in the order of a field.
func (r rankedGrid) sorted(field string, descending bool, match func(i int) bool) (ids []uuid.UUID) {
	var order []int
	for i := range r.ids {
		if match(i) {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := r.ranks[field][i], r.ranks[field][j]
		if (a < 0) != (b < 0) {
			return b - a
		}
		if descending {
			return cmp.Or(b-a, j-i)
		}
		return cmp.Or(a-b, i-j)
	})
	for _, i := range order {
		ids = append(ids, r.ids[i])
	}
	return ids
}

func (r rankedGrid) pages(arguments string, size int) (ids []uuid.UUID) {
	query := `query($id: ID!, $n: Int, $after: String) { table(id: $id) { rows(first: $n, after: $after, ` + arguments + `) { nodes { id } pageInfo { hasNextPage endCursor } } } }`
	for vars := (apptest.Vars{"id": r.id, "n": size}); len(ids) <= len(r.ids); {
		got := r.Must(query, vars).Get("table.rows")
		if ids = append(ids, got.IDs("nodes.*.id")...); !got.Bool("pageInfo.hasNextPage") {
			break
		}
		vars["after"] = got.Str("pageInfo.endCursor")
	}
	return ids
}

func TestPagingByAnyFieldReturnsEveryRowOnceInOrder(t *testing.T) {
	t.Parallel()
	r := newRankedGrid(t)
	for field := range ranked {
		for _, descending := range []bool{false, true} {
			order := fmt.Sprintf(`orderBy: {field: %q, descending: %t}`, field, descending)
			if got := r.pages(order, 7); !slices.Equal(got, r.sorted(field, descending, func(int) bool { return true })) {
				t.Errorf("%s is out of order", order)
			}
			green := r.sorted(field, descending, func(i int) bool { return r.ranks["Pick"][i] == 1 })
			if got := r.pages(order+` search: "green"`, 4); len(green) == 0 || !slices.Equal(got, green) {
				t.Errorf("%s is out of order in a search", order)
			}
		}
	}
	cursor := r.Must(inline(`{ table(id: %v) { rows(first: 1, orderBy: {field: "Day"}) { pageInfo { endCursor } } } }`, r.id)).Str("table.rows.pageInfo.endCursor")
	_, err := r.find(inline(`orderBy: {field: "Text"}, after: %v`, cursor))
	wantBadField(t, err, "after")
}

func TestFiltersAgreeWithTheOrderOfValues(t *testing.T) {
	t.Parallel()
	r := newRankedGrid(t)
	for field, groups := range ranked {
		for _, at := range []int{1, len(groups) / 3, len(groups) - 1} {
			var value any = groups[at][0]
			if field == "Flag" || field == "Number" {
				value = json.RawMessage(groups[at][0])
			}
			for op, holds := range map[string]func(rank int) bool{
				"EQ": func(n int) bool { return n == at }, "NE": func(n int) bool { return n != at },
				"LT": func(n int) bool { return n >= 0 && n < at }, "LTE": func(n int) bool { return n >= 0 && n <= at },
				"GT": func(n int) bool { return n > at }, "GTE": func(n int) bool { return n >= at },
			} {
				got := r.Must(`query($id: ID!, $where: [RowFilter!]) { table(id: $id) { rows(first: 99, where: $where, orderBy: {field: "Day"}) { nodes { id } } } }`,
					apptest.Vars{"id": r.id, "where": []any{apptest.Vars{"field": field, "op": op, "value": value}}})
				if want := r.sorted("Day", false, func(i int) bool { return holds(r.ranks[field][i]) }); !slices.Equal(got.IDs("table.rows.nodes.*.id"), want) {
					t.Errorf("%s %s %s matched other rows than it should", field, op, groups[at][0])
				}
			}
		}
	}
	r.wantRows(t, `where: [{field: "Pick", value: "réd"}]`)
	for filter, field := range map[string]string{
		`field: "Number", op: CONTAINS, value: 1`: "Number", `field: "Day", value: "soon"`: "Day", `field: "Text"`: "Text",
		`field: "Text", op: IS_SET, value: "a"`: "Text", `field: "Scan", value: "a"`: "Scan", `field: "Nope", op: IS_SET`: "Nope",
	} {
		_, err := r.find(`where: [{` + filter + `}]`)
		wantBadField(t, err, field)
	}
}
