package apitest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// trial is one organization under random changes, beside the model of it.
type trial struct {
	t      *testing.T
	app    *apptest.App
	random *rand.Rand
	model  *naive
	org    string
	kinds  []string
	people map[string]*apptest.Client
	// childKinds, like assignableOn, only steers the draws towards requests that can succeed.
	childKinds, assignableOn map[string][]string
	// probes are the codes asked about after every step.
	probes []string
	// next, if set, follows up on the last step.
	next    *randomOperation
	history []string
	results map[string]int
}

// attempt is one request, and what it does to the model if it succeeds.
type attempt struct {
	request string
	// name is the operation's, if it isn't the one that was drawn.
	name string
	// needs lists the permissions that the actor must hold. Without an actor, one is drawn who mostly does.
	needs []need
	actor string
	// gifts lists what the request would give. It only steers the draw of an actor.
	gifts []need
	// giver is who answers for the access given, if not the actor.
	giver string
	// mayTakeMore marks a change that may cost others access that the actor lacks.
	mayTakeMore bool
	effect      func(apptest.Value)
}

type need struct{ code, team string }

func (m *attempt) permitted(n *naive) bool { return m.permits(n, m.actor) }

func (m *attempt) permits(n *naive, user string) bool {
	return !slices.ContainsFunc(m.needs, func(x need) bool { return !n.can(user, x.team, x.code) })
}

var (
	managingPatterns = []string{"team:*", "team:manage_members", "team:create", "team:delete", "invitation:create", "role:manage"}
	otherPatterns    = []string{"data:*", "data:view", "data:edit", "team:view", "audit:view", "access:view", "organization:delete", "*"}
)

func newTrial(t *testing.T, blueprint string, random *rand.Rand) *trial {
	app := apptest.New(t, "--plans=small=4")
	o, admin := app.Org("red", blueprint), app.Superuser()
	r := &trial{
		t: t, app: app, random: random, org: o.ID.String(), people: map[string]*apptest.Client{admin.ID.String(): admin},
		childKinds: map[string][]string{}, assignableOn: map[string][]string{}, results: map[string]int{},
		probes: []string{
			"organization:view", "organization:delete", "team:view", "team:create", "team:delete", "team:manage_members",
			"invitation:create", "role:manage", "access:view", "audit:view", "data:view", "data:edit",
		},
		model: &naive{
			now: app.Clock.Now().Truncate(time.Second), root: o.Root.String(), superuser: admin.ID.String(), disabled: map[string]bool{},
			teams: map[string]naiveTeam{o.Root.String(): {kind: "organization"}}, roles: map[string]naiveRole{},
			members: map[place]terms{}, offers: map[string]offer{},
		},
	}
	for _, c := range []*apptest.Client{o.Owner.Client, app.User("ann"), app.User("bob"), app.User("cy"), app.User("di"), app.User("ed")} {
		r.people[c.ID.String()], r.model.users = c, append(r.model.users, c.ID.String())
	}
	r.learnBlueprint()
	r.model.join(r.model.users[0], r.model.root, terms{role: r.model.roleThat(func(role naiveRole) bool { return role.owner })})

	// Two managers who hold less than an owner, so that rule 1 has work from the first step.
	for i, patterns := range [][]string{
		append([]string{"organization:view", "data:view"}, managingPatterns...),
		append([]string{"organization:view", "data:*", "schema:*", "document:*", "audit:view"}, managingPatterns...),
	} {
		name, grants := fmt.Sprint("manager ", i), []grant{}
		for _, pattern := range patterns {
			grants = append(grants, grant{Pattern: pattern})
		}
		id, user := o.NewRole(name, patterns...).String(), r.model.users[1+i]
		o.Add(r.people[user], name)
		r.model.roles[id] = naiveRole{grants: granting(grants), cascades: true}
		r.model.join(user, r.model.root, terms{role: id})
	}
	return r
}

// learnBlueprint is the model's only read of the server. TestBuiltInModels checks what it reads.
func (r *trial) learnBlueprint() {
	got := r.admin().Must(inline(`{ permissions { code } organization(id: %v) { teamKinds rootTeam { childKinds }
		roles { id isOwner isBasic cascades assignableOn grants { pattern teamKind } } } }`, r.org))
	r.model.codes = got.Strings("permissions.*.code")
	r.kinds = append(got.Strings("organization.teamKinds"), "organization")
	r.childKinds["organization"] = got.Strings("organization.rootTeam.childKinds")
	for _, role := range got.List("organization.roles") {
		var grants []grant
		role.Decode("grants", &grants)
		r.assignableOn[role.Str("id")] = role.Strings("assignableOn")
		r.model.roles[role.Str("id")] = naiveRole{granting(grants), role.Bool("cascades"), role.Bool("isOwner"), role.Bool("isBasic"), true}
	}
}

