package org

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rolecall-server/rolecall/ent"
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

// Seats counts the seats of many organizations in one statement.
func (p Plans) Seats(ctx context.Context, db *ent.Client, now time.Time, orgs ...*ent.Organization) ([]*Seats, error) {
	used, err := usedSeats(ctx, db, now, orgs)
	if err != nil {
		return nil, fmt.Errorf("count seats: %w", err)
	}
	seats := make([]*Seats, len(orgs))
	for i, o := range orgs {
		seats[i] = &Seats{Plan: o.Plan, Limit: p.Limit(o.Plan), Used: used[o.ID]}
	}
	return seats, nil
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
