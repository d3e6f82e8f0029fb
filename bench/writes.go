package main

import (
	"context"
	"fmt"
	"strconv"

	teams "github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/internal/store"
)

// manyWriters are enough to keep the server busy while most of them wait out the lease.
const manyWriters = 64

// writes measures what being never stale costs: a wait for each writer, and one counter for them all.
func (r *run) writes(ctx context.Context) error {
	s, err := r.base(ctx)
	if err != nil {
		return err
	}
	st, err := store.Open(ctx, s.storeOptions())
	if err != nil {
		return err
	}
	defer func() { _ = st.Close() }()
	all := []*contender{
		s.mutations("`updateTeam`, which changes no access, 1 writer", 1, describeTeam),
		s.mutations("`updateMember`, 1 writer", 1, toggleOverride),
		s.mutations("`updateTeam`, 64 writers", manyWriters, describeTeam),
		s.mutations("`updateMember`, 64 writers", manyWriters, toggleOverride),
		s.transactions("one-row transaction, 16 writers", st, false),
		s.transactions("the same with a feed entry: the counter's ceiling", st, true),
	}
	if err := race(ctx, min(r.rounds, 4), r.turn, all...); err != nil {
		return err
	}
	printTable("Writes", []string{"", "per second", "p50", "p99"}, mapped(all, func(c *contender) []string {
		return []string{c.name, number(c.rate()), millis(c.percentile(50)), millis(c.percentile(99))}
	}))
	_, err = s.db.ExecContext(ctx, "UPDATE memberships SET allow = '[]' WHERE allow <> '[]'")
	if err != nil {
		return err
	}
	return s.server.restart(ctx) // It was not told of that update.
}

// mutations goes through the organizations, so that writers seldom wait for one organization's lock.
func (s *site) mutations(name string, workers int, mutation func(o *organization, lap int) request) *contender {
	return &contender{name: name, workers: workers, units: 1, call: func(ctx context.Context, n int) error {
		q := mutation(s.organizations[n%len(s.organizations)], n/len(s.organizations))
		return q.send(ctx, s.url())
	}}
}

func describeTeam(o *organization, _ int) request {
	description := newID().String()
	return graphQL(o.people[0].token, `mutation($input: UpdateTeamInput!) { updateTeam(input: $input) { description } }`,
		vars{"input": vars{"teamId": o.teams[1].id, "description": description}}, fmt.Sprintf(`{"updateTeam":{"description":%q}}`, description))
}

func toggleOverride(o *organization, lap int) request {
	return setOverride(o.anyMembership(), lap%2 == 0)
}

// transactions writes as little as a change can, in process and without the writer's wait.
func (s *site) transactions(name string, st *store.Store, announced bool) *contender {
	return &contender{name: name, workers: connections, units: 1, call: func(ctx context.Context, n int) error {
		o := s.organizations[n%len(s.organizations)]
		ctx, _ = store.Settle(ctx)
		return st.Write(ctx, store.Operator, store.Organization(o.id), func(tx *store.Tx) error {
			tx.SkipAudit()
			if announced {
				tx.Touch(store.KindUser, newID())
			}
			return tx.DB.Team.Update().Where(teams.ID(o.teams[1].id)).SetDescription(strconv.Itoa(n)).Exec(ctx)
		})
	}}
}
