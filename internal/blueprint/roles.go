package blueprint

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
)

const (
	basicName    = "basic"
	basicPattern = "organization:view"
)

// readRoles expands "except" against the library's catalogue.
func (f *file) readRoles(library *access.Catalogue) {
	var roles []Role
	names, keys, marks := map[string]int{}, map[string]int{}, map[string]int{}
	entries := f.entries(f.top["roles"], "roles", maxRoles)
	for _, e := range entries {
		r := f.readRole(e, library)
		if f.claim(names, r.Name, e.line, "The role on line %d is also named %q, ignoring case. Rename one.") {
			f.claim(keys, r.Key, e.line, "The role on line %d also has the key %q. Give each role its own key.")
		}
		const marked = "The role on line %d already has %q. Only one role can."
		if r.Basic {
			f.claim(marks, "basic: true", e.line, marked)
		}
		if r.Owner {
			f.claim(marks, "owner: true", e.line, marked)
			roles = slices.Insert(roles, 0, r)
		} else {
			roles = append(roles, r)
		}
	}
	if marks["owner: true"] == 0 {
		line := 1
		if len(entries) > 0 {
			line = entries[0].line
		}
		f.fail(line, `No role is the owner. Give one role "owner: true".`)
	}
	if marks["basic: true"] == 0 {
		if line := cmp.Or(names[basicName], keys[basicName]); line != 0 {
			f.fail(line, `%q is the role that comes with joining. Give this role "basic: true", or give that to another.`, basicName)
		}
		roles = append(roles, Role{
			Key: basicName, Name: basicName, Description: "Comes with joining the organization.",
			Basic: true, AssignableOn: []string{}, Grants: []access.Grant{{Pattern: basicPattern}},
		})
	}
	f.blueprint.Roles = roles
}

// claim notes the line that uses a word, ignoring case, and reports whether it is the first to.
func (f *file) claim(lines map[string]int, word string, line int, format string) bool {
	key := input.Key(word)
	if lines[key] != 0 {
		f.fail(line, format, lines[key], word)
		return false
	}
	lines[key] = line
	return true
}

func (f *file) readRole(e entry, library *access.Catalogue) Role {
	name, err := input.Name("role name", e.name)
	if err != nil {
		f.fail(e.line, "%v", err)
	}
	values := f.fields(e.value, "a role", "key", "description", "owner", "basic", "cascades", "assignableOn", "grants")
	r := Role{
		Key:          cmp.Or(f.text(values["key"], "key", input.Name), name),
		Name:         name,
		Description:  f.text(values["description"], "description", input.Text),
		Owner:        f.flag(values["owner"], "owner", false),
		Basic:        f.flag(values["basic"], "basic", false),
		AssignableOn: []string{},
	}
	switch {
	case r.Owner && r.Basic:
		f.fail(e.line, "One role can't be both the owner and basic. Make two roles.")
	case r.Owner:
		r.Cascades, r.Grants = true, []access.Grant{{Pattern: access.Everything}}
		f.fixed(values, "The owner role always holds everything and cascades, on any kind.")
	case r.Basic:
		// Joining skips the escalation rule, which is safe only while this role gives next to nothing.
		r.Grants = []access.Grant{{Pattern: basicPattern}}
		f.fixed(values, "The basic role always holds only "+basicPattern+" and doesn't cascade.")
	default:
		r.Cascades = f.flag(values["cascades"], "cascades", true)
		r.AssignableOn = f.kinds(values["assignableOn"])
		slices.Sort(r.AssignableOn)
		r.Grants = f.readGrants(values["grants"], library)
	}
	return r
}

func (f *file) fixed(values map[string]*yaml.Node, rule string) {
	for _, key := range []string{"cascades", "assignableOn", "grants"} {
		if n := values[key]; n != nil {
			f.fail(n.Line, "%s Remove %s.", rule, key)
		}
	}
}

// readGrants sorts, so that reordering a file changes no organization.
func (f *file) readGrants(n *yaml.Node, library *access.Catalogue) []access.Grant {
	set := map[access.Grant]bool{}
	for _, item := range items(n) {
		patterns, kinds := f.readGrant(item, library)
		if len(kinds) == 0 {
			kinds = []string{""}
		}
		for _, kind := range kinds {
			for _, pattern := range patterns {
				set[access.Grant{Pattern: pattern, TeamKind: kind}] = true
			}
		}
	}
	grants := slices.AppendSeq([]access.Grant{}, maps.Keys(set))
	slices.SortFunc(grants, func(a, b access.Grant) int {
		return cmp.Or(strings.Compare(a.TeamKind, b.TeamKind), strings.Compare(a.Pattern, b.Pattern))
	})
	return grants
}

func (f *file) readGrant(n *yaml.Node, library *access.Catalogue) (patterns, kinds []string) {
	if n.Kind != yaml.MappingNode {
		return f.patterns(n), nil
	}
	values := f.fields(n, "a grant", "allow", "except", "on")
	if len(items(values["allow"])) == 0 {
		f.fail(n.Line, "This grant allows nothing. Write a code such as team:view, with no space, or list codes under allow.")
	}
	patterns, kinds = f.patterns(values["allow"]), f.kinds(values["on"])
	if absent(values["except"]) {
		return patterns, kinds
	}
	allowed := library.Expand(patterns...)
	left := allowed
	for _, item := range items(values["except"]) {
		excepted := library.Expand(f.patterns(item)...)
		if !allowed.IsEmpty() && !excepted.IsEmpty() && allowed.Minus(allowed.Minus(excepted)).IsEmpty() {
			f.fail(item.Line, "%s is not in this grant's allow, so except does nothing. Move it to the grant that allows it.", item.Value)
		}
		left = left.Minus(excepted)
	}
	return library.Patterns(left), kinds
}

// patterns reads a list of codes and wildcards that the file may name.
func (f *file) patterns(n *yaml.Node) []string {
	var patterns []string
	for _, item := range items(n) {
		pattern, ok := f.scalar(item)
		if !ok || f.hopeless() {
			continue
		}
		if err := f.declared.CheckPatterns("grants", pattern); err != nil {
			f.fail(item.Line, "%v A code that isn't built in must be under this file's permissions.", err)
			continue
		}
		patterns = append(patterns, pattern)
	}
	return patterns
}
