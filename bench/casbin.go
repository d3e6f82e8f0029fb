package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/store"
)

// casbinModel is RBAC with domains, where a domain is a team. The cheap comparison comes first.
const casbinModel = `
[request_definition]
r = sub, dom, act
[policy_definition]
p = sub, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = r.act == p.act && g(r.sub, p.sub, r.dom)`

// stride is how many checks in process are timed together, since the clock costs as much as one.
const stride = 1000

// casbin compares checks in process, on one goroutine. Rolecall's whole check is all that the resolver
// of `can` calls: the lease, the cache and the evaluator.
func (r *run) casbin(ctx context.Context) error {
	s, err := r.base(ctx)
	if err != nil {
		return err
	}
	st, err := store.Open(ctx, s.storeOptions())
	if err != nil {
		return err
	}
	defer func() { _ = st.Close() }()
	questions := s.questions(s.people, poolSize)
	theirs, err := casbinChecks(s.world, questions)
	if err != nil {
		return err
	}
	checker := authz.New(st)
	whole, err := wholeChecks(ctx, directory.New(st, checker), questions)
	if err != nil {
		return err
	}
	evaluator, err := evaluatorChecks(ctx, checker, questions)
	if err != nil {
		return err
	}
	if err := r.race(ctx, theirs, whole, evaluator); err != nil {
		return err
	}
	printTable("In process", []string{"", "µs a check", "× Casbin"}, mapped([]*contender{theirs, whole, evaluator}, func(c *contender) []string {
		return []string{c.name, number(1e6 / c.rate()), number(c.speedOver(theirs))}
	}))
	r.atLeast("A whole check in process, × Casbin", 50, whole.speedOver(theirs))
	r.atLeast("The evaluator alone, × Casbin", 50, evaluator.speedOver(theirs))
	return nil
}

// inProcess returns a contender that has answered each question once already.
func inProcess(name string, questions []question, can func(i int) (bool, error)) (*contender, error) {
	c := &contender{name: name, workers: 1, units: stride, call: func(_ context.Context, n int) error {
		start := n * stride % len(questions)
		for i := start; i < start+stride; i++ {
			if allowed, err := can(i); err != nil || allowed != questions[i].allowed {
				return errors.Join(fmt.Errorf("%s answered %t to question %d", name, allowed, i), err)
			}
		}
		return nil
	}}
	for n := range len(questions) / stride {
		if err := c.call(context.Background(), n); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func wholeChecks(ctx context.Context, d *directory.Directory, questions []question) (*contender, error) {
	users := mapped(questions, func(q question) uuid.UUID { return q.person.id })
	checks := mapped(questions, func(q question) directory.Check { return directory.Check{TeamID: q.team.id, Permission: q.permission} })
	return inProcess("Rolecall, a whole check", questions, func(i int) (bool, error) { return d.Can(ctx, users[i], checks[i]) })
}

// evaluatorChecks is handed each question's view, as Casbin is handed its enforcer.
func evaluatorChecks(ctx context.Context, checker *authz.Checker, questions []question) (*contender, error) {
	scopes := mapped(questions, func(q question) authz.Scope { return authz.Scope{UserID: q.person.id, TeamID: q.team.id} })
	views, err := checker.Views(ctx, scopes)
	if err != nil {
		return nil, err
	}
	return inProcess("Rolecall, the evaluator alone", questions, func(i int) (bool, error) {
		v := &views[i]
		return v.Holds(v.Shape.Team(scopes[i].TeamID), questions[i].permission), nil
	})
}

func casbinChecks(w *world, questions []question) (*contender, error) {
	enforcers := map[*team]*casbin.Enforcer{}
	for _, o := range w.organizations {
		e, err := newEnforcer(o)
		if err != nil {
			return nil, err
		}
		for _, t := range o.teams {
			enforcers[t] = e
		}
	}
	enforcer := mapped(questions, func(q question) *casbin.Enforcer { return enforcers[q.team] })
	args := mapped(questions, func(q question) []any { return []any{q.person.id.String(), q.team.id.String(), q.permission} })
	return inProcess("Casbin", questions, func(i int) (bool, error) { return enforcer[i].Enforce(args[i]...) })
}

// newEnforcer writes wildcards and cascading out in full, so that Casbin matches no patterns.
func newEnforcer(o *organization) (*casbin.Enforcer, error) {
	var policies, groupings [][]string
	for _, r := range o.roles() {
		for _, permission := range asked {
			if r.gives(permission) {
				policies = append(policies, []string{r.name, permission})
			}
		}
	}
	for _, p := range o.people {
		for _, m := range p.memberships {
			for _, t := range o.teams {
				if m.appliesOn(t) {
					groupings = append(groupings, []string{p.id.String(), m.role.name, t.id.String()})
				}
			}
		}
	}
	m, err := model.NewModelFromString(casbinModel)
	if err != nil {
		return nil, err
	}
	e, err := casbin.NewEnforcer(m)
	if err != nil {
		return nil, err
	}
	_, policyErr := e.AddPolicies(policies)
	_, groupingErr := e.AddGroupingPoliciesEx(groupings)
	return e, errors.Join(policyErr, groupingErr)
}
