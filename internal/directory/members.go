package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/ent/user"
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
	if key == "" {
		q.Counts = func(ctx context.Context, from, to int) ([]int, error) {
			return d.membershipCounts(ctx, Map(teams[from:to], teamID))
		}
	}
	return q.Run(d.store, r)
}

// membershipCounts reads the teams again, since a mutation returns its team as it was before the members changed.
func (d *Directory) membershipCounts(ctx context.Context, ids []uuid.UUID) ([]int, error) {
	teams, err := ByID(ids, teamID, func(ids []uuid.UUID) ([]*ent.Team, error) {
		return d.store.DB.Team.Query().Where(team.IDIn(ids...)).Select(team.FieldMembershipCount).All(ctx)
	})
	if err != nil {
		return nil, err
	}
	return Map(ids, func(id uuid.UUID) int { return teams[id].MembershipCount }), nil
}

// MembershipsOf lists a user's own memberships, but for those on teams that are archived or below one,
// and those that wait for proof of the address: anyone could have registered it.
func (d *Directory) MembershipsOf(ctx context.Context, userID uuid.UUID, r page.Request) (*page.Connection[ent.Membership], error) {
	subject, err := d.checker.Subject(ctx, userID)
	if err != nil {
		return nil, err
	}
	held := subject.Memberships()
	views, err := d.views(ctx, userID, Map(held, func(m access.Membership) uuid.UUID { return m.OrganizationID }))
	if err != nil {
		return nil, err
	}
	waiting, err := d.awaitingProof(ctx, subject)
	if err != nil {
		return nil, err
	}
	var hidden []uuid.UUID
	for i, m := range held {
		if t := views[i].Shape.Team(m.TeamID); t == nil || !t.Live() || waiting[t.ID] || waiting[views[i].Shape.Root.ID] {
			hidden = append(hidden, m.TeamID)
		}
	}
	q := d.memberships(ctx)
	q.Scopes = []page.Where{membership.And(membership.UserID(userID), membership.TeamIDNotIn(hidden...))}
	return q.One(d.store, r)
}

// awaitingProof returns the teams where the user's membership waits for proof of their address.
func (d *Directory) awaitingProof(ctx context.Context, subject *access.Subject) (map[uuid.UUID]bool, error) {
	teams := map[uuid.UUID]bool{}
	// The evaluator takes such a membership for a suspended one.
	if !slices.ContainsFunc(subject.Memberships(), func(m access.Membership) bool { return m.Suspended }) {
		return teams, nil
	}
	rows, err := d.store.DB.Membership.Query().
		Where(membership.UserID(subject.ID), membership.AwaitsProof(true), membership.HasUserWith(user.EmailVerified(false))).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("find waiting memberships: %w", err)
	}
	for _, m := range rows {
		teams[m.TeamID] = true
	}
	return teams, nil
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
