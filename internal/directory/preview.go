package directory

import (
	"bytes"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/page"
)

// AccessChange is what an edit to a role would do for one user on one team.
type AccessChange struct {
	UserID, TeamID uuid.UUID
	Gained, Lost   []string
}

func (c *AccessChange) key() []byte { return slices.Concat(c.UserID[:], c.TeamID[:]) }

// preview is an organization before and after an edit to one role.
type preview struct {
	before, after access.View
	roleID        uuid.UUID
}

// PreviewRoleUpdate lists who would gain or lose what by an edit to a role, by user and then by team.
func (d *Directory) PreviewRoleUpdate(ctx context.Context, caller, roleID uuid.UUID, edit org.RoleEdit, r page.Request) (*page.Connection[AccessChange], error) {
	after, err := r.AfterIDs(2)
	if err != nil {
		return nil, err
	}
	p, err := d.preview(ctx, caller, roleID, edit)
	if err != nil {
		return nil, err
	}
	var changes []*AccessChange
	err = d.walk(ctx, membership.RoleID(roleID), after[0], func(s *access.Subject) bool {
		changes = append(changes, slices.DeleteFunc(p.changes(s), func(c *AccessChange) bool { return bytes.Compare(c.key(), r.After) <= 0 })...)
		return len(changes) <= r.First
	})
	return page.Cut(r, changes, (*AccessChange).key, func(ctx context.Context) (n int, err error) {
		err = d.walk(ctx, membership.RoleID(roleID), uuid.Nil, func(s *access.Subject) bool {
			n += len(p.changes(s))
			return true
		})
		return n, err
	}), err
}

func (d *Directory) preview(ctx context.Context, caller, roleID uuid.UUID, edit org.RoleEdit) (*preview, error) {
	row, err := d.store.DB.Role.Get(ctx, roleID)
	if err != nil {
		return nil, org.Found(err, "role")
	}
	v, err := d.checker.View(ctx, authz.Scope{UserID: caller, OrganizationID: row.OrganizationID})
	if err != nil {
		return nil, err
	}
	if !v.Inside() || v.Shape.Role(roleID) == nil {
		return nil, fault.NotFound("role")
	}
	edited, err := edit.Apply(v.Shape, v.Shape.Role(roleID))
	if err != nil {
		return nil, err
	}
	return &preview{before: v, after: access.View{Shape: v.Shape.WithRole(edited), Now: v.Now}, roleID: roleID}, nil
}

func (p *preview) changes(s *access.Subject) (changes []*AccessChange) {
	before, after, c := p.before, p.after, p.before.Shape.Catalogue
	before.Subject, after.Subject = s, s
	for _, t := range p.reached(s) {
		had, has := before.Permissions(t), after.Permissions(t)
		gained, lost := c.Codes(has.Minus(had)), c.Codes(had.Minus(has))
		if len(gained)+len(lost) > 0 {
			changes = append(changes, &AccessChange{UserID: s.ID, TeamID: t.ID, Gained: gained, Lost: lost})
		}
	}
	return changes
}

// reached lists, by id, the teams on or above which the user holds the role.
func (p *preview) reached(s *access.Subject) (teams []*access.Team) {
	for _, m := range s.Memberships() {
		if t := p.before.Shape.Team(m.TeamID); t != nil && m.RoleID == p.roleID {
			teams = slices.AppendSeq(teams, t.Subtree())
		}
	}
	slices.SortFunc(teams, func(a, b *access.Team) int { return access.CompareIDs(a.ID, b.ID) })
	return slices.Compact(teams)
}
