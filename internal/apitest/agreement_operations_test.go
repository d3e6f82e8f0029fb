package apitest

import (
	"fmt"
	"slices"
	"time"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// randomOperation draws a request, or nil if the organization has nothing to make one from.
type randomOperation struct {
	name   string
	weight int
	draw   func(*trial) *attempt
}

var randomOperations = []randomOperation{
	{"addMember", 10, (*trial).addMember},
	{"updateMember", 18, (*trial).updateMember},
	{"updateMember", 3, (*trial).extendOwnMembership},
	{"updateMember", 5, (*trial).weakenInviter},
	{"removeMember", 3, (*trial).removeMember},
	{"leaveTeam", 2, (*trial).leaveTeam},
	{"transferOwnership", 2, (*trial).transferOwnership},
	{"invite", 13, (*trial).invite},
	{"inviteMany", 4, (*trial).inviteMany},
	{"acceptInvitation", 8, (*trial).acceptInvitation},
	{"resendInvitation", 5, (*trial).resendInvitation},
	{"revokeInvitation", 3, (*trial).revokeInvitation},
	{"declineInvitation", 3, (*trial).declineInvitation},
	{"createTeam", 8, (*trial).createTeam},
	{"moveTeam", 8, (*trial).moveTeam},
	{"archiveTeam", 2, (*trial).archiveTeam},
	{"restoreTeam", 4, (*trial).restoreTeam},
	{"createRole", 5, (*trial).createRole},
	{"updateRole", 10, (*trial).updateRole},
	{"setPolicy", 4, (*trial).setPolicy},
	{"deleteRole", 3, (*trial).deleteRole},
	{"archiveOrganization", 1, (*trial).archiveOrganization},
	{"restoreOrganization", 0, (*trial).restoreOrganization},
	{"setUserDisabled", 1, (*trial).setUserDisabled},
	{"setPlan", 1, (*trial).setPlan},
	{"createPermission", 1, (*trial).createPermission},
	{"clock", 4, (*trial).advanceClock},
}

func (r *trial) drawOperation() randomOperation {
	if op := r.next; op != nil {
		r.next = nil
		return *op
	}
	var deck []randomOperation
	for _, op := range randomOperations {
		if op.name == "restoreOrganization" && !r.model.live(r.model.root) && r.chance(70) {
			return op
		}
		deck = append(deck, slices.Repeat([]randomOperation{op}, op.weight)...)
	}
	return oneOf(r, deck)
}

func (r *trial) createTeam() *attempt {
	n := r.model
	if len(n.teams) >= 7 {
		return nil
	}
	parent := mostly(r, idsOf(n.teams), func(id string) bool { return n.live(id) && len(r.childKinds[n.teams[id].kind]) > 0 })
	kind := mostly(r, r.kinds, func(kind string) bool { return slices.Contains(r.childKinds[n.teams[parent].kind], kind) })
	return &attempt{
		request: inline(`mutation { createTeam(input: {parentId: %v, kind: %v, name: "Team"}) { id childKinds } }`, parent, kind),
		needs:   []need{{"team:create", parent}},
		effect: func(got apptest.Value) {
			n.teams[got.Str("createTeam.id")], r.childKinds[kind] = naiveTeam{parent: parent, kind: kind}, got.Strings("createTeam.childKinds")
		},
	}
}

func (r *trial) drawBranch() string {
	return mostly(r, idsOf(r.model.teams), func(id string) bool { return id != r.model.root && r.model.live(id) })
}

func (r *trial) moveTeam() *attempt {
	n, id := r.model, r.drawBranch()
	team := n.teams[id]
	parent := mostly(r, idsOf(n.teams), func(p string) bool {
		return p != team.parent && p != id && slices.Contains(r.childKinds[n.teams[p].kind], team.kind)
	})
	// A move matters most when the new parent has members, so often one with every right comes first.
	if r.chance(50) {
		r.next = &randomOperation{name: "moveTeam", draw: func(*trial) *attempt { return r.moving(id, parent) }}
		m := terms{role: n.roleThat(func(role naiveRole) bool { return role.owner })}
		a := r.adding(oneOf(r, n.users), parent, m, apptest.Vars{"teamId": parent, "roleId": m.role})
		a.actor, a.name = n.superuser, "addMember"
		return a
	}
	return r.moving(id, parent)
}

func (r *trial) moving(id, parent string) *attempt {
	n, team := r.model, r.model.teams[id]
	return &attempt{
		request: inline(`mutation { moveTeam(teamId: %v, parentId: %v) { id } }`, id, parent),
		needs:   []need{{"team:delete", id}, {"team:create", parent}}, mayTakeMore: true,
		effect: func(apptest.Value) {
			if n.within(parent, id) {
				r.fail("a team moved below itself")
			}
			team.parent = parent
			n.teams[id] = team
		},
	}
}

func (r *trial) archiving(id string, archived bool) func(apptest.Value) {
	return func(apptest.Value) {
		team := r.model.teams[id]
		team.archived = archived
		r.model.teams[id] = team
	}
}

func (r *trial) archiveTeam() *attempt {
	id := r.drawBranch()
	return &attempt{request: inline(`mutation { archiveTeam(teamId: %v) }`, id), needs: []need{{"team:delete", id}}, effect: r.archiving(id, true)}
}

func (r *trial) restoreTeam() *attempt {
	n := r.model
	archived := those(idsOf(n.teams), func(id string) bool { return id != n.root && !n.live(id) })
	if len(archived) == 0 {
		return nil
	}
	id := oneOf(r, archived)
	return &attempt{
		request: inline(`mutation { restoreTeam(teamId: %v) { id } }`, id),
		needs:   []need{{"team:delete", n.teams[id].parent}}, effect: r.archiving(id, false),
	}
}

func (r *trial) createRole() *attempt {
	grants, cascades, on := r.drawGrants(), r.chance(60), those(r.kinds, func(string) bool { return r.chance(10) })
	return &attempt{
		request: inline(`mutation { createRole(input: {organizationId: %v, name: %v, grants: %v, cascades: %v, assignableOn: %v}) { id } }`,
			r.org, fmt.Sprint("role ", len(r.history)), grants, cascades, on),
		needs: []need{{"role:manage", r.model.root}},
		effect: func(got apptest.Value) {
			id := got.Str("createRole.id")
			r.model.roles[id], r.assignableOn[id] = naiveRole{grants: granting(grants), cascades: cascades}, on
		},
	}
}

func (r *trial) drawHeldRole() string {
	if r.chance(70) {
		if m, ok := r.model.members[r.drawMember()]; ok {
			return m.role
		}
	}
	return oneOf(r, idsOf(r.model.roles))
}

func (r *trial) updateRole() *attempt {
	id := r.drawHeldRole()
	role, input := r.model.roles[id], apptest.Vars{"roleId": id}
	if r.chance(35) {
		role.cascades = !role.cascades
		input["cascades"] = role.cascades
	} else {
		grants := r.drawGrants()
		role.grants, input["grants"] = granting(grants), grants
	}
	r.checkPreview(input, id, role)
	return &attempt{
		request: inline(`mutation { updateRole(input: %v) { id } }`, input),
		needs:   []need{{"role:manage", r.model.root}},
		effect:  func(apptest.Value) { r.model.roles[id] = role },
	}
}

func (r *trial) setPolicy() *attempt {
	id, kind := r.drawHeldRole(), oneOf(r, r.kinds)
	module, privilege := oneOf(r, []string{"data", "team", "audit"}), oneOf(r, []string{"NONE", "VIEW", "MANAGE"})
	return &attempt{
		request: inline(`mutation { setPolicy(input: {roleId: %v, teamKind: %v, modules: {module: %v, privilege: `+privilege+`}}) { id } }`, id, kind, module),
		needs:   []need{{"role:manage", r.model.root}},
		effect: func(apptest.Value) {
			role := r.model.roles[id]
			old := role.grants
			role.grants = func(k, code string) bool {
				if k != kind || moduleOf(code) != module {
					return old(k, code)
				}
				return privilege == "MANAGE" || privilege == "VIEW" && code == module+":view"
			}
			r.model.roles[id] = role
		},
	}
}

func (r *trial) deleteRole() *attempt {
	n := r.model
	id := mostly(r, idsOf(n.roles), func(id string) bool { return !n.roles[id].system })
	var replacement any
	if r.chance(75) {
		replacement = oneOf(r, idsOf(n.roles))
	}
	return &attempt{
		request: inline(`mutation { deleteRole(roleId: %v, replacementRoleId: %v) }`, id, replacement),
		needs:   []need{{"role:manage", n.root}},
		effect: func(apptest.Value) {
			if n.roles[id].system || replacement == nil && n.inUse(id) {
				r.fail("a system role, or one in use, is gone")
			}
			next, _ := replacement.(string)
			n.replaceRole(id, next)
		},
	}
}

func (r *trial) archiveOrganization() *attempt {
	return &attempt{
		request: inline(`mutation { archiveOrganization(organizationId: %v) }`, r.org),
		needs:   []need{{"organization:delete", r.model.root}}, effect: r.archiving(r.model.root, true),
	}
}

func (r *trial) restoreOrganization() *attempt {
	return &attempt{
		request: inline(`mutation { restoreOrganization(organizationId: %v) { id } }`, r.org),
		actor:   r.model.superuser, effect: r.archiving(r.model.root, false),
	}
}

func (r *trial) setUserDisabled() *attempt {
	n := r.model
	user := mostly(r, n.users, func(user string) bool { return n.disabled[user] })
	disable := !n.disabled[user]
	return &attempt{
		request: inline(`mutation { setUserDisabled(userId: %v, disabled: %v) { id } }`, user, disable), actor: n.superuser,
		effect: func(apptest.Value) {
			if n.disabled[user] = disable; !disable {
				r.people[user] = r.app.LogIn(r.people[user].Email, apptest.Password)
			}
		},
	}
}

func (r *trial) setPlan() *attempt {
	var plan any
	limit := 0
	if r.model.seatLimit == 0 {
		plan, limit = "small", 4
	}
	return &attempt{
		request: inline(`mutation { setPlan(organizationId: %v, plan: %v) { id } }`, r.org, plan), actor: r.model.superuser,
		effect: func(apptest.Value) { r.model.seatLimit = limit },
	}
}

func (r *trial) createPermission() *attempt {
	code := oneOf(r, []string{"data:export", "team:pin"})
	return &attempt{
		request: inline(`mutation { createPermission(input: {code: %v, name: "New"}) { id } }`, code), actor: r.model.superuser,
		effect: func(apptest.Value) {
			r.model.codes, r.probes = slices.Sorted(slices.Values(append(r.model.codes, code))), append(r.probes, code)
		},
	}
}

func (r *trial) advanceClock() *attempt {
	d := time.Duration(1+r.random.IntN(24)) * time.Hour
	return &attempt{
		request: fmt.Sprintf("{ __typename } # and %s pass", d), actor: r.model.superuser,
		effect: func(apptest.Value) {
			r.app.Clock.Advance(d)
			r.model.now = r.model.now.Add(d)
		},
	}
}
