package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Members lists the memberships on each team. A search matches addresses only on a team where the
// caller may see them.
func (d *Directory) Members(ctx context.Context, caller uuid.UUID, teams []*ent.Team, search string, r page.Request) ([]*page.Connection[ent.Membership], error) {
	key, err := input.Search(search)
	if err != nil {
		return nil, err
	}
	views, err := d.teamViews(ctx, caller, teams)
	if err != nil {
		return nil, err
	}
	q := d.memberships(ctx)
	q.Order = q.Order.Along(membership.FieldTeamID)
	q.In = func(m *ent.Membership, i int) bool { return m.TeamID == teams[i].ID }
	for i, t := range teams {
		scope := page.Pinned(membership.FieldTeamID, t.ID)
		if v := views[i]; key != "" {
			scope = membership.And(scope, membership.HasUserWith(named(key, v.Holds(v.Team(t.ID), personalInfo))))
		}
		q.Scopes = append(q.Scopes, scope)
	}
	return q.Run(d.store, r)
}

// MembershipsOf lists a user's own memberships, but for those on teams that are archived or below one.
func (d *Directory) MembershipsOf(ctx context.Context, userID uuid.UUID, r page.Request) (*page.Connection[ent.Membership], error) {
	subject, err := d.checker.Subject(ctx, userID)
	if err != nil {
		return nil, err
	}
	views, err := d.views(ctx, userID, Map(subject.Memberships, func(m access.Membership) uuid.UUID { return m.OrganizationID }))
	if err != nil {
		return nil, err
	}
	var archived []uuid.UUID
	for i, m := range subject.Memberships {
		if t := views[i].Shape.Team(m.TeamID); t == nil || !t.Live() {
			archived = append(archived, m.TeamID)
		}
	}
	q := d.memberships(ctx)
	q.Scopes = []page.Where{membership.And(membership.UserID(userID), membership.TeamIDNotIn(archived...))}
	return q.One(d.store, r)
}

func (d *Directory) memberships(ctx context.Context) page.Query[ent.Membership] {
	return page.Query[ent.Membership]{
		Table: membership.Table,
		Order: page.ByID(func(m *ent.Membership) uuid.UUID { return m.ID }),
		Load: func(where page.Where) ([]*ent.Membership, error) {
			return d.store.DB.Membership.Query().Where(where).All(ctx)
		},
	}
}
