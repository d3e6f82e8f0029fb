package access

import (
	"slices"
	"testing"

	"github.com/rolecall-server/rolecall/internal/fault"
)

func TestTheCheckAndItsExplanation(t *testing.T) {
	const rootEnds = ", which ends all access in the organization."
	s := acme()
	for _, c := range []struct {
		memberships, team, code string
		steps                   []Outcome
		summary                 string
	}{
		{"editor@apollo", "apollo", "data:edit", []Outcome{GrantedByRole, NotInherited},
			`Allowed, because the role "editor" on "apollo" grants data:edit.`},
		{"editor@apollo ends", "engine", "data:edit", []Outcome{GrantedByRole, NotInherited},
			`Allowed, because the role "editor" on "apollo" grants data:edit and applies below it, on "engine".`},
		{"editor@apollo", "gemini", "data:edit", []Outcome{NoMembership, NotInherited},
			`Not allowed, because the user is not a member of "gemini" and inherits no role there.`},
		{"editor@engine", "apollo", "data:edit", []Outcome{NoMembership, NotInherited},
			`Not allowed, because the user is not a member of "apollo" and inherits no role there.`},
		{"local@apollo", "engine", "data:edit", []Outcome{NotInherited, NotInherited},
			`Not allowed, because the role "local" on "apollo" doesn't apply to the teams below it.`},
		{"basic@apollo, local@root", "engine", "data:edit", []Outcome{NotInherited, NotInherited},
			`Not allowed, because the role "local" on "root" doesn't apply to the teams below it.`},
		{"mixed@apollo", "apollo", "data:edit", []Outcome{NotInRole, NotInherited},
			`Not allowed, because the role "mixed" on "apollo" doesn't grant data:edit on a team of kind project.`},
		{"mixed@apollo", "engine", "data:edit", []Outcome{GrantedByRole, NotInherited},
			`Allowed, because the role "mixed" on "apollo" grants data:edit and applies below it, on "engine".`},
		{"reader@apollo +data:*", "apollo", "data:edit", []Outcome{GrantedByOverride, NotInherited},
			`Allowed, because the membership on "apollo" has an override that allows data:edit.`},
		{"editor@apollo +data:edit -data:*", "apollo", "data:edit", []Outcome{DeniedByOverride, NotInherited},
			`Not allowed, because the membership on "apollo" has an override that denies data:edit.`},
		{"editor@apollo -data:edit, editor@root", "apollo", "data:edit", []Outcome{DeniedByOverride, GrantedByRole},
			`Allowed, because the role "editor" on "root" grants data:edit and applies below it, on "apollo".`},
		{"editor@apollo suspended", "apollo", "data:edit", []Outcome{Suspended, NotInherited},
			`Not allowed, because the membership on "apollo" is suspended.`},
		{"editor@apollo ended", "apollo", "data:edit", []Outcome{Expired, NotInherited},
			`Not allowed, because the membership on "apollo" ended at 2030-01-02 03:04:05 UTC.`},
		{"reader@apollo suspended, reader@engine", "engine", "data:edit", []Outcome{NotInRole, Suspended, NotInherited},
			`Not allowed, because the role "reader" on "engine" doesn't grant data:edit on a team of kind module.`},
		{"local@apollo suspended", "engine", "data:edit", []Outcome{NotInherited, NotInherited},
			`Not allowed, because the role "local" on "apollo" doesn't apply to the teams below it.`},
		{"editor@apollo, basic@root suspended", "apollo", "data:edit", []Outcome{Suspended},
			`Not allowed, because the membership on "root" is suspended` + rootEnds},
		{"editor@apollo, basic@root ended", "apollo", "data:edit", []Outcome{Expired},
			`Not allowed, because the membership on "root" ended at 2030-01-02 03:04:05 UTC` + rootEnds},
		{"owner@root", "relic", "data:edit", []Outcome{Archived}, `Not allowed, because "old" is archived.`},
	} {
		t.Run(c.memberships+" on "+c.team, func(t *testing.T) {
			v, team, p := member(s, c.memberships), s.named(c.team), s.code(c.code)
			e := v.Explain(team, p)
			var steps []Outcome
			for _, step := range e.Steps {
				steps = append(steps, step.Outcome)
			}
			wantEqual(t, "steps", steps, c.steps)
			wantEqual(t, "summary", e.Summary, c.summary)
			_, refusal := v.Require(team.ID, c.code, "team")
			allowed := slices.ContainsFunc(c.steps, Outcome.allows)
			wantEqual(t, "answers", []bool{v.Can(team, p), v.Holds(team, c.code), v.Permissions(team).Has(p), e.Allowed, refusal == nil},
				slices.Repeat([]bool{allowed}, 5))
		})
	}
}

func TestASuperuserPassesOnLiveTeamsOnly(t *testing.T) {
	s, closed := acme(), acmeOrganization()
	closed.Archived = true
	can := func(s *Shape, subject Subject, team string) bool {
		return View{Shape: s, Subject: &subject}.Holds(s.named(team), "data:edit")
	}
	wantEqual(t, "live", can(s, Subject{Superuser: true}, "engine"), true)
	wantEqual(t, "below an archived team", can(s, Subject{Superuser: true}, "relic"), false)
	wantEqual(t, "archived organization", can(NewShape(s.Catalogue, closed), Subject{Superuser: true}, "root"), false)
	wantEqual(t, "disabled", can(s, Subject{Superuser: true, Disabled: true}, "engine"), false)
}

func TestToAnOutsiderATeamLooksMissing(t *testing.T) {
	s := acme()
	// A membership without one on the root team counts for nothing.
	subject := Subject{}.With(*held("owner@apollo"))
	outsider, nowhere := View{Shape: s, Subject: subject}, View{Subject: subject}
	_, missing := nowhere.Require(idOf("apollo"), "data:view", "team")
	for _, team := range []string{"apollo", "old"} {
		_, err := outsider.Require(idOf(team), "data:view", "team")
		wantEqual(t, "refusal", fault.As(err), fault.As(missing))
		e := outsider.Explain(s.named(team), s.code("data:view"))
		if e.Allowed || e.Summary != nowhere.Explain(nil, Permission{}).Summary || len(e.Steps) != 1 || e.Steps[0].Team != nil {
			t.Errorf("the explanation tells an outsider %+v", e)
		}
	}
}

func TestARefusalNamesTheSmallestRoleThatWouldDo(t *testing.T) {
	_, err := member(acme(), "reader@apollo").Require(idOf("engine"), "data:edit", "team")
	wantEqual(t, "extensions", fault.As(err).Extensions, map[string]any{"required": "data:edit", "currentRole": "reader", "requiredRole": "mixed"})
}

func TestACheckAllocatesNothing(t *testing.T) {
	s := acme()
	v := member(s, "reader@engine +team:* -team:edit, local@apollo ends, editor@root -data:delete")
	team, edit, remove := s.named("engine"), s.code("data:edit"), s.code("data:delete")
	allocations := testing.AllocsPerRun(100, func() {
		if !v.Can(team, edit) || v.Can(team, remove) || !v.Holds(v.Team(team.ID), "team:view") {
			t.Fatal("wrong answer")
		}
	})
	wantEqual(t, "allocations", allocations, 0)
}

func BenchmarkCheck(b *testing.B) {
	s := acme()
	v, team, p := member(s, "reader@engine, local@apollo, editor@root"), s.named("engine"), s.code("data:edit")
	for b.Loop() {
		v.Can(team, p)
	}
}
