package access

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// FuzzPattern wants any text to be either refused, and then to match nothing, or to match exactly
// what comparing strings says. The catalogue takes one fuzzed code, and spans several words.
func FuzzPattern(f *testing.F) {
	for _, pattern := range []string{"*", "data:*", "data:view", "dat:*", "data:", "*:view", "*:*", "Data:View", "data:view ", "data:v*", "", "\x00"} {
		f.Add(pattern, "dat:view")
		f.Add(pattern, "data0:view_all")
	}
	var filler []string
	for i := range 100 {
		filler = append(filler, fmt.Sprintf("b%d:do%d", i/10, i))
	}
	f.Fuzz(func(t *testing.T, pattern, code string) {
		codes := slices.Clone(filler)
		if ValidCode(code) {
			codes = append(codes, code)
		}
		c := builtinCatalogue(codes...)
		want := slices.DeleteFunc(c.Codes(c.All()), func(code string) bool {
			resource, _, _ := strings.Cut(code, ":")
			return pattern != "*" && pattern != code && pattern != resource+":*"
		})
		set := c.Expand(pattern)
		wantEqual(t, "codes", c.Codes(set), want)
		wantEqual(t, "refused", fault.Is(c.CheckPatterns("grants", pattern), fault.CodeBadInput), len(want) == 0)
		if len(want) > 0 {
			wantEqual(t, "patterns", c.Patterns(set), []string{pattern})
		}
		_, err := c.Lookup("permission", pattern)
		wantEqual(t, "is a code", err == nil, slices.Contains(want, pattern))
	})
}

func TestAMistypedCodeGetsASuggestion(t *testing.T) {
	_, err := builtinCatalogue().Lookup("permission", "contracts:veiw")
	wantEqual(t, "message", err.Error(), `"contracts:veiw" is not a permission. Did you mean "contract:view"?`)
}

func TestPrivilegesSumUpASetByModule(t *testing.T) {
	c := NewCatalogue([]string{"data:view", "data:edit", "document:view", "job:run"})
	for patterns, want := range map[string]string{
		"":                        "NONE NONE NONE",
		"data:edit":               "NONE NONE NONE",
		"data:view document:view": "VIEW VIEW NONE",
		"data:view data:edit":     "MANAGE NONE NONE",
		"document:* job:run":      "NONE MANAGE MANAGE",
		"*":                       "MANAGE MANAGE MANAGE",
	} {
		var got []string
		for _, mp := range c.Privileges(c.Expand(strings.Fields(patterns)...)) {
			got = append(got, string(mp.Privilege))
		}
		wantEqual(t, patterns, strings.Join(got, " "), want)
	}
}

func TestAPolicyChangesOneModuleOnOneKind(t *testing.T) {
	s := acme()
	c := s.Catalogue
	for _, r := range s.Roles {
		for _, privilege := range []Privilege{PrivilegeNone, PrivilegeView, PrivilegeManage} {
			mp := ModulePrivilege{"data", privilege}
			grants := s.WithPolicy(r.Grants, "module", mp)
			for _, kind := range s.KindNames() {
				want := c.Granted(r.Grants, kind)
				if kind == "module" {
					want = want.Minus(c.Expand("data:*")).Union(c.Expand(mp.Pattern()))
				}
				wantEqual(t, fmt.Sprint(r.Name, mp, kind), c.Codes(c.Granted(grants, kind)), c.Codes(want))
			}
		}
	}
}
