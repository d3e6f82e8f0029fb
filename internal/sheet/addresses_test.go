package sheet_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/sheet"
)

// Each piece is "line|name|address", or "line?text" if it is unreadable.
var pasted = map[string]string{
	"a@x.io, b@x.io;c@x.io\r\n\r\nd@x.io e@x.io,\rf@x.io": "1||a@x.io 1||b@x.io 1||c@x.io 3||d@x.io 3||e@x.io 4||f@x.io",
	`Ann Lee <A@x.io>, "Lee, Bo \"B\"" <b@x.io>`:          `1|Ann Lee|A@x.io 1|Lee, Bo "B"|b@x.io`,
	"To: Lee, Ann <a@x.io>; Ng, Bo <b@x.io>":              "1|Lee, Ann|a@x.io 1|Ng, Bo|b@x.io",
	"Lee, Ann <a@x.io>":                                   "1|Lee, Ann|a@x.io",
	"“Lee, Ann” <a@x.io>, 'b@x.io'":                       "1|Lee, Ann|a@x.io 1||b@x.io",
	"MAILTO:a%2Bb@x.io?subject=Hi":                        "1||a+b@x.io",
	"a@x.io<mailto:a@x.io>; Bo [mailto:b@x.io]":           "1||a@x.io 1|Bo|b@x.io",
	"a@x.io (Lee, Ann), Bo (b@x.io)":                      "1|Lee, Ann|a@x.io 1|Bo|b@x.io",
	"Lee, Ann\ta@x.io\nb@x.io\tBo\nc@x.io\td@x.io":        "1|Lee, Ann|a@x.io 2|Bo|b@x.io 3||c@x.io 3||d@x.io",
	"o'neil@x.io, nobody, Bo <b@x.io>":                    "1||o'neil@x.io 1?nobody 1|Bo|b@x.io",
	"ann lee@x.io":                                        "1?ann lee@x.io",
	"Ann <a@x.io> Bo <b@x.io>":                            "1?Ann <a@x.io> Bo <b@x.io>",
	"a@x.io Bo <b@x.io>":                                  "1?a@x.io Bo <b@x.io>",
	"Ann <a@x.io, b@x.io":                                 "1?Ann <a@x.io 1||b@x.io",
	" ,;\n":                                               "",
}

func TestParseAddresses(t *testing.T) {
	for text, want := range pasted {
		var got []string
		for _, a := range sheet.ParseAddresses(text) {
			if a.Email == "" {
				got = append(got, fmt.Sprintf("%d?%s", a.Line, a.Text))
			} else {
				got = append(got, fmt.Sprintf("%d|%s|%s", a.Line, a.Name, a.Email))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func FuzzParseAddressesDropsNoAddress(f *testing.F) {
	for text := range pasted {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		signs, line := 0, 1
		for _, a := range sheet.ParseAddresses(text) {
			if a.Line < line || a.Text == "" || !strings.Contains(text, a.Text) || strings.ContainsAny(a.Email, " \r\n,<>") {
				t.Fatalf("bad piece %+v", a)
			}
			signs, line = signs+strings.Count(a.Text, "@"), a.Line
		}
		if want := strings.Count(text, "@"); signs != want {
			t.Fatalf("the pieces have %d of %d @ signs", signs, want)
		}
	})
}
