package cell_test

import (
	"bytes"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/cell"
)

var (
	number = cell.Column{Type: cell.Number}
	date   = cell.Column{Type: cell.Date}
)

func randomNumber(r *rand.Rand) string {
	digits := func() (s string) {
		for range 1 + r.IntN(3) {
			s += string("0019"[r.IntN(4)])
		}
		return s
	}
	return fmt.Sprintf("%s%s.%se%d", []string{"", "-"}[r.IntN(2)], digits(), digits(), []int{0, 0, 1, -1, 97, -97}[r.IntN(6)])
}

func TestNumbersKeepTheirValueAndTheirKeysCompareAsTheyDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	read := func() (*big.Rat, string) {
		text := randomNumber(r)
		value, err := number.FromJSON([]byte(`"` + text + `"`))
		want, _ := new(big.Rat).SetString(text)
		if got, ok := new(big.Rat).SetString(value); err != nil || !ok || got.Cmp(want) != 0 {
			t.Fatalf("%s became %s, %v", text, value, err)
		}
		if again, err := number.FromText(value, cell.Style{}); again != value {
			t.Fatalf("%s was read back as %s, %v", value, again, err)
		}
		return want, value
	}
	for range 5000 {
		a, aText := read()
		b, bText := read()
		if got := bytes.Compare(number.Key(aText), number.Key(bText)); got != a.Cmp(b) {
			t.Fatalf("the keys of %s and %s compare as %d", aText, bText, got)
		}
	}
}

// wantRead takes a want that starts with ! for a part of the error.
func wantRead(t *testing.T, c cell.Column, style cell.Style, text, want string) {
	t.Helper()
	got, err := c.FromText(text, style)
	if part, refused := strings.CutPrefix(want, "!"); refused && (err == nil || !strings.Contains(err.Error(), part)) || !refused && got != want {
		t.Errorf("%q in %+v was read as %q, %v; want %q", text, style, got, err, want)
	}
}

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"12.50": "12.50", "12,50": "12.50", "+007": "7", ".5": "0.5", "-0": "0", "1E+3": "1000", "1,5e-2": "0.015", "1.234": "1.234", "0,123": "0.123",
		"1,234.5": "1234.5", "1.234,5": "1234.5", "1\u202f234,5": "1234.5", "1'234.5": "1234.5", "1,234,567": "1234567", "1.234.567": "1234567",
		"12,34,567": "1234567", "−3": "-3", "(3.5)": "-3.5", "3-": "-3", "１２": "12", "1234,567": "1234.567",
		"12,-": "12", "1.234,--": "1234", "1'234.–": "1234", "-12.—": "-12", "12,50-": "-12.50", ",-": "!not a number",
		"1,234": "!ambiguous", "1,2,3": "!not a number", "12 34": "!not a number", "$5": "!not a number", "5%": "!not a number", "-": "!not a number",
		"(-3)": "!not a number", "NaN": "!not a number", "e5": "!not a number", "1e101": "!digits",
	} {
		wantRead(t, number, cell.Style{}, text, want)
	}
	wantRead(t, number, cell.Style{DecimalMark: cell.Comma}, "1.234", "1234")
	wantRead(t, number, cell.Style{DecimalMark: cell.Comma}, "1.5", "!not a number")
	wantRead(t, number, cell.Style{DecimalMark: cell.Point}, "1,234", "1234")
	wantRead(t, number, cell.Style{DoubtPoint: true}, "1.234", "!ambiguous")
}

func TestAColumnSettlesOnlyWhatItProves(t *testing.T) {
	for _, c := range []struct{ others, text, want string }{
		{"2,5", "1,234", "1.234"}, {"2,5", "1.234", "!ambiguous"}, {"2.5", "1,234", "!ambiguous"}, {"2,5 2.5", "1.234", "!ambiguous"},
		{"1.000,5", "1.234", "1234"}, {"1,000,000", "1,234", "1234"}, {"1,000,000", "1.234", "1.234"}, {"1,000,000 2,5", "1,234", "!ambiguous"},
	} {
		var style cell.Style
		for other := range strings.FieldsSeq(c.others) {
			style.Learn(other)
		}
		wantRead(t, number, style, c.text, c.want)
	}
}

func TestDatesAsPeopleWriteThem(t *testing.T) {
	for _, text := range []string{
		"2030-01-31", "2030/1/31", "20300131", "31.01.2030", "31/1/2030", "1/31/2030", "31-Jan-2030", "31st January 2030", "Jan. 31, 2030",
		"Thursday, January 31, 2030", "2030-01-31T00:00:00Z", "2030-01-31 00:00:00.000", "1/31/2030 12:00:00 AM", "2030年1月31日",
	} {
		wantRead(t, date, cell.Style{}, text, "2030-01-31")
	}
	for text, want := range map[string]string{
		"02/02/2030": "2030-02-02", "1 August 2030": "2030-08-01", "01/02/2030": "!day or the month", "1.2.2030": "!day or the month", "31/01/30": "!two digits",
		"2030-02-30": "!not a date", "13/13/2030": "!not a date", "47514": "!not a date", "0000-01-01": "!not a date", "2030-01-31 10:00": "!time of day",
	} {
		wantRead(t, date, cell.Style{}, text, want)
	}
	wantRead(t, date, cell.Style{DateOrder: cell.DayFirst}, "01/02/2030", "2030-02-01")
	wantRead(t, date, cell.Style{DateOrder: cell.MonthFirst}, "01/02/2030", "2030-01-02")
	wantRead(t, date, cell.Style{DateOrder: cell.DayFirst}, "01/13/2030", "!not a date")
}

func TestWords(t *testing.T) {
	for text, want := range map[string]string{
		"İstanbul's ＣＡＦÉ_no.1": "istanbul s cafe no 1", "co\u00adoperate ﬁne": "cooperate fine", "हिन्दी 서울 が": "हिन्दी 서울 が", "東京tower": "東 京 tower", `"*':&|()`: "",
	} {
		if got := cell.Words(text); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%q has the words %q, want %q", text, got, want)
		}
	}
}
