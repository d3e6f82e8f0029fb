package access_test

import (
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/access"
)

func TestLookUpsFindEveryIDAndNoOtherInListsOfAnyLength(t *testing.T) {
	id := func(n int) uuid.UUID { return uuid.UUID{0: byte(n / 10), 15: byte(n % 10)} }
	for length := 1; length < 70; length++ {
		var o access.Organization
		var held []access.Membership
		for i := range length {
			team := &access.Team{ID: id(2*i + 1), ParentID: id(min(i, 1)), Kind: access.RootKind}
			o.Teams, o.Roles = append(o.Teams, team), append(o.Roles, &access.Role{ID: team.ID})
			held = append(held, access.Membership{TeamID: team.ID})
		}
		shape, s := access.NewShape(access.NewCatalogue(nil), o), access.Subject{}.With(held...)
		for n := range 2*length + 1 {
			team, role, m := shape.Team(id(n)), shape.Role(id(n)), s.On(id(n))
			if n%2 == 0 && (team != nil || role != nil || m != nil) {
				t.Fatalf("among %d, found the missing id %d", length, n)
			}
			if n%2 == 1 && (team == nil || role == nil || m == nil || team.ID != id(n) || role.ID != id(n) || m.TeamID != id(n)) {
				t.Fatalf("among %d, id %d gave %v, %v and %v", length, n, team, role, m)
			}
		}
	}
}

func TestReplacedMembershipsAreGone(t *testing.T) {
	var held []access.Membership
	for i := range 10 {
		held = append(held, access.Membership{TeamID: uuid.UUID{15: byte(i)}})
	}
	for before := range len(held) {
		for after := range len(held) {
			s := access.Subject{}.With(held[:before]...).With(held[:after]...)
			for i, m := range held {
				if found := s.On(m.TeamID) != nil; found != (i < after) {
					t.Fatalf("from %d memberships to %d, finding number %d gave %t", before, after, i, found)
				}
			}
		}
	}
}
