package blueprint

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
)

// Limits on one blueprint.
const (
	maxPermissions = 1000
	maxKinds       = 50
	maxRoles       = 100
)

const identifierRule = "Use up to 50 lower-case letters, digits, _ and -, starting with a letter."

var identifier = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,49}$`)

// readDeclarations reads the name, codes and kinds. It reports whether the file is worth reading on.
func (f *file) readDeclarations() bool {
	if len(f.mistakes) > 0 {
		return false
	}
	root := f.document()
	if root == nil {
		return false
	}
	f.top = f.fields(root, "a blueprint", "name", "description", "permissions", "kinds", "roles", "expectations")
	f.blueprint = &Blueprint{
		Name:        f.readName(),
		Description: f.text(f.top["description"], "description", input.Text),
		Permissions: f.readPermissions(),
		path:        f.path,
	}
	f.declared = catalogueOf(slices.Concat(access.Builtin, f.blueprint.Permissions))
	f.readKinds()
	return true
}

func (f *file) readName() string {
	name, line := strings.TrimSuffix(filepath.Base(f.path), filepath.Ext(f.path)), 1
	if given := f.text(f.top["name"], "name", input.Name); given != "" {
		name, line = given, f.top["name"].Line
	}
	if !identifier.MatchString(name) {
		f.fail(line, "%.60q can't name a blueprint. %s", name, identifierRule)
	}
	return name
}

// readPermissions passes over a built-in code, so that a file survives a release that adopts one of its codes.
func (f *file) readPermissions() []access.Definition {
	definitions := []access.Definition{}
	for _, e := range f.entries(f.top["permissions"], "permissions", maxPermissions) {
		if !access.ValidCode(e.name) {
			f.fail(e.line, `%.110q is not a permission code. Write resource:action in lower case, as in "ticket:view: View tickets".`, e.name)
			continue
		}
		if absent(e.value) {
			f.fail(e.line, `%s has no label. Add one, as in "ticket:view: View tickets".`, e.name)
		}
		label := f.text(e.value, "label", input.Name)
		if !slices.ContainsFunc(access.Builtin, func(d access.Definition) bool { return d.Code == e.name }) {
			definitions = append(definitions, access.Definition{Code: e.name, Name: label})
		}
	}
	return definitions
}

func (f *file) readKinds() {
	b := f.blueprint
	b.Kinds = []access.Kind{}
	var entries []entry
	for _, e := range f.entries(f.top["kinds"], "kinds", maxKinds) {
		switch {
		case e.name == access.RootKind:
			f.fail(e.line, "%q is the root team's kind, which every blueprint has. Remove it from kinds.", e.name)
		case !identifier.MatchString(e.name):
			f.fail(e.line, "%.60q can't name a kind. %s", e.name, identifierRule)
		default:
			entries = append(entries, e)
			b.Kinds = append(b.Kinds, access.Kind{Name: e.name, Under: []string{access.RootKind}})
		}
	}
	// An unknown parent leaves the kind under the root, so that one slip is one mistake.
	for i, e := range entries {
		if under := f.kinds(f.fields(e.value, "a kind", "under")["under"]); len(under) > 0 {
			b.Kinds[i].Under = under
		}
	}
	for _, e := range entries {
		if b.descent(access.RootKind, e.name) == nil {
			f.fail(e.line, "No team of kind %q could be created, because no chain of kinds leads to it from the root. Add %s to its under.",
				e.name, access.RootKind)
		}
	}
}

// kinds reads a list of known kinds. An empty list is refused, since it would come to mean any kind.
func (f *file) kinds(n *yaml.Node) []string {
	if n != nil && len(items(n)) == 0 {
		f.fail(n.Line, "This list of kinds is empty. Name a kind, or leave the key out.")
	}
	var names []string
	for _, item := range items(n) {
		if name := f.kind(item); name != "" {
			names = append(names, name)
		}
	}
	return access.Distinct(names)
}

// kind returns a known kind, or nothing after a mistake.
func (f *file) kind(n *yaml.Node) string {
	known := []string{access.RootKind}
	for _, k := range f.blueprint.Kinds {
		known = append(known, k.Name)
	}
	name, ok := f.scalar(n)
	if ok && !slices.Contains(known, name) {
		f.fail(n.Line, "%.60q is not a kind of this blueprint.%s", name, choose(name, known))
		return ""
	}
	return name
}

// descent returns the kinds of the shortest chain of teams that starts directly under a team of one
// kind and ends in a team of the other, or nil if there is none.
func (b *Blueprint) descent(from, to string) []string {
	chains := map[string][]string{}
	for queue := []string{from}; len(queue) > 0 && chains[to] == nil; queue = queue[1:] {
		for _, k := range b.Kinds {
			if chains[k.Name] == nil && slices.Contains(k.Under, queue[0]) {
				chains[k.Name] = []string{k.Name}
				if queue[0] != from {
					chains[k.Name] = slices.Concat(chains[queue[0]], chains[k.Name])
				}
				queue = append(queue, k.Name)
			}
		}
	}
	return chains[to]
}
