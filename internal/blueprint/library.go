package blueprint

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/fault"
)

// Library is the blueprints that a server offers. It is immutable.
type Library struct {
	blueprints  []*Blueprint
	permissions []access.Definition
	catalogue   *access.Catalogue
}

// Load reads the five built-in blueprints and, unless dir is empty, the *.yaml and *.yml files in dir.
// The error lists every mistake, one a line. Expectations are read here, and run by Check.
func Load(dir string) (*Library, error) {
	builtIn, err := readBuiltIn()
	if err != nil {
		return nil, err
	}
	own, err := readFolder(dir)
	if err != nil {
		return nil, err
	}
	return assemble(append(builtIn, own...))
}

// assemble reads the files in two passes, because "except" needs the codes of them all.
func assemble(files []*file) (*Library, error) {
	byName := map[string]*file{}
	for _, f := range files {
		if !f.readDeclarations() {
			continue
		}
		if other := byName[f.blueprint.Name]; other != nil && !other.builtIn {
			f.fail(1, "%s is also named %q. Rename one of them.", other.path, f.blueprint.Name)
		}
		byName[f.blueprint.Name] = f
	}
	l := &Library{}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		l.blueprints = append(l.blueprints, byName[name].blueprint)
	}
	l.gatherPermissions()

	var errs []error
	for _, f := range files {
		// A replaced built-in may name codes that have left the catalogue with it.
		if f.blueprint != nil && (!f.builtIn || byName[f.blueprint.Name] == f) {
			f.readRoles(l.catalogue)
			f.readExpectations()
		}
		errs = append(errs, f.err())
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return l, nil
}

func (l *Library) gatherPermissions() {
	l.permissions = slices.Clone(access.Builtin)
	seen := map[string]bool{}
	for _, b := range l.blueprints {
		for _, d := range b.Permissions {
			if !seen[d.Code] {
				seen[d.Code] = true
				l.permissions = append(l.permissions, d)
			}
		}
	}
	l.catalogue = catalogueOf(l.permissions)
}

// Get returns the blueprint with this name, or an input error that lists the names.
func (l *Library) Get(name string) (*Blueprint, error) {
	var names []string
	for _, b := range l.blueprints {
		if b.Name == name {
			return b, nil
		}
		names = append(names, b.Name)
	}
	return nil, fault.BadInput("blueprint", "There is no blueprint %.60q.%s Choose one of %s.",
		name, access.Suggest(name, names), strings.Join(names, ", "))
}

// All returns the blueprints, sorted by name.
func (l *Library) All() []*Blueprint { return slices.Clone(l.blueprints) }

// Permissions returns access.Builtin and then every blueprint's codes, each once. A code that
// several blueprints declare has the label that the first of them gives it.
func (l *Library) Permissions() []access.Definition { return slices.Clone(l.permissions) }

// Check runs every expectation through the evaluator, and counts those that hold.
// The error lists each code that went the wrong way.
func (l *Library) Check() (passed int, err error) {
	var errs []error
	for _, b := range l.blueprints {
		for _, e := range b.expectations {
			if err := e.check(b, l.catalogue); err != nil {
				errs = append(errs, err)
			} else {
				passed++
			}
		}
	}
	return passed, errors.Join(errs...)
}
