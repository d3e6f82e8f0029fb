package org

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/fault"
)

// Plan is a named limit on seats.
type Plan struct {
	Name  string
	Seats int
}

// Plans is the operator's configuration of seats.
type Plans struct {
	List []Plan
	// Default is the plan of a new organization. Empty means none, and so no limit.
	Default    string
	UpgradeURL string
}

// Limit returns a plan's seats, or nil for no plan. A plan that is no longer configured has none.
func (p Plans) Limit(plan *string) *int {
	if plan == nil {
		return nil
	}
	if i := slices.IndexFunc(p.List, func(x Plan) bool { return x.Name == *plan }); i >= 0 {
		return &p.List[i].Seats
	}
	return new(0)
}

// Seats is an organization's limit and use.
type Seats struct {
	Plan  *string
	Limit *int
	Used  int
}

// Seats counts the seats of many organizations in two statements: people with an active membership on
// the root team, and other addresses with a live invitation.
func (p Plans) Seats(ctx context.Context, db *ent.Client, now time.Time, orgs ...*ent.Organization) ([]*Seats, error) {
	var ids, roots []any
	for _, o := range orgs {
		ids, roots = append(ids, o.ID), append(roots, o.RootTeamID)
	}
	type count struct {
		Organization string `json:"organization_id"`
		Root         string `json:"team_id"`
		N            int    `json:"n"`
	}
	var people, invited []count
	err := db.Membership.Query().Where(sql.FieldIn(membership.FieldTeamID, roots...), Active(now), notServiceAccount(ids)).
		GroupBy(membership.FieldTeamID).Aggregate(ent.As(ent.Count(), "n")).Scan(ctx, &people)
	if err == nil {
		err = db.Invitation.Query().Where(sql.FieldIn(invitation.FieldOrganizationID, ids...), LiveInvitation(now), notYetIn(roots, now)).
			GroupBy(invitation.FieldOrganizationID).Aggregate(func(*sql.Selector) string { return "COUNT(DISTINCT email) AS n" }).Scan(ctx, &invited)
	}
	if err != nil {
		return nil, fmt.Errorf("count seats: %w", err)
	}
	used := map[string]int{}
	for _, c := range append(people, invited...) {
		used[cmp.Or(c.Organization, c.Root)] += c.N
	}
	seats := make([]*Seats, len(orgs))
	for i, o := range orgs {
		seats[i] = &Seats{Plan: o.Plan, Limit: p.Limit(o.Plan), Used: used[o.RootTeamID.String()] + used[o.ID.String()]}
	}
	return seats, nil
}

// Active matches the memberships that are neither suspended nor past their end.
func Active(now time.Time) predicate.Membership {
	return membership.And(membership.Suspended(false), membership.Or(membership.ExpiresAtIsNil(), membership.ExpiresAtGT(now)))
}

// LiveInvitation matches the invitations that can still be accepted.
func LiveInvitation(now time.Time) predicate.Invitation {
	return invitation.And(invitation.StateEQ(invitation.StatePending), invitation.ExpiresAtGT(now))
}

// notServiceAccount leaves out the few members who are not people, where a join would read every
// member's account. A service account can be a member of its own organization only.
func notServiceAccount(orgIDs []any) predicate.Membership {
	return func(s *sql.Selector) {
		u := sql.Table(user.Table)
		s.Where(sql.NotIn(s.C(membership.FieldUserID), sql.Dialect(s.Dialect()).Select(u.C(user.FieldID)).From(u).
			Where(sql.And(sql.In(u.C(user.FieldOrganizationID), orgIDs...), sql.NEQ(u.C(user.FieldKind), user.KindPerson)))))
	}
}

func notYetIn(roots []any, now time.Time) predicate.Invitation {
	return func(s *sql.Selector) {
		m, u := sql.Table(membership.Table), sql.Table(user.Table)
		in := sql.Dialect(s.Dialect()).Select(m.C(membership.FieldID)).From(m)
		in.Join(u).On(m.C(membership.FieldUserID), u.C(user.FieldID)).Where(sql.And(
			sql.In(m.C(membership.FieldTeamID), roots...),
			sql.ColumnsEQ(m.C(membership.FieldOrganizationID), s.C(invitation.FieldOrganizationID)),
			sql.ColumnsEQ(u.C(user.FieldEmail), s.C(invitation.FieldEmail))))
		Active(now)(in)
		s.Where(sql.NotExists(in))
	}
}

// WatchSeats must run before a step that could take a seat. The change is then refused if it ends
// with more seats used than before, and than the plan has.
func (c *Change) WatchSeats(ctx context.Context) (err error) {
	if c.seats == nil {
		c.seats, err = c.LimitedSeats(ctx)
	}
	return err
}

// LimitedSeats returns the seats as the change has left them so far. Without a limit it counts nothing.
func (c *Change) LimitedSeats(ctx context.Context) (*Seats, error) {
	o, err := c.DB.Organization.Get(ctx, c.View.Shape.ID)
	if err != nil || o.Plan == nil {
		return &Seats{}, err
	}
	seats, err := c.service.Plans.Seats(ctx, c.DB, c.Now, o)
	if err != nil {
		return nil, err
	}
	return seats[0], nil
}

func (c *Change) checkSeats(ctx context.Context) error {
	if c.seats == nil || c.seats.Limit == nil {
		return nil
	}
	after, err := c.LimitedSeats(ctx)
	if err != nil || after.Used <= max(c.seats.Used, *c.seats.Limit) {
		return err
	}
	return c.service.Plans.NoSeat(c.seats)
}

// NoSeat returns the SEAT_LIMIT_REACHED error for seats that have a limit.
func (p Plans) NoSeat(s *Seats) error {
	var upgrade any
	if p.UpgradeURL != "" {
		upgrade = p.UpgradeURL
	}
	return fault.New(fault.CodeSeatLimit, "No seat is left: the %s plan has %d, with %d in use. Free one, or upgrade the plan.", *s.Plan, *s.Limit, s.Used).
		With("limit", *s.Limit).With("used", s.Used).With("upgradeUrl", upgrade)
}
