package importer

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// wish is a member whose team and role have been found.
type wish struct {
	member
	terms access.Membership
}

type place struct{ userID, teamID uuid.UUID }

func (t *tenant) ensureMembers(ctx context.Context, c *org.Change, teamIDs map[*team]uuid.UUID) error {
	for batch := range slices.Chunk(t.wishes(c, teamIDs), batchSize) {
		held, err := t.held(ctx, c, batch)
		if err != nil {
			return fmt.Errorf("read memberships: %w", err)
		}
		if err := c.AdmitAll(ctx, t.admissions(c, batch, held)); err != nil {
			return err
		}
		t.bar.advance(len(batch))
	}
	return nil
}

// wishes returns each membership once, those on the root team first, so that nobody gets the basic
// one in place of their own.
func (t *tenant) wishes(c *org.Change, teamIDs map[*team]uuid.UUID) []wish {
	var onRoot, below []wish
	seen, roles := map[place]wish{}, c.RolesByName()
	for _, m := range t.members {
		teamID, ok := teamIDs[m.team]
		if !ok {
			continue
		}
		role, err := t.roleOf(c.View.Shape, roles, m)
		if err != nil {
			t.problems.add(m.line, "%v", err)
			continue
		}
		w := wish{m, access.Membership{
			TeamID: teamID, RoleID: role.ID, Allow: access.Distinct(m.allow), Deny: access.Distinct(m.deny), Suspended: m.suspended, ExpiresAt: store.Normal(m.expiresAt),
		}}
		at := place{t.users[m.person].ID, teamID}
		if first, twice := seen[at]; twice {
			if !sameTerms(first.terms, w.terms) {
				t.problems.add(m.line, "Line %d gives %s another role or other terms in the same team. Keep one.", first.line, m.person.email)
			}
		} else if seen[at] = w; teamID == c.View.Shape.Root.ID {
			onRoot = append(onRoot, w)
		} else {
			below = append(below, w)
		}
	}
	return append(onRoot, below...)
}

func (t *tenant) roleOf(shape *access.Shape, roles map[string]*access.Role, m member) (*access.Role, error) {
	switch role := roles[input.Key(m.role)]; {
	case role != nil:
		return role, nil
	case m.role == "" && slices.Contains(t.owners, m.person.email):
		return shape.OwnerRole(), nil
	case m.role == "":
		return shape.BasicRole(), nil
	}
	names := make([]string, len(shape.Roles))
	for i, role := range shape.Roles {
		names[i] = role.Name
	}
	return nil, fault.BadInput("role", "%q is not a role of %s. Its roles are: %.500s.", m.role, t.organization, strings.Join(names, ", "))
}

func sameTerms(a, b access.Membership) bool {
	return a.RoleID == b.RoleID && slices.Equal(a.Allow, b.Allow) && slices.Equal(a.Deny, b.Deny) && a.Suspended == b.Suspended && a.ExpiresAt.Equal(b.ExpiresAt)
}

func (t *tenant) held(ctx context.Context, c *org.Change, batch []wish) (map[place]*ent.Membership, error) {
	ids := make([]uuid.UUID, len(batch))
	for i, w := range batch {
		ids[i] = t.users[w.person].ID
	}
	rows, err := c.DB.Membership.Query().Where(membership.UserIDIn(ids...), membership.OrganizationID(c.View.Shape.ID)).All(ctx)
	held := make(map[place]*ent.Membership, len(rows))
	for _, row := range rows {
		held[place{row.UserID, row.TeamID}] = row
	}
	return held, err
}

// admissions returns the wishes that are new and valid. A membership whose end has passed is added
// like any other: on the root team, it is what keeps the person's other rows from counting.
func (t *tenant) admissions(c *org.Change, batch []wish, held map[place]*ent.Membership) (admitted []org.Admission) {
	for _, w := range batch {
		who, endless := t.joiner(w.person), w.terms
		endless.ExpiresAt = time.Time{}
		switch row := held[place{who.UserID, w.terms.TeamID}]; {
		case row == nil:
			if err := c.CheckTerms(&endless); err != nil {
				t.problems.add(w.line, "%v", err)
				continue
			}
			admitted = append(admitted, org.Admission{Joiner: who, Membership: w.terms})
		case w.person != t.founder || w.team != nil:
			if t.Memberships.Existing++; !sameTerms(authz.MembershipOf(row), w.terms) {
				t.Notes.add(w.line, "%s is already in that team with another role or other terms, which stay.", w.person.email)
			}
			continue
		}
		if t.Memberships.Added++; who.AwaitsProof {
			t.Waiting++
		}
	}
	return admitted
}
