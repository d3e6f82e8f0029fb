package main

import (
	"fmt"
	"slices"
	"strings"
)

const (
	batchSize = 50
	pageSize  = 20

	canQuery     = `query($team: ID!, $permission: String!, $user: ID) { can(teamId: $team, permission: $permission, userId: $user) }`
	canAllQuery  = `query($checks: [CheckInput!]!) { canAll(checks: $checks) }`
	viewerQuery  = `{ viewer { user { id name } memberships { nodes { team { id name } role { name } } } } }`
	membersQuery = `query($team: ID!, $first: Int) { team(id: $team) { members(first: $first) { %s nodes { user { id name } role { name } } } } }`
)

func mapped[T, U any](items []T, fn func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = fn(item)
	}
	return out
}

// ownChecks has each person ask about themselves, with their access token.
func ownChecks(questions []question) []request {
	return mapped(questions, func(q question) request {
		return graphQL(q.person.token, canQuery, vars{"team": q.team.id, "permission": q.permission}, fmt.Sprintf(`{"can":%t}`, q.allowed))
	})
}

// keyChecks asks as an application's backend does: with a server key, about anyone.
func (s *site) keyChecks(questions []question) []request { return mapped(questions, s.keyCheck) }

func (s *site) keyCheck(q question) request {
	return graphQL(s.checkKey, canQuery, vars{"team": q.team.id, "permission": q.permission, "user": q.person.id}, fmt.Sprintf(`{"can":%t}`, q.allowed))
}

// batchChecks is keyChecks with batchSize questions in a request.
func (s *site) batchChecks(questions []question) []request {
	return mapped(slices.Collect(slices.Chunk(questions, batchSize)), func(batch []question) request {
		checks := mapped(batch, func(q question) vars {
			return vars{"teamId": q.team.id, "permission": q.permission, "userId": q.person.id}
		})
		answers := mapped(batch, func(q question) bool { return q.allowed })
		return graphQL(s.checkKey, canAllQuery, vars{"checks": checks}, `{"canAll":`+jsonText(answers)+`}`)
	})
}

// viewers has each signed-in person ask who they are, and in which teams.
func (s *site) viewers() []request {
	return shuffled(s.world, mapped(s.signedIn, func(p *person) request {
		nodes := mapped(p.memberships, func(m *membership) string {
			return fmt.Sprintf(`{"team":{"id":"%s","name":%q},"role":{"name":%q}}`, m.team.id, m.team.name, m.role.name)
		})
		return graphQL(p.token, viewerQuery, nil,
			fmt.Sprintf(`{"viewer":{"user":{"id":"%s","name":%q},"memberships":{"nodes":[%s]}}}`, p.id, p.name, strings.Join(nodes, ",")))
	}))
}

// memberLists has owners read the first page of the members of each of their first few teams.
// The very first is the root, which holds everyone.
func (s *site) memberLists(teams int, counted bool) (requests []request) {
	for _, o := range s.organizations {
		for _, t := range o.teams[:teams] {
			var field, count string
			if counted {
				field, count = "totalCount", fmt.Sprintf(`"totalCount":%d,`, len(t.members))
			}
			nodes := mapped(t.members[:pageSize], func(m *membership) string {
				return fmt.Sprintf(`{"user":{"id":"%s","name":%q},"role":{"name":%q}}`, m.person.id, m.person.name, m.role.name)
			})
			requests = append(requests, graphQL(o.people[0].token, fmt.Sprintf(membersQuery, field), vars{"team": t.id, "first": pageSize},
				fmt.Sprintf(`{"team":{"members":{%s"nodes":[%s]}}}`, count, strings.Join(nodes, ","))))
		}
	}
	return shuffled(s.world, requests)
}

func shuffled[T any](w *world, items []T) []T {
	return mapped(w.random.Perm(len(items)), func(i int) T { return items[i] })
}
