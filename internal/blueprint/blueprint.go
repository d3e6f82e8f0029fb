// Package blueprint reads the YAML files that say which permissions, team kinds and system roles
// a new organization gets. It touches no database. docs/blueprints.md describes the format.
package blueprint

import "github.com/rolecall-server/rolecall/internal/access"

// Default names the blueprint of an organization that chooses none.
const Default = "standard"

// Blueprint is one access model. It is shared, so callers must not change it.
type Blueprint struct {
	Name, Description string
	// Permissions lists the codes that it adds to access.Builtin.
	Permissions []access.Definition
	// Kinds is in the file's order, and leaves out the root's kind.
	Kinds []access.Kind
	// Roles holds exactly one Owner, which comes first, and one Basic.
	Roles []Role

	path         string
	expectations []expectation
}

// Role is a system role, of which each organization gets a copy.
type Role struct {
	// Key identifies the role across renames. It is the name unless the file gives one.
	Key                    string
	Name, Description      string
	Owner, Basic, Cascades bool
	// AssignableOn is sorted and never nil. Empty means any kind.
	AssignableOn []string
	// Grants is sorted by kind and then pattern, has no repeats, and is never nil.
	Grants []access.Grant
}

// compiled returns the role in the evaluator's terms, without an id.
func (r Role) compiled() *access.Role {
	return &access.Role{
		Name: r.Name, System: true, Owner: r.Owner, Basic: r.Basic,
		Cascades: r.Cascades, AssignableOn: r.AssignableOn, Grants: r.Grants,
	}
}

func catalogueOf(definitions []access.Definition) *access.Catalogue {
	codes := make([]string, len(definitions))
	for i, d := range definitions {
		codes[i] = d.Code
	}
	return access.NewCatalogue(codes)
}
