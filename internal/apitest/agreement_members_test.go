package apitest

import (
	"maps"
	"path"
	"time"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

const invitationTTL = 48 * time.Hour

func (r *trial) addMember() *attempt {
	n, team := r.model, r.drawTeam()
	user := mostly(r, n.users, func(user string) bool { return !n.current(user, team) && (team == n.root || n.current(user, n.root)) })
	m, input := r.drawTerms(team)
	m.ends, input["expiresAt"] = r.drawEnd(25)
	return r.adding(user, team, m, input)
}

func (r *trial) adding(user, team string, m terms, input apptest.Vars) *attempt {
	n := r.model
	input["userId"] = user
	a := &attempt{request: inline(`mutation { addMember(input: %v) { id } }`, input), needs: []need{{"team:manage_members", team}}}
	a.gifts = r.giftsOf(m, team)
	if !n.current(user, n.root) && r.chance(80) {
		a.actor = n.superuser
	}
	a.effect = func(apptest.Value) {
		if !n.current(user, n.root) && a.actor != n.superuser || n.current(user, n.root) && n.current(user, team) {
			r.fail("an outsider was added without consent, or a membership was replaced")
		}
		n.join(user, team, m)
	}
	return a
}

func (r *trial) updateMember() *attempt {
	p := r.drawMember()
	old := r.model.members[p]
	m, input := old, apptest.Vars{}
	for first := true; first || r.chance(25); first = false {
		switch r.random.IntN(6) {
		case 0, 1:
			m.role = r.drawRole(p.team)
			input["roleId"] = m.role
		case 2:
			m.allow = r.drawPatterns(55)
			input["allow"] = m.allow
		case 3:
			m.deny = r.drawPatterns(55)
			input["deny"] = m.deny
		case 4:
			m.suspended = !m.suspended
		case 5:
			m.ends, input["expiresAt"] = r.drawEnd(60)
		}
	}
	if m.suspended = m.suspended && (!old.suspended || r.chance(30)); m.suspended != old.suspended {
		input["suspended"] = m.suspended
	}
	return r.rewrite(p, m, input)
}

// extendOwnMembership and weakenInviter make situations that chance alone seldom does.
func (r *trial) extendOwnMembership() *attempt {
	p := r.drawMember()
	m := r.model.members[p]
	m.ends = r.model.now.Add(99*time.Hour + 30*time.Minute)
	r.next = &randomOperation{name: "updateMember", draw: func(*trial) *attempt {
		m := r.model.members[p]
		m.ends = time.Time{}
		a := r.rewrite(p, m, apptest.Vars{"expiresAt": nil})
		a.actor = p.user
		return a
	}}
	return r.rewrite(p, m, apptest.Vars{"expiresAt": m.ends})
}

func (r *trial) weakenInviter() *attempt {
	return r.answer(func(id string, o offer) *attempt {
		p := place{o.inviter, r.model.root}
		m := r.model.members[p]
		m.deny = []string{"invitation:create", "organization:view", "data:*"}
		r.next = &randomOperation{name: "acceptInvitation", draw: func(*trial) *attempt { return r.accepting(id, o) }}
		a := r.rewrite(p, m, apptest.Vars{"deny": m.deny})
		a.actor = r.model.superuser
		return a
	})
}

// rewrite is the updateMember that gives a membership the terms m.
func (r *trial) rewrite(p place, m terms, input apptest.Vars) *attempt {
	n, old := r.model, r.model.members[p]
	input["teamId"], input["userId"] = p.team, p.user
	a := &attempt{request: inline(`mutation { updateMember(input: %v) { id } }`, input), needs: []need{{"team:manage_members", p.team}}}
	a.effect = func(apptest.Value) {
		if a.actor == p.user && !old.ends.IsZero() && (m.ends.IsZero() || m.ends.After(old.ends)) {
			r.fail("a member extended their own membership")
		}
		n.members[p] = m
	}
	return a
}

func (r *trial) removeMember() *attempt {
	n, p := r.model, r.drawMember()
	return &attempt{
		request: inline(`mutation { removeMember(teamId: %v, userId: %v) }`, p.team, p.user),
		needs:   []need{{"team:manage_members", p.team}},
		effect: func(apptest.Value) {
			n.remove(p.user, p.team)
			maps.DeleteFunc(n.offers, func(_ string, o offer) bool { return p.team == n.root && o.invitee == p.user && !n.ended(o.ends) })
		},
	}
}

func (r *trial) leaveTeam() *attempt {
	p := r.drawMember()
	return &attempt{
		request: inline(`mutation { leaveTeam(teamId: %v) }`, p.team), actor: p.user,
		effect: func(apptest.Value) { r.model.remove(p.user, p.team) },
	}
}

func (r *trial) transferOwnership() *attempt {
	n := r.model
	heir, keep := mostly(r, n.users, func(user string) bool { return n.active(user, n.root) }), r.drawRole(n.root)
	a := &attempt{
		request: inline(`mutation { transferOwnership(organizationId: %v, userId: %v, keepRoleId: %v) { id } }`, r.org, heir, keep),
		needs:   []need{{"organization:delete", n.root}},
	}
	a.effect = func(apptest.Value) {
		owner := n.roleThat(func(role naiveRole) bool { return role.owner })
		n.members[place{heir, n.root}] = terms{role: owner}
		if a.actor == n.superuser {
			return
		}
		own := n.members[place{a.actor, n.root}]
		if own.role != owner {
			r.fail("someone who is no owner transferred ownership")
		}
		own.role = keep
		n.members[place{a.actor, n.root}] = own
	}
	return a
}

func (r *trial) invite() *attempt {
	n, a, first := r.model, &attempt{}, r.drawTeam()
	o := offer{teams: map[string]terms{}, invitee: mostly(r, n.users, func(user string) bool { return !n.current(user, first) })}
	var teams []apptest.Vars
	for team := first; len(teams) == 0 || r.chance(25); team = r.drawTeam() {
		m, input := r.drawTerms(team)
		o.teams[team], teams, a.needs = m, append(teams, input), append(a.needs, need{"invitation:create", team})
		a.gifts = append(a.gifts, r.giftsOf(m, team)...)
	}
	a.request = inline(`mutation { sent: invite(input: {email: %v, teams: %v, delivery: LINK}) { token invitation { id } } }`, r.people[o.invitee].Email, teams)
	a.effect = r.sending(a, o)
	return a
}

// inviteMany names a few people, perhaps one twice. Rows may fail on their own.
func (r *trial) inviteMany() *attempt {
	n, team := r.model, r.drawTeam()
	m, invitees, text := terms{role: r.drawRole(team)}, make([]string, 3), ""
	for i := range invitees {
		invitees[i] = mostly(r, n.users, func(user string) bool { return !n.current(user, team) })
		text += r.people[invitees[i]].Email + "\n"
	}
	a := &attempt{needs: []need{{"invitation:create", team}}, gifts: r.giftsOf(m, team)}
	a.request = inline(`mutation { inviteMany(input: {teamId: %v, roleId: %v, text: %v, delivery: LINK}) { errorCode url invitation { id } } }`, team, m.role, text)
	a.effect = func(got apptest.Value) {
		for i, row := range got.List("inviteMany") {
			if row.Get("errorCode").String() != "null" {
				continue
			}
			if n.current(invitees[i], n.root) && n.current(invitees[i], team) {
				r.fail("a member was invited to their own team")
			}
			n.offers[row.Str("invitation.id")] = offer{
				teams: map[string]terms{team: m}, invitee: invitees[i], inviter: a.actor, token: path.Base(row.Str("url")), ends: n.now.Add(invitationTTL),
			}
		}
	}
	return a
}

func (r *trial) sending(a *attempt, o offer) func(apptest.Value) {
	return func(got apptest.Value) {
		o.token, o.inviter, o.ends = got.Str("sent.token"), a.actor, r.model.now.Add(invitationTTL)
		r.model.offers[got.Str("sent.invitation.id")] = o
	}
}

// answer draws an open invitation for fn, if there is one.
func (r *trial) answer(fn func(id string, o offer) *attempt) *attempt {
	n := r.model
	if len(n.offers) == 0 {
		return nil
	}
	id := mostly(r, idsOf(n.offers), func(id string) bool { return !n.ended(n.offers[id].ends) })
	return fn(id, n.offers[id])
}

// needsToManage is invitation:create on each of the invitation's teams, or the nearest live one above.
func (n *naive) needsToManage(o offer) (needs []need) {
	for _, team := range idsOf(o.teams) {
		for team != n.root && !n.live(team) {
			team = n.teams[team].parent
		}
		needs = append(needs, need{"invitation:create", team})
	}
	return needs
}

func (r *trial) acceptInvitation() *attempt { return r.answer(r.accepting) }

func (r *trial) accepting(id string, o offer) *attempt {
	n := r.model
	a := &attempt{
		request: inline(`mutation { acceptInvitation(token: %v) { id } }`, o.token),
		actor:   mostly(r, n.users, func(user string) bool { return user == o.invitee }), giver: o.inviter,
	}
	a.effect = func(apptest.Value) {
		for team := range o.teams {
			if n.live(team) && !n.can(o.inviter, team, "invitation:create") {
				r.fail("an invitation outlived its inviter's right to invite")
			}
		}
		if a.actor != o.invitee || n.ended(o.ends) {
			r.fail("an invitation was accepted too late, or by another account")
		}
		n.accept(o)
		delete(n.offers, id)
	}
	return a
}

func (r *trial) resendInvitation() *attempt {
	return r.answer(func(id string, o offer) *attempt {
		a := &attempt{request: inline(`mutation { sent: resendInvitation(invitationId: %v) { token invitation { id } } }`, id), needs: r.model.needsToManage(o)}
		a.effect = r.sending(a, o)
		return a
	})
}

func (r *trial) revokeInvitation() *attempt {
	return r.answer(func(id string, o offer) *attempt {
		return &attempt{
			request: inline(`mutation { revokeInvitation(invitationId: %v) { id } }`, id), needs: r.model.needsToManage(o),
			effect: func(apptest.Value) { delete(r.model.offers, id) },
		}
	})
}

func (r *trial) declineInvitation() *attempt {
	return r.answer(func(id string, o offer) *attempt {
		return &attempt{
			request: inline(`mutation { declineInvitation(token: %v) }`, o.token), actor: o.invitee,
			effect: func(apptest.Value) { delete(r.model.offers, id) },
		}
	})
}
