package access

import (
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// reach is what applies on a team (index 0) and on each kind of team that is, or may later be,
// below it. Judging by kind means that a cascading role takes a cascading role, whatever teams
// exist today, and that the cost doesn't grow with the tree.
type reach []Set

// reach returns what a membership that counts on t gives there and below.
func (s *Shape) reach(m *Membership, role *Role, t *Team) reach {
	r := make(reach, 1+len(s.below[t.kind]))
	r[0] = s.gives(m, role, t.kind)
	if role.Cascades {
		for i, kind := range s.below[t.kind] {
			r[1+i] = s.gives(m, role, kind)
		}
	}
	return r
}

// beyond returns the part of wanted that the user doesn't hold. Archived teams count as live,
// since they can be restored.
func (v View) beyond(t *Team, wanted reach) Set {
	if v.Inside() && v.Subject.Superuser {
		return nil
	}
	v.counting(t, func(h *holding, role *Role) {
		for i, held := range v.Shape.reach(h.terms, role, t) {
			wanted[i] = wanted[i].Minus(held)
		}
	})
	var lacking Set
	for _, s := range wanted {
		lacking = lacking.Union(s)
	}
	return lacking
}

// Covers refuses unless the user holds all that the membership gives, wherever it would apply.
// The membership is judged as if it were active.
func (v View) Covers(m *Membership) error {
	t := v.Shape.Team(m.TeamID)
	return v.escalation(v.beyond(t, v.Shape.reach(m, v.Shape.Role(m.RoleID), t)))
}

// CoversEverywhere refuses unless the user holds the code on every team that the organization has or could have.
func (v View) CoversEverywhere(code string) error {
	root := v.Shape.Root
	return v.escalation(v.beyond(root, slices.Repeat(reach{v.Shape.Catalogue.Expand(code)}, 1+len(v.Shape.below[root.kind]))))
}

// CoversEdit refuses unless the user holds all that the membership would gain or lose if its role
// became the compiled one.
func (v View) CoversEdit(m *Membership, edited *Role) error {
	t := v.Shape.Team(m.TeamID)
	before, after := v.Shape.reach(m, v.Shape.Role(m.RoleID), t), v.Shape.reach(m, edited, t)
	for i := range after {
		after[i] = after[i].Minus(before[i]).Union(before[i].Minus(after[i]))
	}
	return v.escalation(v.beyond(t, after))
}

// CoversMove refuses unless the user holds, where t is now, all that the membership would give on t
// once t sits below it.
func (v View) CoversMove(m *Membership, t *Team) error {
	role := v.Shape.Role(m.RoleID)
	if !role.Cascades {
		return nil
	}
	return v.escalation(v.beyond(t, v.Shape.reach(m, role, t)))
}

// CoversRole refuses unless the user's own membership on the root team includes all of a compiled
// role's grants, on each kind where that role could apply.
func (v View) CoversRole(r *Role) error {
	if v.Inside() && v.Subject.Superuser {
		return nil
	}
	var lacking Set
	for _, kind := range v.Shape.kindsReachedBy(r) {
		wanted := r.on(kind)
		v.counting(v.Shape.Root, func(h *holding, own *Role) { wanted = wanted.Minus(v.Shape.gives(h.terms, own, kind)) })
		lacking = lacking.Union(wanted)
	}
	return v.escalation(lacking)
}

func (s *Shape) kindsReachedBy(r *Role) []int {
	var kinds []int
	for k, name := range s.kinds {
		if r.Assignable(name) {
			if kinds = append(kinds, k); r.Cascades {
				kinds = append(kinds, s.below[k]...)
			}
		}
	}
	return kinds
}

// Lasting returns the view without the user's memberships that end before m does. What users give
// themselves is judged by it, so that nobody turns temporary access into lasting access.
// The root membership stays, because its end is the end of m too.
func (v View) Lasting(m *Membership) View {
	v.Subject = v.Subject.With(slices.DeleteFunc(v.Subject.Memberships(), func(own Membership) bool {
		return own.TeamID != v.Shape.Root.ID && m.Outlasts(&own)
	})...)
	return v
}

func (v View) escalation(lacking Set) error {
	if lacking.IsEmpty() {
		return nil
	}
	names := v.Shape.Catalogue.Codes(lacking)
	if len(names) == 0 {
		names = v.Shape.Catalogue.describe(lacking)
	}
	list := strings.Join(names[:min(len(names), 5)], ", ")
	if len(names) > 5 {
		list += " and more"
	}
	return fault.Forbidden("ESCALATION",
		"You can only give, change or remove access that you hold yourself wherever it applies. You lack %s. Ask an owner.", list).
		With("missing", names)
}
