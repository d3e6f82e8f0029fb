// Package access decides who may do what. It is pure: it reads no database and no clock.
// The directive, can, explain, the listings and the escalation rule all ask a View.
package access

import (
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// View is one user in one organization at one moment.
// A View without a Shape stands for an organization that doesn't exist, and allows nothing.
type View struct {
	Shape   *Shape
	Subject *Subject
	Now     time.Time
}

// Team returns the live team with this id, or nil if there is none or the user is an outsider.
func (v View) Team(id uuid.UUID) *Team {
	if !v.Inside() {
		return nil
	}
	if t := v.Shape.Team(id); t != nil && t.live {
		return t
	}
	return nil
}

// Inside reports whether the user is a superuser or has an active membership on the root team.
func (v View) Inside() bool {
	if v.Shape == nil || v.Subject.Disabled {
		return false
	}
	if v.Subject.Superuser {
		return true
	}
	root := v.Subject.on(&v.Shape.rootID)
	return root != nil && root.terms.Active(v.Now)
}

// Can reports whether the user holds p on t. It allocates nothing.
func (v View) Can(t *Team, p Permission) bool { return t != nil && t.live && v.canIfLive(t, p) }

func (v View) canIfLive(t *Team, p Permission) bool {
	if !v.Inside() {
		return false
	}
	if v.Subject.Superuser {
		return true
	}
	for at := t; at != nil; at = at.Parent {
		if h := v.Subject.on(&at.ID); h != nil && v.judge(h, t, p).allows() {
			return true
		}
	}
	return false
}

// Holds is Can for a code that the program itself names.
func (v View) Holds(t *Team, code string) bool { return t != nil && t.live && v.HoldsIfLive(t, code) }

// HoldsIfLive is Holds as if nothing were archived. It decides who may see an archived team's history.
func (v View) HoldsIfLive(t *Team, code string) bool {
	if v.Shape == nil || t == nil {
		return false
	}
	p, ok := v.Shape.Catalogue.codes[code]
	return ok && v.canIfLive(t, p)
}

// judge says what one membership, on t or above it, does for p on t.
func (v View) judge(h *holding, t *Team, p Permission) Outcome {
	role := v.Shape.roles.find(&h.role)
	if outcome := v.obstacle(h, role, t); outcome != "" {
		return outcome
	}
	switch c := v.Shape.Catalogue; {
	case c.matching(h.terms.Deny, p) != "":
		return DeniedByOverride
	case role.on(t.kind).Has(p):
		return GrantedByRole
	case c.matching(h.terms.Allow, p) != "":
		return GrantedByOverride
	}
	return NotInRole
}

// obstacle says why a membership, on t or above it, doesn't count on t, if it doesn't.
func (v View) obstacle(h *holding, role *Role, t *Team) Outcome {
	switch {
	case role == nil:
		return NotInRole
	case !same(&h.team, &t.ID) && !role.Cascades:
		return NotInherited
	case h.terms.Expired(v.Now):
		return Expired
	case h.terms.Suspended:
		return Suspended
	}
	return ""
}

// counting calls fn for each membership that counts on t, nearest first.
func (v View) counting(t *Team, fn func(*holding, *Role)) {
	if !v.Inside() {
		return
	}
	for at := t; at != nil; at = at.Parent {
		if h := v.Subject.on(&at.ID); h != nil {
			if role := v.Shape.roles.find(&h.role); v.obstacle(h, role, t) == "" {
				fn(h, role)
			}
		}
	}
}

// gives returns (the role's grants that fit the kind ∪ allow) − deny.
func (s *Shape) gives(m *Membership, role *Role, kind int) Set {
	return role.on(kind).Union(s.Catalogue.Expand(m.Allow...)).Minus(s.Catalogue.Expand(m.Deny...))
}

// Permissions returns everything that the user holds on t.
func (v View) Permissions(t *Team) Set {
	if t == nil || !t.live || !v.Inside() {
		return nil
	}
	if v.Subject.Superuser {
		return v.Shape.Catalogue.All()
	}
	var held Set
	v.counting(t, func(h *holding, role *Role) { held = held.Union(v.Shape.gives(h.terms, role, t.kind)) })
	return held
}

// Role returns the role of the nearest membership that counts on t, or nil.
func (v View) Role(t *Team) *Role {
	var nearest *Role
	v.counting(t, func(_ *holding, role *Role) {
		if nearest == nil {
			nearest = role
		}
	})
	return nearest
}

// HasAccess reports whether the user is a superuser or has a membership that counts on t.
func (v View) HasAccess(t *Team) bool {
	return t != nil && t.live && v.Inside() && (v.Subject.Superuser || v.Role(t) != nil)
}

// Require returns the team if the user holds the code on it. An outsider gets the same NOT_FOUND,
// naming thing, as for an id that doesn't exist; an insider gets FORBIDDEN, saying what is needed.
func (v View) Require(teamID uuid.UUID, code, thing string) (*Team, error) {
	t := v.Team(teamID)
	if t == nil {
		return nil, fault.NotFound(thing)
	}
	p, err := v.Shape.Catalogue.Lookup("permission", code)
	if err != nil {
		return nil, err
	}
	if v.Can(t, p) {
		return t, nil
	}
	return nil, v.refusal(t, p)
}

func (v View) refusal(t *Team, p Permission) error {
	var current, required any
	has, remedy := "You have no role there", "Ask an administrator for it."
	if r := v.Role(t); r != nil {
		current, has = r.Name, "Your role there is "+r.Name
	}
	if r := v.Shape.SmallestRoleWith(t, p); r != nil {
		required, remedy = r.Name, "Ask an administrator for a role that has it, such as "+r.Name+"."
	}
	return fault.New(fault.CodeForbidden, "This needs %s on the team. %s. %s", p.Code, has, remedy).
		With("required", p.Code).With("currentRole", current).With("requiredRole", required)
}
