package sheet

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rolecall-server/rolecall/internal/input"
)

// spellings go from strict to loose, so that columns with similar names stay apart.
var spellings = [...]func(string) string{
	func(s string) string { return s },
	func(s string) string { return input.Key(strings.TrimSpace(s)) },
	looseKey,
}

func looseKey(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.White_Space, unicode.Pd, unicode.Cf) || r >= '\u0300' && r <= '\u036f' || strings.ContainsRune("_.*:#()", r) {
			return -1
		}
		return r
	}, norm.NFD.String(input.Key(s)))
}

// names finds the Column.Name for a heading. A key that two columns share maps to "".
type names [len(spellings)]map[string]string

func newNames(columns []Column) names {
	var n names
	for i, spell := range spellings {
		n[i] = map[string]string{}
		for _, c := range columns {
			for _, alias := range append([]string{c.Name}, c.Aliases...) {
				key := spell(alias)
				if other, taken := n[i][key]; taken && other != c.Name {
					n[i][key] = ""
				} else if key != "" {
					n[i][key] = c.Name
				}
			}
		}
	}
	return n
}

// Matcher returns a function that gives the Column.Name for a heading, or "", as a Reader matches them.
func Matcher(columns []Column) func(heading string) string { return newNames(columns).find }

func (n names) find(heading string) string {
	const longest = 4 * input.MaxName
	if heading == "" || len(heading) > longest {
		return ""
	}
	for i, spell := range spellings {
		if name := n[i][spell(heading)]; name != "" {
			return name
		}
	}
	return ""
}
