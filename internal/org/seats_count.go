package org

import (
	"context"
	"time"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/ent/user"
)

// Active matches the memberships that are neither suspended nor past their end.
func Active(now time.Time) predicate.Membership {
	return membership.And(membership.Suspended(false), membership.Or(membership.ExpiresAtIsNil(), membership.ExpiresAtGT(now)))
}

// LiveInvitation matches the invitations that can still be accepted.
func LiveInvitation(now time.Time) predicate.Invitation {
	return invitation.And(invitation.StateEQ(invitation.StatePending), invitation.ExpiresAtGT(now))
}

// usedSeats counts, by organization, the people with an active membership on the root team and the other
// addresses with a live invitation. It starts from the root team's own count and reads only the exceptions,
// so that its cost doesn't grow with the number of ordinary members.
func usedSeats(ctx context.Context, db *ent.Client, now time.Time, orgs []*ent.Organization) (map[uuid.UUID]int, error) {
	roots := make([]uuid.UUID, len(orgs))
	for i, o := range orgs {
		roots[i] = o.RootTeamID
	}
	var rows []struct {
		Organization uuid.UUID `json:"organization_id"`
		Members      int       `json:"membership_count"`
		Inactive     int       `json:"inactive"`
		Machines     int       `json:"machines"`
		Invited      int       `json:"invited"`
	}
	err := db.Team.Query().Where(team.IDIn(roots...)).Modify(func(s *sql.Selector) {
		c := seatCount{root: s, now: now}
		s.Select(s.C(team.FieldOrganizationID), s.C(team.FieldMembershipCount)).
			AppendSelectExprAs(c.inactive(), "inactive").AppendSelectExprAs(c.machines(), "machines").AppendSelectExprAs(c.invited(), "invited")
	}).Scan(ctx, &rows)
	used := make(map[uuid.UUID]int, len(rows))
	for _, r := range rows {
		used[r.Organization] = r.Members - r.Inactive - r.Machines + r.Invited
	}
	return used, err
}

// seatCount writes the subqueries of a statement on root teams.
type seatCount struct {
	root *sql.Selector
	now  time.Time
}

func (c seatCount) from(table, expression string) *sql.Selector {
	return sql.Dialect(c.root.Dialect()).SelectExpr(sql.Raw(expression)).From(sql.Table(table))
}

func (c seatCount) memberships(expression string) *sql.Selector {
	m := c.from(membership.Table, expression)
	return m.Where(sql.ColumnsEQ(m.C(membership.FieldTeamID), c.root.C(team.FieldID)))
}

// inactive repeats the condition of the index membership_may_be_inactive, without which SQLite won't use it.
func (c seatCount) inactive() *sql.Selector {
	m := c.memberships("COUNT(*)").Where(sql.ExprP("(suspended OR (expires_at IS NOT NULL))"))
	membership.Not(Active(c.now))(m)
	return m
}

// machines relies on a service account being a member of its own organization only.
func (c seatCount) machines() *sql.Selector {
	u := c.from(user.Table, "COUNT(*)")
	user.KindNEQ(user.KindPerson)(u)
	return u.Where(sql.ColumnsEQ(u.C(user.FieldOrganizationID), c.root.C(team.FieldOrganizationID))).Where(c.isIn(u))
}

func (c seatCount) invited() *sql.Selector {
	i, u := c.from(invitation.Table, "COUNT(DISTINCT email)"), c.from(user.Table, "1")
	LiveInvitation(c.now)(i)
	u.Where(sql.ColumnsEQ(u.C(user.FieldEmail), i.C(invitation.FieldEmail))).Where(c.isIn(u))
	return i.Where(sql.ColumnsEQ(i.C(invitation.FieldOrganizationID), c.root.C(team.FieldOrganizationID))).Where(sql.NotExists(u))
}

// isIn matches the users with an active membership on the root team. It is a scalar subquery, which is
// a look-up for each user. PostgreSQL may turn EXISTS into a join that reads all of the team's members.
func (c seatCount) isIn(users *sql.Selector) *sql.Predicate {
	m := c.memberships("COUNT(*)")
	Active(c.now)(m)
	m.Where(sql.ColumnsEQ(m.C(membership.FieldUserID), users.C(user.FieldID)))
	return sql.P(func(b *sql.Builder) { b.Wrap(func(b *sql.Builder) { b.Join(m) }).WriteString(" > 0") })
}
