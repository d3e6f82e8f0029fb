package blueprint

import (
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
)

// expectation says what the holder of one role can and cannot do on one team.
type expectation struct {
	role Role
	// chain lists the kinds from the root down to that team. The role is given on chain[given].
	chain  []string
	given  int
	claims []claim
}

// claim is the answer expected for every code that a pattern matches.
type claim struct {
	pattern string
	can     bool
	line    int
}

func (f *file) readExpectations() {
	for _, n := range items(f.top["expectations"]) {
		values := f.fields(n, "an expectation", "role", "on", "inheritedFrom", "can", "cannot")
		if absent(values["role"]) || absent(values["on"]) || len(items(values["can"]))+len(items(values["cannot"])) == 0 {
			f.fail(n.Line, "An expectation needs role, on, and codes under can or cannot.")
			continue
		}
		e := expectation{
			role:   f.role(values["role"]),
			claims: append(f.claims(values["can"], true), f.claims(values["cannot"], false)...),
		}
		if e.chain, e.given = f.chain(values["inheritedFrom"], values["on"]); e.chain == nil {
			continue
		}
		if kind := e.chain[e.given]; !e.role.compiled().Assignable(kind) {
			f.fail(n.Line, `The role %q can't be given on %s. To test it from above, write "inheritedFrom: %s".`,
				e.role.Name, kind, e.role.AssignableOn[0])
		}
		f.blueprint.expectations = append(f.blueprint.expectations, e)
	}
}

func (f *file) role(n *yaml.Node) Role {
	name, ok := f.scalar(n)
	key := input.Key(name)
	var names []string
	for _, r := range f.blueprint.Roles {
		if input.Key(r.Name) == key {
			return r
		}
		names = append(names, r.Name)
	}
	if ok && !f.hopeless() {
		f.fail(n.Line, "%.60q is not a role of this blueprint.%s", name, choose(name, names))
	}
	return Role{}
}

func (f *file) claims(n *yaml.Node, can bool) []claim {
	var claims []claim
	for _, item := range items(n) {
		for _, pattern := range f.patterns(item) {
			claims = append(claims, claim{pattern, can, item.Line})
		}
	}
	return claims
}

// chain lays out the teams of an expectation. It returns nil after a mistake.
func (f *file) chain(inheritedFrom, on *yaml.Node) (chain []string, given int) {
	target := f.kind(on)
	source := target
	if inheritedFrom != nil {
		source = f.kind(inheritedFrom)
	}
	if source == "" || target == "" {
		return nil, 0
	}
	chain = append([]string{access.RootKind}, f.blueprint.descent(access.RootKind, source)...)
	if inheritedFrom == nil {
		return chain, len(chain) - 1
	}
	below := f.blueprint.descent(source, target)
	if below == nil {
		f.fail(inheritedFrom.Line, "A team of kind %s can't sit below one of kind %s. Name a kind above it, or remove inheritedFrom.", target, source)
		return nil, 0
	}
	return append(chain, below...), len(chain) - 1
}

func (e expectation) check(b *Blueprint, c *access.Catalogue) error {
	view, team := e.stage(b, c)
	declared := catalogueOf(slices.Concat(access.Builtin, b.Permissions))
	var errs []error
	for _, want := range e.claims {
		// A wildcard stands for this blueprint's codes, so other files can't change the result.
		for _, code := range declared.Codes(declared.Expand(want.pattern)) {
			p, err := c.Lookup("permission", code)
			if err != nil {
				return err
			}
			if view.Can(team, p) == want.can {
				continue
			}
			verb := "cannot"
			if want.can {
				verb = "can"
			}
			errs = append(errs, mistake{b.path, want.line, fmt.Sprintf("Expected that %q %s %s on %s. %s Change the role or the expectation.",
				e.role.Name, verb, code, team.Kind, view.Explain(team, p).Summary)})
		}
	}
	return errors.Join(errs...)
}

// stage builds an organization with the expectation's teams and one member, who has the basic role
// on the root unless the role under test is given there. It returns the lowest team.
func (e expectation) stage(b *Blueprint, c *access.Catalogue) (access.View, *access.Team) {
	role := e.role.compiled()
	basic := b.Roles[slices.IndexFunc(b.Roles, func(r Role) bool { return r.Basic })].compiled()
	role.ID, basic.ID = uuid.New(), uuid.New()
	org := access.Organization{ID: uuid.New(), Kinds: b.Kinds, Roles: []*access.Role{role, basic}}
	var held []access.Membership
	team := &access.Team{}
	for i, kind := range e.chain {
		team = &access.Team{ID: uuid.New(), ParentID: team.ID, Name: kind, Kind: kind}
		org.Teams = append(org.Teams, team)
		m := access.Membership{OrganizationID: org.ID, TeamID: team.ID, RoleID: basic.ID}
		if i == e.given {
			m.RoleID = role.ID
		}
		if i == e.given || i == 0 {
			held = append(held, m)
		}
	}
	member := access.Subject{ID: uuid.New(), Person: true}.With(held...)
	shape := access.NewShape(c, org)
	return access.View{Shape: shape, Subject: member}, shape.Team(team.ID)
}
