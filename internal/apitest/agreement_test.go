package apitest

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

var firstSeed = flag.Uint64("seed", 1, "the first seed of the agreement test")

const stepsPerTrial = 120

// TestAgreement sends random changes from random people. After each, the six rules must hold, and
// every way to ask about access must agree with a naive model. Try other sequences with -seed.
func TestAgreement(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	results := map[string]int{}
	blueprints := []string{"standard", "contracts", "projects", "workspaces", "casework"}
	finished := 0
	t.Run("runs", func(t *testing.T) {
		for i, blueprint := range blueprints {
			t.Run(blueprint, func(t *testing.T) {
				t.Parallel()
				r := newTrial(t, blueprint, rand.New(rand.NewPCG(*firstSeed, uint64(i))))
				for range stepsPerTrial {
					r.step()
				}
				mu.Lock()
				defer mu.Unlock()
				finished++
				for result, n := range r.results {
					results[result] += n
				}
			})
		}
	})
	if finished < len(blueprints) {
		return
	}
	t.Log(results)
	// A run in which nearly everything is refused would agree without proving anything.
	for _, op := range randomOperations {
		if results[op.name] == 0 {
			t.Errorf("%s never succeeded", op.name)
		}
	}
	for result, least := range map[string]int{"done": 200, "done by a lesser member": 50, "ESCALATION": 30, "LAST_OWNER": 1} {
		if results[result] < least {
			t.Errorf("%q came up %d times, want at least %d", result, results[result], least)
		}
	}
}

// step draws one operation, sends it, and checks what followed.
func (r *trial) step() {
	op := r.drawOperation()
	m := op.draw(r)
	if m == nil {
		return
	}
	if m.actor == "" {
		m.actor = r.drawActor(m)
	}
	before := r.model.clone()
	r.history = append(r.history, fmt.Sprintf("%s: %s", r.people[m.actor].Email, m.request))
	if got, err := r.people[m.actor].Do(m.request); err != nil {
		r.checkRefusal(m, err)
		r.checkEveryone()
	} else {
		r.count(cmp.Or(m.name, op.name), m.actor)
		m.effect(got)
		r.checkRules(op.name, m, before)
		r.checkAgreement()
	}
}

func (r *trial) count(op, actor string) {
	r.results[op]++
	r.results["done"]++
	if len(r.model.permissions(actor, r.model.root)) < len(r.model.codes) {
		r.results["done by a lesser member"]++
	}
}

func (r *trial) checkRefusal(m *attempt, err error) {
	refusal, ok := errors.AsType[*apptest.Error](err)
	if !ok {
		r.fail("no answer: %v", err)
	}
	code := apiclient.Code(err)
	outcome := code
	if reason, ok := refusal.Extensions["reason"].(string); ok {
		outcome = reason
	}
	r.results[outcome]++
	r.history[len(r.history)-1] += " → " + outcome
	if !slices.Contains([]string{"FORBIDDEN", "NOT_FOUND", "BAD_USER_INPUT", "CONFLICT", "SEAT_LIMIT_REACHED", "UNAUTHENTICATED"}, code) {
		r.fail("an unexpected error: %v", refusal)
	}
	if refusal.Extensions["required"] != nil && len(m.needs) > 0 && m.permitted(r.model) {
		r.fail("the actor holds what the operation needs, yet: %v", refusal)
	}
	if refusal.Extensions["missing"] != nil && (m.actor == r.model.superuser || r.model.isOwner(m.actor)) {
		r.fail("the actor lacks nothing, yet: %v", refusal)
	}
}

func (r *trial) checkRules(op string, m *attempt, before *naive) {
	after := r.model
	if !m.permitted(before) {
		r.fail("the actor lacked one of %v", m.needs)
	}
	if before.hasOwner() && !after.hasOwner() && op != "setUserDisabled" {
		r.fail("no owner is left")
	}
	if used := after.seatsUsed(); after.seatLimit > 0 && used > max(after.seatLimit, before.seatsUsed()) {
		r.fail("%d of %d seats are used", used, after.seatLimit)
	}
	giver := m.actor
	if m.giver != "" {
		giver = m.giver
	}
	for _, user := range after.users {
		joined := !before.current(user, before.root) && after.members[place{user, after.root}].role == after.basicRole()
		for team := range before.teams {
			for _, code := range after.codes {
				had, has := before.canIfLive(user, team, code), after.canIfLive(user, team, code)
				switch {
				case had == has || before.canIfLive(giver, team, code):
				case has && (!joined || !after.givenByJoining(team, code)):
					r.fail("%s gained %s on %s, which the giver lacked", r.people[user].Email, code, team)
				case had && user != giver && !m.mayTakeMore:
					r.fail("%s lost %s on %s, which the actor lacked", r.people[user].Email, code, team)
				}
			}
		}
	}
}
