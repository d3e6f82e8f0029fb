package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	changesPerSecond = 10
	// spare is a permission that no question asks about, and that only owners hold.
	spare = "webhook:view"
)

// changer grants spare and revokes it again: in turn on a membership, which makes the server forget a
// user, and on a role, which makes it forget an organization.
type changer struct {
	site   *site
	cycles int
	took   time.Duration
}

// run starts cycles on schedule, however slowly the earlier ones are answered.
func (c *changer) run(ctx context.Context, until time.Time) error {
	var cycles errgroup.Group
	start := time.Now()
	for at := start; at.Before(until); at = at.Add(2 * time.Second / changesPerSecond) {
		time.Sleep(time.Until(at))
		n := c.cycles
		c.cycles++
		cycles.Go(func() error { return c.cycle(ctx, n) })
	}
	err := cycles.Wait()
	c.took += max(time.Since(start), until.Sub(start))
	return err
}

func (c *changer) rate() float64 { return float64(2*c.cycles) / c.took.Seconds() }

func (c *changer) cycle(ctx context.Context, n int) error {
	s := c.site
	m, change := s.organizations[n%len(s.organizations)].anyMembership(), setOverride
	if n%2 == 1 {
		change = setGrant
	}
	for _, granted := range []bool{true, false} {
		for _, q := range []request{change(m, granted), s.keyCheck(question{m.person, m.team, spare, granted})} {
			if err := q.send(ctx, s.url()); err != nil {
				return err
			}
		}
	}
	return nil
}

// anyMembership returns one on a team, of someone who is not the owner.
func (o *organization) anyMembership() *membership {
	members := o.teams[1].members
	return members[slices.IndexFunc(members, func(m *membership) bool { return m.person != o.people[0] })]
}

func (m *membership) ownerToken() string { return m.person.organization.people[0].token }

func spareIf(granted bool) []string {
	if granted {
		return []string{spare}
	}
	return []string{}
}

func setOverride(m *membership, granted bool) request {
	return graphQL(m.ownerToken(), `mutation($input: UpdateMemberInput!) { updateMember(input: $input) { allow } }`,
		vars{"input": vars{"teamId": m.team.id, "userId": m.person.id, "allow": spareIf(granted)}},
		fmt.Sprintf(`{"updateMember":{"allow":%s}}`, jsonText(spareIf(granted))))
}

func setGrant(m *membership, granted bool) request {
	return graphQL(m.ownerToken(), `mutation($input: UpdateRoleInput!) { updateRole(input: $input) { name } }`,
		vars{"input": vars{"roleId": m.role.id, "grants": grantsOf(slices.Concat(m.role.grants, spareIf(granted))...)}},
		fmt.Sprintf(`{"updateRole":{"name":%q}}`, m.role.name))
}
