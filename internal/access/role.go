package access

import (
	"slices"

	"github.com/google/uuid"
)

// Grant gives what a pattern matches, on teams of one kind or, without a kind, on any.
type Grant struct {
	Pattern  string `json:"pattern"`
	TeamKind string `json:"teamKind,omitempty"`
}

// Fits reports whether the grant applies on a team of this kind.
func (g Grant) Fits(kind string) bool { return g.TeamKind == "" || g.TeamKind == kind }

// Role is a named list of grants.
type Role struct {
	// What a check reads comes first. bits holds a Set of so many words for each kind, in few if they fit.
	bits     []uint64
	words    uint32
	Cascades bool
	few      [4]uint64

	ID                   uuid.UUID
	Name                 string
	System, Owner, Basic bool
	// AssignableOn lists the kinds where the role may be given. Empty means any.
	AssignableOn []string
	Grants       []Grant
}

// on returns what a compiled role gives on the kind with this index.
func (r *Role) on(kind int) Set { return r.bits[kind*int(r.words):][:r.words:r.words] }

// Assignable reports whether the role may be given on a team of this kind.
func (r *Role) Assignable(kind string) bool {
	return len(r.AssignableOn) == 0 || slices.Contains(r.AssignableOn, kind)
}

// Granted returns what the grants give on a team of this kind.
func (c *Catalogue) Granted(grants []Grant, kind string) Set {
	var s Set
	for _, g := range grants {
		if g.Fits(kind) {
			s = s.Union(c.patterns[g.Pattern])
		}
	}
	return s
}

// Compile prepares a role, saved or not, for use with this shape.
func (s *Shape) Compile(r Role) *Role {
	s.compile(&r)
	return &r
}

func (s *Shape) compile(r *Role) {
	words := len(s.Catalogue.All())
	r.words, r.bits = uint32(words), append(r.few[:0], make([]uint64, words*len(s.kinds))...)
	for k, kind := range s.kinds {
		copy(r.on(k), s.Catalogue.Granted(r.Grants, kind))
	}
}

// WithRole returns the shape as it would be if the compiled role replaced the one with its id.
func (s *Shape) WithRole(r *Role) *Shape {
	next, i := *s, slices.Index(s.Roles, s.Role(r.ID))
	next.Roles, next.roles = slices.Clone(s.Roles), slices.Clone(s.roles)
	next.Roles[i], next.roles[i].item = r, r
	return &next
}

// OwnerRole returns the role that holds everything.
func (s *Shape) OwnerRole() *Role {
	return s.Roles[slices.IndexFunc(s.Roles, func(r *Role) bool { return r.Owner })]
}

// BasicRole returns the role that comes with joining.
func (s *Shape) BasicRole() *Role {
	return s.Roles[slices.IndexFunc(s.Roles, func(r *Role) bool { return r.Basic })]
}

// SmallestRoleWith returns the system role with the fewest permissions that could give p on t, or nil.
func (s *Shape) SmallestRoleWith(t *Team, p Permission) *Role {
	var best *Role
	var least int
	for _, r := range s.Roles {
		if !r.System || !r.on(t.kind).Has(p) || !r.reaches(t) {
			continue
		}
		if size := len(s.Catalogue.describe(r.on(t.kind))); best == nil || size < least {
			best, least = r, size
		}
	}
	return best
}

// reaches reports whether the role can be given somewhere that makes it apply on t.
func (r *Role) reaches(t *Team) bool {
	return t != nil && (r.Assignable(t.Kind) || r.Cascades && r.reaches(t.Parent))
}
