package access

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// Everything is the pattern that matches every permission.
const Everything = "*"

// Permission is a code resolved against one Catalogue.
type Permission struct {
	Code string
	bit  int
}

// Catalogue is the server-wide list of permission codes. It is immutable.
//
// Besides a bit for each code, it has one for each wildcard, which stands for the codes that will
// be added later. Only that wildcard or a wider one sets it, so holding every present code of a
// resource is still less than holding "resource:*".
type Catalogue struct {
	names    []string
	codes    map[string]Permission
	patterns map[string]Set
	modules  []string
}

var codeSyntax = regexp.MustCompile(`^[a-z][a-z0-9_]{0,49}:[a-z][a-z0-9_]{0,49}$`)

// ValidCode reports whether code is written as resource:action.
func ValidCode(code string) bool { return codeSyntax.MatchString(code) }

// ModuleOf returns the resource of a code or of a "resource:*" pattern.
func ModuleOf(code string) string {
	module, _, _ := strings.Cut(code, ":")
	return module
}

// NewCatalogue compiles valid codes, given in any order.
func NewCatalogue(codes []string) *Catalogue {
	c := &Catalogue{codes: map[string]Permission{}, patterns: map[string]Set{}}
	c.add(Everything)
	for _, code := range slices.Compact(slices.Sorted(slices.Values(codes))) {
		module := ModuleOf(code)
		if c.patterns[module+":*"] == nil {
			c.modules = append(c.modules, module)
			c.add(module+":*", Everything)
		}
		c.codes[code] = Permission{Code: code, bit: len(c.names)}
		c.add(code, module+":*", Everything)
	}
	slices.Sort(c.modules)
	return c
}

func (c *Catalogue) add(name string, wildcards ...string) {
	bit := only(len(c.names))
	c.names = append(c.names, name)
	c.patterns[name] = bit
	for _, w := range wildcards {
		c.patterns[w] = c.patterns[w].Union(bit)
	}
}

// Lookup resolves a code. One outside the catalogue is an input error in the named field.
func (c *Catalogue) Lookup(field, code string) (Permission, error) {
	if p, ok := c.codes[code]; ok {
		return p, nil
	}
	return Permission{}, fault.BadInput(field, "%.110q is not a permission.%s", code, Suggest(code, c.Codes(c.All())))
}

// CheckPatterns refuses, as an input error in the named field, anything but a code of the catalogue,
// "resource:*" for one of its resources, or "*".
func (c *Catalogue) CheckPatterns(field string, patterns ...string) error {
	for _, p := range patterns {
		if c.patterns[p] == nil {
			return fault.BadInput(field, "%.110q is not a permission, a resource:* or *.%s", p, Suggest(p, c.names))
		}
	}
	return nil
}

// All returns the set that "*" stands for.
func (c *Catalogue) All() Set { return c.patterns[Everything] }

// Expand returns what the patterns match. An unknown pattern matches nothing.
func (c *Catalogue) Expand(patterns ...string) Set {
	var s Set
	for _, p := range patterns {
		s = s.Union(c.patterns[p])
	}
	return s
}

// Codes lists the codes in the set, sorted.
func (c *Catalogue) Codes(s Set) []string {
	return slices.DeleteFunc(c.describe(s), func(name string) bool { return strings.HasSuffix(name, "*") })
}

// Patterns returns the fewest patterns that match the set and nothing more.
func (c *Catalogue) Patterns(s Set) []string {
	var out []string
	var matched Set
	for bit, name := range c.names {
		if set := c.patterns[name]; !matched.Has(Permission{bit: bit}) && set.Minus(s).IsEmpty() {
			out = append(out, name)
			matched = matched.Union(set)
		}
	}
	return out
}

// Modules lists the resources, sorted.
func (c *Catalogue) Modules() []string { return c.modules }

// describe lists the set's codes and wildcards.
func (c *Catalogue) describe(s Set) []string {
	names := []string{}
	for bit, name := range c.names {
		if s.Has(Permission{bit: bit}) {
			names = append(names, name)
		}
	}
	return names
}

// matching returns the first of the patterns that matches p.
func (c *Catalogue) matching(patterns []string, p Permission) string {
	for _, pattern := range patterns {
		if c.patterns[pattern].Has(p) {
			return pattern
		}
	}
	return ""
}

// Suggest returns ` Did you mean "x"?` for the option nearest to a mistyped word, or nothing if none is near.
func Suggest(word string, options []string) string {
	if len(word) > 200 {
		return ""
	}
	best, least := "", len(word)/3+2
	for _, option := range options {
		if d := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(option)); d < least {
			best, least = option, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" Did you mean %q?", best)
}
