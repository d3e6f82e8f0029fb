package apitest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

func (r *trial) agree(what string, got, want any) {
	r.t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		r.fail("%s disagrees with the model (-model +server):\n%s", what, diff)
	}
}

func (r *trial) ask(c *apptest.Client, query string, vars apptest.Vars) apptest.Value {
	r.t.Helper()
	got, err := c.Do(query, vars)
	if err != nil {
		r.fail("%s failed: %v", query, err)
	}
	return got
}

// checkAgreement asks canAll about everyone everywhere, and the other fields about one random user and code.
func (r *trial) checkAgreement() {
	user, team, code := oneOf(r, r.model.users), r.drawTeam(), oneOf(r, r.probes)
	r.checkEveryone()
	r.checkExplanation(user, team, code)
	if !r.model.live(r.model.root) {
		return
	}
	r.checkListings(user, code)
	if !r.model.disabled[user] {
		r.checkOwnView(user, team, code)
	}
}

func (r *trial) checkEveryone() {
	var checks []apptest.Vars
	var got, want []bool
	for _, user := range r.model.users {
		for _, team := range idsOf(r.model.teams) {
			for _, code := range r.probes {
				checks = append(checks, apptest.Vars{"userId": user, "teamId": team, "permission": code})
				want = append(want, r.model.can(user, team, code))
			}
		}
	}
	r.ask(r.admin(), `query($checks: [CheckInput!]!) { canAll(checks: $checks) }`, apptest.Vars{"checks": checks}).Decode("canAll", &got)
	for i := range want {
		if got[i] != want[i] {
			r.fail("canAll answers %t for %v", got[i], checks[i])
		}
	}
}

func (r *trial) checkExplanation(user, team, code string) {
	got := r.ask(r.admin(), `query($user: ID!, $team: ID!, $code: String!) {
		can(userId: $user, teamId: $team, permission: $code)
		explain(userId: $user, teamId: $team, permission: $code) { allowed summary steps { outcome } }
	}`, apptest.Vars{"user": user, "team": team, "code": code})
	granted := slices.ContainsFunc(got.Strings("explain.steps.*.outcome"), func(o string) bool { return strings.HasPrefix(o, "GRANTED") })
	r.agree(fmt.Sprint("can, explain, its summary or its steps for ", []string{user, team, code}),
		[]bool{got.Bool("can"), got.Bool("explain.allowed"), strings.HasPrefix(got.Str("explain.summary"), "Allowed"), granted},
		slices.Repeat([]bool{r.model.can(user, team, code)}, 4))
}

func (r *trial) checkListings(user, code string) {
	n := r.model
	got := r.ask(r.admin(), `query($org: ID!, $user: ID!, $code: String!) {
		teamsWith(organizationId: $org, userId: $user, permission: $code) { nodes { id } }
		organization(id: $org) { seats { used } teams(first: 10) { nodes {
			id usersWith(permission: $code, first: 10) { totalCount nodes { id } } members(first: 10) { totalCount nodes { id } }
		} } }
	}`, apptest.Vars{"org": r.org, "user": user, "code": code})
	r.agree("teamsWith "+code, got.Strings("teamsWith.nodes.*.id"), those(idsOf(n.teams), func(team string) bool { return n.can(user, team, code) }))
	r.agree("seats", got.Int("organization.seats.used"), n.seatsUsed())
	r.agree("teams", got.Strings("organization.teams.nodes.*.id"), those(idsOf(n.teams), n.live))
	for _, team := range got.List("organization.teams.nodes") {
		want := those(n.users, func(user string) bool { return n.can(user, team.Str("id"), code) })
		r.agree("usersWith "+code, team.Strings("usersWith.nodes.*.id"), want)
		r.agree("the count of usersWith "+code, team.Int("usersWith.totalCount"), len(want))
		r.agree("the count of members", team.Int("members.totalCount"), len(team.List("members.nodes")))
	}
}

// checkOwnView asks as the user. A guarded field is null exactly where the directive refuses.
func (r *trial) checkOwnView(user, team, code string) {
	n, c := r.model, r.people[user]
	_, err := c.Do(`query($team: ID!) { team(id: $team) { id } }`, apptest.Vars{"team": team})
	want := ""
	if !n.live(team) || !n.active(user, n.root) {
		want = "NOT_FOUND"
	} else if !n.can(user, team, "team:view") {
		want = "FORBIDDEN"
	}
	r.agree("the directive on team", apiclient.Code(err), want)
	if !n.active(user, n.root) {
		return
	}

	got, _ := c.Do(`query($org: ID!, $code: String!) { teamsWith(organizationId: $org, permission: $code, first: 10) { nodes {
		id viewerPermissions settings activity(first: 1) { __typename } archivedChildren(first: 1) { __typename }
	} } }`, apptest.Vars{"org": r.org, "code": code})
	r.agree("the caller's teamsWith "+code, got.Strings("teamsWith.nodes.*.id"), those(idsOf(n.teams), func(team string) bool { return n.can(user, team, code) }))
	for _, node := range got.List("teamsWith.nodes") {
		id := node.Str("id")
		r.agree("viewerPermissions", node.Strings("viewerPermissions"), n.permissions(user, id))
		for field, guard := range map[string]string{"settings": "team:view", "activity": "audit:view", "archivedChildren": "team:delete"} {
			r.agree("the directive on "+field, !node.IsNull(field), n.can(user, id, guard))
		}
	}
}

// checkPreview compares previewRoleUpdate with the model as it would be after the edit.
func (r *trial) checkPreview(input apptest.Vars, id string, edited naiveRole) {
	n := r.model
	if n.roles[id].owner || !n.live(n.root) {
		return
	}
	type ref struct{ ID string }
	type change struct {
		User, Team   ref
		Gained, Lost []string
	}
	var got, want []change
	after := n.clone()
	after.roles[id] = edited
	for _, user := range n.users {
		for _, team := range idsOf(n.teams) {
			gained := those(after.permissions(user, team), func(code string) bool { return !n.can(user, team, code) })
			lost := those(n.permissions(user, team), func(code string) bool { return !after.can(user, team, code) })
			if len(gained)+len(lost) > 0 {
				want = append(want, change{ref{user}, ref{team}, gained, lost})
			}
		}
	}
	r.ask(r.admin(), `query($input: UpdateRoleInput!) { previewRoleUpdate(input: $input) { nodes { user { id } team { id } gained lost } } }`,
		apptest.Vars{"input": input}).Decode("previewRoleUpdate.nodes", &got)
	r.agree(fmt.Sprint("previewRoleUpdate of ", input), got, want)
}
