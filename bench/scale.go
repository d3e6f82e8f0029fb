package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/rolecall-server/rolecall/internal/store"
)

// operation is something whose cost should not grow with the data.
type operation struct {
	name string
	on   func(*site) *contender
	// waits is set if each call includes the writer's wait, which would hide any growth.
	waits bool
}

// The reads come first, since adding members changes their answers.
var (
	scaleReads = []operation{
		{name: "warm check", on: func(s *site) *contender {
			return overHTTP("", s.url(), s.keyChecks(s.questions(s.people, poolSize)))
		}},
		{name: "page of 20 members", on: func(s *site) *contender { return overHTTP("", s.url(), s.memberLists(1, false)) }},
		{name: "page of 20 members with `totalCount`", on: func(s *site) *contender { return overHTTP("", s.url(), s.memberLists(1, true)) }},
	}
	scaleWrites = []operation{
		{name: "adding a member to a team", on: (*site).additions, waits: true},
		{name: "adding a newcomer", on: func(s *site) *contender { return s.admissions(nil) }, waits: true},
		{name: "adding a newcomer under a seat limit", on: func(s *site) *contender { return s.admissions(new(roomyPlan)) }, waits: true},
	}
)

// scale compares the base size with ten times the data, and with one very large organization.
func (r *run) scale(ctx context.Context) error {
	var sites []*site
	for _, size := range []size{baseSize, tenfoldSize, largeSize} {
		s, err := r.newSite(ctx, size)
		if err == nil {
			err = s.warmUp(ctx)
		}
		if err != nil {
			return err
		}
		sites = append(sites, s)
	}
	var rows [][]string
	for _, op := range slices.Concat(scaleReads, scaleWrites) {
		row, err := r.compare(ctx, op, sites)
		if err != nil {
			return fmt.Errorf("%s: %w", op.name, err)
		}
		rows = append(rows, row)
	}
	printTable("Scale", []string{"cost of", "base", "ten times", "× base", "100,000 members", "× base"}, rows)
	r.memoryAtMost("ten times the data", 400, sites[1])
	r.memoryAtMost("100,000 members", 400, sites[2])
	return nil
}

func (r *run) compare(ctx context.Context, op operation, sites []*site) ([]string, error) {
	contenders := mapped(sites, op.on)
	if err := race(ctx, r.rounds, r.turn*2/3, contenders...); err != nil {
		return nil, err
	}
	base := op.costs(contenders[0])
	row := []string{op.name, number(1e3*median(base)) + " ms"}
	for i, where := range []string{"at ten times the data", "among 100,000 members"} {
		costs := op.costs(contenders[i+1])
		growth := median(ratios(costs, base))
		row = append(row, number(1e3*median(costs))+" ms", number(growth))
		r.atMost(fmt.Sprintf("Cost of %s %s, × base", op.name, where), 1.5, growth)
	}
	return row, nil
}

// costs returns each turn's cost in seconds. A read's is the time of the saturated machine that it
// takes. A write's is its latency, one at a time, less the wait.
func (op operation) costs(c *contender) []float64 {
	if op.waits {
		return mapped(c.medians, func(latency float64) float64 { return latency - store.WriterWait(store.Lease).Seconds() })
	}
	return mapped(c.rates, func(rate float64) float64 { return 1 / rate })
}

func addMember(bearer string, p *person, t *team, r *role) request {
	return graphQL(bearer, `mutation($input: AddMemberInput!) { addMember(input: $input) { user { id } } }`,
		vars{"input": vars{"teamId": t.id, "userId": p.id, "roleId": r.id}}, fmt.Sprintf(`{"addMember":{"user":{"id":"%s"}}}`, p.id))
}

// additions has owners add people of their organization to another of its teams.
func (s *site) additions() *contender {
	return &contender{workers: 1, units: 1, call: func(ctx context.Context, _ int) error {
		for {
			p := pick(s.world, s.people)
			o, t := p.organization, pick(s.world, p.organization.teams)
			if !slices.ContainsFunc(p.memberships, func(m *membership) bool { return m.team == t }) {
				join(p, t, o.custom[0])
				q := addMember(o.people[0].token, p, t, o.custom[0])
				return q.send(ctx, s.url())
			}
		}
	}}
}

// admissions has a superuser add new people to organizations on the plan. Only a plan's seats are counted.
func (s *site) admissions(plan *string) *contender {
	var newcomers []*person
	c := &contender{workers: 1, units: 1, limit: 100}
	c.before = func(ctx context.Context) error {
		newcomers = nil
		for range c.limit {
			newcomers = append(newcomers, &person{id: newID(), name: "Newcomer", organization: pick(s.world, s.organizations)})
		}
		return s.prepareAdmissions(ctx, newcomers, plan)
	}
	c.call = func(ctx context.Context, _ int) error {
		p := newcomers[0]
		newcomers = newcomers[1:]
		q := addMember(s.adminKey, p, p.organization.teams[1], p.organization.custom[0])
		return q.send(ctx, s.url())
	}
	return c
}

// prepareAdmissions changes nothing that the server caches.
func (s *site) prepareAdmissions(ctx context.Context, newcomers []*person, plan *string) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	d := &seeder{ctx: ctx, tx: tx}
	if d.people(&world{people: newcomers}); d.err != nil {
		return d.err
	}
	if _, err := tx.ExecContext(ctx, "UPDATE organizations SET plan = $1 WHERE plan IS DISTINCT FROM $1", plan); err != nil {
		return err
	}
	return tx.Commit()
}
