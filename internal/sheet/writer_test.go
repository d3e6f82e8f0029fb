package sheet_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rolecall-server/rolecall/internal/sheet"
)

func export(t *testing.T, rows ...[]string) string {
	t.Helper()
	var out bytes.Buffer
	w := sheet.NewWriter(&out)
	for _, row := range rows {
		if err := w.Write(row...); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWriterKeepsFormulasAsText(t *testing.T) {
	got := export(t, []string{"a", "b"}, []string{"=1", "+1", "-1", "@a", "\ta", "\ra", " =1", "a=1", "'t", `"`, "\x00\xff"})
	if want := "\ufeffa,b\r\n'=1,'+1,'-1,'@a,\"'\ta\",\"'\ra\",' =1,a=1,'t,\"\"\"\",\ufffd\ufffd\r\n"; got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func FuzzExportReadsBackUnchanged(f *testing.F) {
	for _, cell := range []string{"", " ", "'", "''", "=1+1", "'=1", "''-", "a\r\nb", "\r", " a ", `"a"`, "a;b", "\ufeff", "é", "\x1a", "-b"} {
		f.Add(cell, "")
		f.Add("a", cell)
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		if !utf8.ValidString(a) || !utf8.ValidString(b) || strings.Contains(a+b, "\x00") {
			t.Skip("not text")
		}
		for _, header := range [][]string{{"a"}, {"a", "-b"}} {
			file := export(t, header, []string{a, b}[:len(header)])
			wantNoFormula(t, file)
			r, err := sheet.NewReader(strings.NewReader(file), sheet.Options{Columns: []sheet.Column{{Name: "a"}, {Name: "-b"}}[:len(header)]})
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for row, err := range r.Rows() {
				if err != nil || row.Err != nil {
					t.Fatal(err, row.Err)
				}
				got = append(got, []string{row.Get("a"), row.Get("-b")}[:len(header)]...)
			}
			if want := []string{a, b}[:len(header)]; !slices.Equal(got, want) {
				t.Fatalf("%q reads as %q, want %q", file, got, want)
			}
		}
	})
}

func wantNoFormula(t *testing.T, file string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(file, "\ufeff"))).ReadAll()
	if err != nil {
		t.Fatalf("%q is not standard CSV: %v", file, err)
	}
	for _, cell := range slices.Concat(rows...) {
		if strings.IndexAny(cell, "=+-@\t\r") == 0 {
			t.Fatalf("%q could run as a formula", cell)
		}
	}
}
