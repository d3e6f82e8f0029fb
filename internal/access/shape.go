package access

import (
	"iter"
	"slices"

	"github.com/google/uuid"
)

// RootKind is the kind of every organization's root team.
const RootKind = "organization"

// Kind is a kind of team, and the kinds that it may sit directly under.
type Kind struct {
	Name  string   `json:"name"`
	Under []string `json:"under"`
}

// Team is a node of an organization's tree. NewShape fills in Parent, Children and Depth.
type Team struct {
	// What a check reads comes first, to share a line of the processor's cache.
	ID     uuid.UUID
	Parent *Team
	kind   int
	live   bool

	Archived   bool
	ParentID   uuid.UUID
	Name, Kind string
	Children   []*Team
	// Depth counts the teams above this one.
	Depth int
}

// Live reports that neither the team, nor a team above it, nor the organization is archived.
func (t *Team) Live() bool { return t.live }

// NearestLive returns t or, if it is not live, the nearest team above it that is. Failing that, the root.
func (t *Team) NearestLive() *Team {
	for !t.live && t.Parent != nil {
		t = t.Parent
	}
	return t
}

// Within reports whether t is other or sits below it.
func (t *Team) Within(other *Team) bool {
	for t != nil && t != other {
		t = t.Parent
	}
	return t != nil
}

// Subtree yields t and every team below it, parents first.
func (t *Team) Subtree() iter.Seq[*Team] {
	return func(yield func(*Team) bool) { t.walk(yield) }
}

func (t *Team) walk(yield func(*Team) bool) bool {
	return yield(t) && !slices.ContainsFunc(t.Children, func(c *Team) bool { return !c.walk(yield) })
}

// Organization is what NewShape compiles.
type Organization struct {
	ID       uuid.UUID
	Archived bool
	Kinds    []Kind
	Teams    []*Team
	Roles    []*Role
}

// Shape is an organization without its members: the team tree, and the roles compiled to sets.
// It is immutable. Teams and Roles are sorted by id.
type Shape struct {
	// What a check reads comes first. The indexes lie in the arrays after them if they fit.
	Catalogue *Catalogue
	rootID    uuid.UUID
	teams     index[Team]
	roles     index[Role]
	fewTeams  [12]entry[Team]
	fewRoles  [8]entry[Role]

	Organization
	Root *Team

	// kinds names each kind by its index. below[k] lists the kinds that may sit anywhere below k.
	kinds []string
	below [][]int
}

// NewShape compiles an organization, from copies of its teams and roles.
func NewShape(c *Catalogue, o Organization) *Shape {
	s := &Shape{Organization: o, Catalogue: c}
	s.Teams, s.teams = gather(o.Teams, s.fewTeams[:0], func(t *Team) uuid.UUID { return t.ID })
	s.Roles, s.roles = gather(o.Roles, s.fewRoles[:0], func(r *Role) uuid.UUID { return r.ID })
	s.linkTeams()
	s.indexKinds()
	for _, r := range s.Roles {
		s.compile(r)
	}
	return s
}

func (s *Shape) linkTeams() {
	for _, t := range s.Teams {
		if t.ParentID == uuid.Nil {
			s.Root, s.rootID = t, t.ID
		} else if t.Parent = s.Team(t.ParentID); t.Parent != nil {
			t.Parent.Children = append(t.Parent.Children, t)
		}
	}
	s.Root.live = !s.Archived
	for t := range s.Root.Subtree() {
		if t.Parent != nil {
			t.Depth = t.Parent.Depth + 1
			t.live = t.Parent.live && !t.Archived
		}
	}
}

// indexKinds works out what may sit below each kind, from the declared kinds and the actual tree.
func (s *Shape) indexKinds() {
	s.kinds = []string{RootKind}
	children := map[int][]int{}
	link := func(parent, child string) {
		if p, c := s.indexKind(parent), s.indexKind(child); !slices.Contains(children[p], c) {
			children[p] = append(children[p], c)
		}
	}
	for _, k := range s.Kinds {
		s.indexKind(k.Name)
		for _, parent := range k.Under {
			link(parent, k.Name)
		}
	}
	for _, t := range s.Teams {
		if t.kind = s.indexKind(t.Kind); t.Parent != nil {
			link(t.Parent.Kind, t.Kind)
		}
	}
	for k := range s.kinds {
		below := slices.Clone(children[k])
		for i := 0; i < len(below); i++ {
			for _, c := range children[below[i]] {
				if !slices.Contains(below, c) {
					below = append(below, c)
				}
			}
		}
		s.below = append(s.below, below)
	}
}

func (s *Shape) indexKind(name string) int {
	if !slices.Contains(s.kinds, name) {
		s.kinds = append(s.kinds, name)
	}
	return slices.Index(s.kinds, name)
}

// Team returns the organization's team with this id, archived or not, or nil. A nil Shape has none.
func (s *Shape) Team(id uuid.UUID) *Team {
	if s == nil {
		return nil
	}
	return s.teams.find(&id)
}

// Role returns the organization's role with this id, or nil.
func (s *Shape) Role(id uuid.UUID) *Role { return s.roles.find(&id) }

// KindNames lists the organization's kinds, the root's first.
func (s *Shape) KindNames() []string { return s.kinds }

// KindsUnder lists the kinds that may sit directly under a team of this kind.
func (s *Shape) KindsUnder(parent string) []string {
	names := []string{}
	for _, k := range s.Kinds {
		if slices.Contains(k.Under, parent) {
			names = append(names, k.Name)
		}
	}
	return names
}