func (r *trial) admin() *apptest.Client { return r.people[r.model.superuser] }

func (r *trial) fail(format string, args ...any) {
	r.t.Helper()
	r.t.Fatalf("after:\n%s\n\nwith -seed %d, %s", strings.Join(r.history, "\n"), *firstSeed, fmt.Sprintf(format, args...))
}

func (r *trial) chance(percent int) bool { return r.random.IntN(100) < percent }

func oneOf[T any](r *trial, items []T) T { return items[r.random.IntN(len(items))] }

// mostly draws an item that fits, if there is one, but now and then any.
func mostly[T any](r *trial, items []T, fits func(T) bool) T {
	if fitting := those(items, fits); len(fitting) > 0 && r.chance(92) {
		return oneOf(r, fitting)
	}
	return oneOf(r, items)
}

// drawActor prefers those who pass the guard without holding everything, since rule 1 is about them.
func (r *trial) drawActor(m *attempt) string {
	n := r.model
	able := those(n.users, func(user string) bool { return m.permits(n, user) })
	if giving := those(able, func(user string) bool { return (&attempt{needs: m.gifts}).permits(n, user) }); r.chance(60) {
		able = giving
	}
	lesser := those(able, func(user string) bool { return len(n.permissions(user, n.root)) < len(n.codes) })
	switch {
	case r.chance(8):
		return oneOf(r, n.users)
	case len(lesser) > 0 && r.chance(75):
		return oneOf(r, lesser)
	case len(able) > 0 && r.chance(90):
		return oneOf(r, able)
	}
	return n.superuser
}

func (r *trial) drawTeam() string { return mostly(r, idsOf(r.model.teams), r.model.live) }

func (r *trial) drawRole(team string) string {
	return mostly(r, idsOf(r.model.roles), func(id string) bool {
		return len(r.assignableOn[id]) == 0 || slices.Contains(r.assignableOn[id], r.model.teams[team].kind)
	})
}

func (r *trial) drawMember() place {
	var all []place
	for _, team := range idsOf(r.model.teams) {
		for _, user := range r.model.users {
			if _, ok := r.model.members[place{user, team}]; ok {
				all = append(all, place{user, team})
			}
		}
	}
	if len(all) == 0 {
		return place{r.model.users[0], r.model.root}
	}
	return mostly(r, all, func(p place) bool { return r.model.live(p.team) })
}

// drawPatterns returns no pattern, or with this chance one, and so on.
func (r *trial) drawPatterns(percent int) []string {
	patterns := []string{}
	for r.chance(percent) {
		patterns = append(patterns, oneOf(r, slices.Concat(managingPatterns, otherPatterns)))
	}
	return patterns
}

func (r *trial) drawGrants() []grant {
	grants := []grant{}
	for _, pattern := range append(r.drawPatterns(65), those(managingPatterns, func(string) bool { return r.chance(45) })...) {
		g := grant{Pattern: pattern}
		if r.chance(20) {
			g.TeamKind = oneOf(r, r.kinds)
		}
		grants = append(grants, g)
	}
	return grants
}

// drawEnd returns no end, or one on the half hour. The clock moves by whole hours, so the real time
// that passes during a run never decides whether a membership has ended.
func (r *trial) drawEnd(percent int) (end time.Time, value any) {
	if !r.chance(percent) {
		return time.Time{}, nil
	}
	end = r.model.now.Add(time.Duration(r.random.IntN(30))*time.Hour + 30*time.Minute)
	return end, end
}

func (r *trial) giftsOf(m terms, team string) (gifts []need) {
	for _, code := range those(r.model.codes, func(code string) bool { return r.model.gives(m, team, code) }) {
		gifts = append(gifts, need{code, team})
	}
	return gifts
}

func (r *trial) drawTerms(team string) (terms, apptest.Vars) {
	m := terms{role: r.drawRole(team), allow: r.drawPatterns(25), deny: r.drawPatterns(25)}
	return m, apptest.Vars{"teamId": team, "roleId": m.role, "allow": m.allow, "deny": m.deny}
}
