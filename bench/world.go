package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/google/uuid"
)

// size describes a workload. Each of an organization's people is also on its root team.
type size struct {
	organizations, people, membersPerTeam int
	// older is the size of tenants that were there first. They fill the tables, and get no requests.
	older *size
}

const teamsPerOrganization = 10

var (
	baseSize    = size{organizations: 200, people: 50, membersPerTeam: 20}
	tenfoldSize = size{organizations: 2000, people: 50, membersPerTeam: 20}
	largeSize   = size{organizations: 1, people: 100_000, membersPerTeam: 10_000, older: &baseSize}
)

// asked lists the permissions that checks ask about.
var asked = []string{
	"contract:view", "contract:create", "contract:edit", "contract:delete", "contract:analyze",
	"checklist:view", "checklist:create", "checklist:edit", "checklist:delete",
	"data:view", "data:create", "data:edit", "data:delete", "document:view", "schema:view", "schema:manage",
}

// world is the seeded workload, and the ground truth. It shares no code with the server's evaluator.
type world struct {
	organizations []*organization
	people        []*person
	older         *world
	random        *rand.Rand
}

type organization struct {
	id   uuid.UUID
	name string
	// teams starts with the root, and people with the owner.
	teams  []*team
	people []*person
	// custom roles are what teams give out. Their grants differ in every organization.
	owner, basic *role
	custom       []*role
}

type team struct {
	id      uuid.UUID
	name    string
	parent  *team
	members []*membership
}

type role struct {
	id       uuid.UUID
	name     string
	grants   []string
	cascades bool
}

type person struct {
	id           uuid.UUID
	name         string
	organization *organization
	memberships  []*membership
	// token is empty for someone who is not signed in.
	token string
}

type membership struct {
	id     uuid.UUID
	person *person
	team   *team
	role   *role
}

// newID returns ids in rising order, as the server does.
func newID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

// newWorld returns the same organizations every time, under new ids.
func newWorld(s size) *world {
	w := &world{random: rand.New(rand.NewPCG(1, 2))}
	if s.older != nil {
		w.older = newWorld(*s.older)
	}
	for i := range s.organizations {
		o := &organization{id: newID(), name: fmt.Sprint("Organization ", i)}
		w.addRoles(o)
		w.addPeople(o, s.people)
		w.addTeams(o, s.membersPerTeam)
		w.organizations = append(w.organizations, o)
	}
	return w
}

func (w *world) addRoles(o *organization) {
	o.owner = &role{newID(), "owner", []string{"*"}, true}
	o.basic = &role{newID(), "basic", []string{"organization:view"}, false}
	for i, count := range []int{3, 6, 9, 12} {
		r := &role{newID(), fmt.Sprint("role ", i), []string{"team:view"}, true}
		for _, j := range w.random.Perm(len(asked))[:count] {
			r.grants = append(r.grants, asked[j])
		}
		o.custom = append(o.custom, r)
	}
}

func (w *world) addPeople(o *organization, count int) {
	o.teams = []*team{{id: newID(), name: o.name}}
	for i := range count {
		p := &person{id: newID(), name: fmt.Sprint("Person ", len(w.people)), organization: o}
		o.people, w.people = append(o.people, p), append(w.people, p)
		if i == 0 {
			join(p, o.teams[0], o.owner)
		} else {
			join(p, o.teams[0], o.basic)
		}
	}
}

// addTeams puts four teams under the root, and each later one under a random earlier team.
func (w *world) addTeams(o *organization, members int) {
	for i := range teamsPerOrganization {
		t := &team{id: newID(), name: fmt.Sprint("Team ", i), parent: o.teams[0]}
		if i >= 4 {
			t.parent = pick(w, o.teams[1:])
		}
		o.teams = append(o.teams, t)
		for _, j := range w.random.Perm(len(o.people))[:members] {
			join(o.people[j], t, pick(w, o.custom))
		}
	}
}

func join(p *person, t *team, r *role) {
	m := &membership{newID(), p, t, r}
	p.memberships, t.members = append(p.memberships, m), append(t.members, m)
}

func pick[T any](w *world, items []T) T { return items[w.random.IntN(len(items))] }

func (o *organization) roles() []*role { return append([]*role{o.owner, o.basic}, o.custom...) }

func (r *role) gives(permission string) bool {
	return r.grants[0] == "*" || slices.Contains(r.grants, permission)
}

func (m *membership) appliesOn(t *team) bool {
	return t != nil && (t == m.team || m.role.cascades && m.appliesOn(t.parent))
}

// question is a check and its right answer.
type question struct {
	person     *person
	team       *team
	permission string
	allowed    bool
}

// ask makes a question about the person. Half are on a team that they are in, one in twenty is on a
// team of any organization, and the rest are on any team of their own.
func (w *world) ask(p *person) question {
	q := question{person: p, permission: pick(w, asked)}
	switch n := w.random.IntN(20); {
	case n == 0:
		q.team = pick(w, pick(w, w.organizations).teams)
	case n <= 10:
		q.team = pick(w, p.memberships).team
	default:
		q.team = pick(w, p.organization.teams)
	}
	q.allowed = slices.ContainsFunc(p.memberships, func(m *membership) bool { return m.appliesOn(q.team) && m.role.gives(q.permission) })
	return q
}

// questions makes n questions, about each of the people in turn, in a random order.
func (w *world) questions(people []*person, n int) []question {
	order, all := w.random.Perm(len(people)), make([]question, n)
	for i := range all {
		all[i] = w.ask(people[order[i%len(order)]])
	}
	return all
}
