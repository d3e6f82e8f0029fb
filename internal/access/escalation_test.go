package access

import (
	"testing"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// missing returns what an ESCALATION says that the user lacks, or nothing for no error.
func missing(t *testing.T, err error) []string {
	t.Helper()
	if err == nil {
		return nil
	}
	wantEqual(t, "reason", fault.As(err).Extensions["reason"], "ESCALATION")
	return fault.As(err).Extensions["missing"].([]string)
}

var writes = []string{"data:create", "data:delete", "data:edit"}

func TestNobodyGivesWhatTheyLack(t *testing.T) {
	s := acme()
	for name, c := range map[string]struct {
		giver, gift string
		lacks       []string
	}{
		"the same role":                    {"editor@apollo", "editor@apollo", nil},
		"from above":                       {"editor@root", "editor@engine", nil},
		"a larger role":                    {"reader@apollo", "editor@apollo", writes},
		"a larger role, narrowed":          {"reader@apollo", "editor@apollo +data:view -data:*", nil},
		"held on another team":             {"editor@gemini", "reader@apollo", []string{"data:view"}},
		"an override":                      {"editor@apollo", "reader@apollo +team:edit", []string{"team:edit"}},
		"denied to the giver":              {"editor@apollo -data:edit", "listed@apollo", []string{"data:edit"}},
		"denied to both":                   {"editor@apollo -data:edit", "editor@apollo -data:edit", nil},
		"a wildcard for every code":        {"listed@apollo", "editor@apollo", []string{"data:*"}},
		"a wildcard, with each code gone":  {"owner@root -data:*", "editor@apollo -data:view -data:create -data:edit -data:delete", []string{"data:*"}},
		"cascading for local":              {"local@apollo", "reader@apollo", []string{"data:view"}},
		"cascading above teams to come":    {"local@gemini", "reader@gemini", []string{"data:view"}},
		"cascading where nothing can nest": {"local@engine", "editor@engine", nil},
		"a grant on a kind below":          {"reader@apollo", "mixed@apollo", []string{"data:edit"}},
		"from two memberships":             {"reader@apollo, basic@engine +data:edit", "mixed@engine", nil},
		"by a suspended giver":             {"editor@apollo suspended", "reader@apollo", []string{"data:view"}},
		"by a giver whose time is up":      {"editor@apollo, basic@root ended", "reader@apollo", []string{"data:view"}},
		"a suspended gift":                 {"reader@apollo", "editor@apollo suspended", writes},
		"on an archived team":              {"reader@root", "editor@old", writes},
	} {
		t.Run(name, func(t *testing.T) {
			wantEqual(t, "missing", missing(t, member(s, c.giver).Covers(held(c.gift))), c.lacks)
		})
	}
}

func TestAnEditIsJudgedByWhatItChanges(t *testing.T) {
	s := acme()
	edit := func(editor, holder string, r *Role) []string {
		return missing(t, member(s, editor).CoversEdit(held(holder), s.Compile(*r)))
	}
	wantEqual(t, "a gain", edit("reader@root", "reader@apollo", roleOf("reader", true, "data:view", "team:edit")), []string{"team:edit"})
	wantEqual(t, "a loss", edit("reader@root", "editor@apollo", roleOf("editor", true, "data:view")), writes)
	wantEqual(t, "a gain that is denied", edit("reader@root", "reader@apollo -team:*", roleOf("reader", true, "data:view", "team:edit")), nil)
	wantEqual(t, "an override that starts to cascade", edit("editor@root", "local@apollo +team:edit", roleOf("local", true, "data:*")), []string{"team:edit"})
}

func TestARoleIsJudgedOnTheKindsThatItCanReach(t *testing.T) {
	s := acme()
	v, r := member(s, "mixed@root"), roleOf("new", true, "data:edit")
	wantEqual(t, "anywhere", missing(t, v.CoversRole(s.Compile(*r))), []string{"data:edit"})
	r.AssignableOn = []string{"module"}
	wantEqual(t, "on modules", missing(t, v.CoversRole(s.Compile(*r))), nil)
}

func TestAMoveIsJudgedByWhatWouldBeInherited(t *testing.T) {
	s := acme()
	v := member(s, "reader@engine, owner@gemini")
	wantEqual(t, "cascading", missing(t, v.CoversMove(held("editor@gemini"), s.named("engine"))), writes)
	wantEqual(t, "local", missing(t, v.CoversMove(held("local@gemini"), s.named("engine"))), nil)
}

func TestTemporaryAccessCannotBeMadeToLast(t *testing.T) {
	s := acme()
	own := func(giver, gift string) []string {
		return missing(t, member(s, giver).Lasting(held(gift)).Covers(held(gift)))
	}
	wantEqual(t, "for longer", own("editor@apollo ends", "reader@engine"), []string{"data:view"})
	wantEqual(t, "for as long", own("editor@apollo ends", "reader@engine ends"), nil)
	wantEqual(t, "ending with the root membership", own("editor@root ends", "reader@engine"), nil)
}
