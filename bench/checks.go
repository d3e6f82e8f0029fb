package main

import (
	"context"
	"fmt"
)

// poolSize is how many questions a warm contender goes through before it repeats one.
const poolSize = 100_000

// warm measures reads from a server that has seen every person and token.
func (r *run) warm(ctx context.Context) error {
	s, err := r.base(ctx)
	if err != nil {
		return err
	}
	if err := s.warmUp(ctx); err != nil {
		return err
	}
	questions, changes := s.questions(s.people, poolSize), &changer{site: s}
	byKey := s.keyChecks(questions)
	var (
		floor     = r.floor(s)
		own       = overHTTP("`can`, access token", s.url(), ownChecks(questions))
		key       = overHTTP("`can`, server key", s.url(), byKey)
		disturbed = overHTTP("the same, beside access changes", s.url(), byKey)
		batch     = overHTTP("checks in `canAll` of 50", s.url(), s.batchChecks(questions)).each(batchSize)
	)
	disturbed.beside = changes.run
	all := []*contender{floor, own, key, disturbed, batch,
		overHTTP("`viewer`, with teams and roles", s.url(), s.viewers()), overHTTP("page of 20 members", s.url(), s.memberLists(1+teamsPerOrganization, false))}
	if err := r.race(ctx, all...); err != nil {
		return err
	}
	printRace("Warm", all...)
	fmt.Printf("%.0f%% of the checks were allowed. %s access changes were answered a second, and each was seen by the next check.\n\n",
		100*allowedShare(questions), number(changes.rate()))
	r.atLeast("Single checks with an access token, × floor", 0.5, own.speedOver(floor))
	r.atLeast("Single checks with a server key, × floor", 0.5, key.speedOver(floor))
	r.atLeast("Checks in batches of 50, × floor", 4, batch.speedOver(floor))
	r.atLeast("Checks beside 10 access changes a second, × undisturbed", 0.8, disturbed.speedOver(key))
	r.memoryAtMost("base size", 150, s)
	return nil
}

func allowedShare(questions []question) (share float64) {
	for _, q := range questions {
		if q.allowed {
			share += 1 / float64(len(questions))
		}
	}
	return share
}

// cold starts the server afresh for each turn, and ends the turn before any request repeats.
func (r *run) cold(ctx context.Context) error {
	s, err := r.base(ctx)
	if err != nil {
		return err
	}
	once := func(name string, requests []request) *contender {
		c := overHTTP(name, s.url(), requests)
		c.before, c.limit = s.server.restart, len(requests)
		return c
	}
	questions := s.questions(s.people, len(s.people))
	all := []*contender{
		r.floor(s),
		once("`can`, access token", ownChecks(questions)),
		once("`can`, server key", s.keyChecks(questions)),
		once("checks in `canAll` of 50", s.batchChecks(questions)).each(batchSize),
		once("`viewer`, with teams and roles", s.viewers()),
		once("page of 20 members", s.memberLists(1+teamsPerOrganization, false)),
	}
	if err := race(ctx, min(r.rounds, 3), 2*r.turn, all...); err != nil {
		return err
	}
	printRace("Cold", all...)
	return nil
}
