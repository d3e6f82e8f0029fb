package access

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/google/uuid"
)

var now = time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)

func idOf(name string) uuid.UUID { return uuid.NewSHA1(uuid.Nil, []byte(name)) }

func builtinCatalogue(more ...string) *Catalogue {
	for _, d := range Builtin {
		more = append(more, d.Code)
	}
	return NewCatalogue(more)
}

// roleOf takes grants as "pattern" or "pattern@kind".
func roleOf(name string, cascades bool, grants ...string) *Role {
	r := &Role{ID: idOf(name), Name: name, System: true, Cascades: cascades, Owner: name == "owner", Basic: name == "basic"}
	for _, g := range grants {
		pattern, kind, _ := strings.Cut(g, "@")
		r.Grants = append(r.Grants, Grant{pattern, kind})
	}
	return r
}

// acme is this tree, in which "old" is archived:
//
//	root ─┬─ apollo (project) ── engine (module)
//	      ├─ gemini (project)
//	      └─ old (project) ── relic (module)
func acme() *Shape { return NewShape(builtinCatalogue(), acmeOrganization()) }

func acmeOrganization() Organization {
	team := func(name, kind, parent string) *Team {
		return &Team{ID: idOf(name), ParentID: idOf(parent), Name: name, Kind: kind, Archived: name == "old"}
	}
	return Organization{
		ID:    idOf("acme"),
		Kinds: []Kind{{"project", []string{RootKind}}, {"module", []string{"project"}}},
		Teams: []*Team{
			{ID: idOf("root"), Name: "root", Kind: RootKind},
			team("apollo", "project", "root"), team("engine", "module", "apollo"), team("gemini", "project", "root"),
			team("old", "project", "root"), team("relic", "module", "old"),
		},
		Roles: []*Role{
			roleOf("owner", true, "*"), roleOf("basic", false, "organization:view"),
			roleOf("editor", true, "data:*"), roleOf("local", false, "data:*"), roleOf("reader", true, "data:view"),
			roleOf("listed", true, "data:view", "data:create", "data:edit", "data:delete"),
			roleOf("mixed", true, "data:view", "data:edit@module"),
		},
	}
}

// held reads a membership such as "editor@apollo +team:view -data:delete suspended". "ends" means in
// an hour, and "ended" this instant.
func held(text string) *Membership {
	words := strings.Fields(text)
	role, team, _ := strings.Cut(words[0], "@")
	m := &Membership{TeamID: idOf(team), RoleID: idOf(role)}
	for _, word := range words[1:] {
		switch {
		case word[0] == '+':
			m.Allow = append(m.Allow, word[1:])
		case word[0] == '-':
			m.Deny = append(m.Deny, word[1:])
		case word == "suspended":
			m.Suspended = true
		case word == "ends":
			m.ExpiresAt = now.Add(time.Hour)
		case word == "ended":
			m.ExpiresAt = now
		default:
			panic(word)
		}
	}
	return m
}

// member takes memberships between commas, and adds the basic one unless one is on the root.
func member(s *Shape, memberships string) View {
	if !strings.Contains(memberships, "@root") {
		memberships += ", basic@root"
	}
	var all []Membership
	for text := range strings.SplitSeq(memberships, ",") {
		all = append(all, *held(text))
	}
	return View{Shape: s, Subject: Subject{Person: true}.With(all...), Now: now}
}

func (s *Shape) named(team string) *Team { return s.Team(idOf(team)) }

func (s *Shape) code(code string) Permission { return s.Catalogue.codes[code] }

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s -want +got:\n%s", what, diff)
	}
}
