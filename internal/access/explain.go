package access

import (
	"fmt"
	"slices"
	"time"
)

// Outcome is what one step of a check found.
type Outcome string

// The outcomes, named as in the API.
const (
	Superuser         Outcome = "SUPERUSER"
	GrantedByRole     Outcome = "GRANTED_BY_ROLE"
	GrantedByOverride Outcome = "GRANTED_BY_OVERRIDE"
	DeniedByOverride  Outcome = "DENIED_BY_OVERRIDE"
	NotInRole         Outcome = "NOT_IN_ROLE"
	NotInherited      Outcome = "NOT_INHERITED"
	Suspended         Outcome = "SUSPENDED"
	Expired           Outcome = "EXPIRED"
	Archived          Outcome = "ARCHIVED"
	NoMembership      Outcome = "NO_MEMBERSHIP"
)

func (o Outcome) allows() bool {
	return o == Superuser || o == GrantedByRole || o == GrantedByOverride
}

// Step is one fact that a check considered. Team, Role and Pattern are set where they play a part.
type Step struct {
	Outcome Outcome
	Team    *Team
	Role    *Role
	Pattern string
	reason  string
}

// Explanation is a check's answer with its reasons, from the team asked about up to the root.
type Explanation struct {
	Allowed bool
	Summary string
	Steps   []Step
}

// Explain says why the user holds p on t, or why not. For someone with no membership in the
// organization it reads the same as for a team that doesn't exist.
func (v View) Explain(t *Team, p Permission) Explanation {
	e := Explanation{Allowed: v.Can(t, p), Steps: v.steps(t, p)}
	verdict := "Not allowed"
	if e.Allowed {
		verdict = "Allowed"
	}
	e.Summary = fmt.Sprintf("%s, because %s.", verdict, v.decisive(e.Steps, t, p).reason)
	return e
}

// decisive picks the step that grants or, failing that, the one that came nearest to it.
// An obstacle is the reason only if the membership would give p without it.
func (v View) decisive(steps []Step, t *Team, p Permission) Step {
	order := []Outcome{GrantedByRole, GrantedByOverride, DeniedByOverride, Suspended, Expired, NotInRole, NotInherited}
	rank := func(s Step) int {
		i := slices.Index(order, s.Outcome)
		if (s.Outcome == Suspended || s.Outcome == Expired || s.Outcome == NotInherited) && !v.wouldGive(s, t, p) {
			return i + len(order)
		}
		return i
	}
	return slices.MinFunc(steps, func(a, b Step) int { return rank(a) - rank(b) })
}

func (v View) steps(t *Team, p Permission) []Step {
	if step, ok := v.overriding(t, p); ok {
		return []Step{step}
	}
	var steps []Step
	for at := t; at != nil; at = at.Parent {
		if h := v.Subject.on(&at.ID); h != nil {
			steps = append(steps, v.step(h, t, p))
		}
	}
	if !slices.ContainsFunc(steps, func(s Step) bool { return s.Outcome != NotInherited || v.wouldGive(s, t, p) }) {
		reason := fmt.Sprintf("the user is not a member of %q and inherits no role there", t.Name)
		steps = slices.Insert(steps, 0, Step{Outcome: NoMembership, Team: t, reason: reason})
	}
	return steps
}

// wouldGive reports whether the step's membership would give p on t if it counted there.
func (v View) wouldGive(s Step, t *Team, p Permission) bool {
	return v.Shape.gives(v.Subject.On(s.Team.ID), s.Role, t.kind).Has(p)
}

// overriding finds what settles the check before any role is looked at.
func (v View) overriding(t *Team, p Permission) (Step, bool) {
	outsider := Step{Outcome: NoMembership, reason: "the user is not in this team's organization, or there is no such team"}
	if t == nil || v.Shape == nil {
		return outsider, true
	}
	root := v.Subject.on(&v.Shape.Root.ID)
	switch {
	case root == nil && !v.Subject.Superuser:
		return outsider, true
	case v.Subject.Disabled:
		return Step{Outcome: Suspended, reason: "the user's account is disabled"}, true
	case !v.Inside():
		step := v.step(root, v.Shape.Root, p)
		step.reason += ", which ends all access in the organization"
		return step, true
	case !t.live:
		for t.Parent != nil && !t.Parent.live {
			t = t.Parent
		}
		return Step{Outcome: Archived, Team: t, reason: fmt.Sprintf("%q is archived", t.Name)}, true
	case v.Subject.Superuser:
		return Step{Outcome: Superuser, reason: "the user is a superuser"}, true
	}
	return Step{}, false
}

func (v View) step(h *holding, t *Team, p Permission) Step {
	c, at, role, m := v.Shape.Catalogue, v.Shape.Team(h.team), v.Shape.Role(h.role), h.terms
	s := Step{Outcome: v.judge(h, t, p), Team: at, Role: role}
	membership := fmt.Sprintf("the membership on %q", at.Name)
	if role == nil {
		s.reason = membership + " has no role"
		return s
	}
	held := fmt.Sprintf("the role %q on %q", role.Name, at.Name)
	switch s.Outcome {
	case GrantedByRole:
		i := slices.IndexFunc(role.Grants, func(g Grant) bool { return g.Fits(t.Kind) && c.patterns[g.Pattern].Has(p) })
		s.Pattern, s.reason = role.Grants[i].Pattern, held+" grants "+p.Code
	case GrantedByOverride:
		s.Pattern, s.reason = c.matching(m.Allow, p), membership+" has an override that allows "+p.Code
	case DeniedByOverride:
		s.Pattern, s.reason = c.matching(m.Deny, p), membership+" has an override that denies "+p.Code
	case NotInherited:
		s.reason = held + " doesn't apply to the teams below it"
	case Suspended:
		s.reason = membership + " is suspended"
	case Expired:
		s.reason = membership + " ended at " + m.ExpiresAt.UTC().Format(time.DateTime) + " UTC"
	default:
		s.reason = fmt.Sprintf("%s doesn't grant %s on a team of kind %s", held, p.Code, t.Kind)
	}
	if s.Outcome.allows() && at != t {
		s.reason += fmt.Sprintf(" and applies below it, on %q", t.Name)
	}
	return s
}
