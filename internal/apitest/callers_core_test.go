package apitest

import (
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func init() {
	callerCases = append(callerCases, coreQueryCases()...)
	callerCases = append(callerCases, coreNestedCases()...)
	callerCases = append(callerCases, accountCases()...)
	callerCases = append(callerCases, structureCases()...)
	callerCases = append(callerCases, memberCases()...)
}

func itsOrg(w *tenant) apptest.Vars  { return apptest.Vars{"org": w.ID} }
func itsTeam(w *tenant) apptest.Vars { return apptest.Vars{"team": w.team} }
func itsRole(w *tenant) apptest.Vars { return apptest.Vars{"role": w.NewRole("custom")} }

func itsOwner(w *tenant) *apptest.Client { return w.Owner.Client }

func itsTeamAndMember(w *tenant) apptest.Vars {
	return apptest.Vars{"team": w.team, "user": w.Member("basic", w.team).ID}
}

// onTeams selects a field of each team of $org, by a way that takes no permission of its own.
// A CHECK key has no teams, so it asks $about someone.
func onTeams(selection string) string {
	return `query($org: ID!, $about: ID) { teamsWith(organizationId: $org, userId: $about, permission: "organization:view") { nodes { ` + selection + ` } } }`
}

// invited invites an address to the tenant's team by link.
func (w *tenant) invited(email string) (id uuid.UUID, token string) {
	got := w.Owner.Must(`mutation($email: String!, $team: ID!, $role: ID!) {
		invite(input: {email: $email, teams: [{teamId: $team, roleId: $role}], delivery: LINK}) { token invitation { id } } }`,
		apptest.Vars{"email": email, "team": w.team, "role": w.Role("basic")})
	return got.ID("invite.invitation.id"), got.Str("invite.token")
}

func (w *tenant) address() string { return w.Name + "-guest@example.com" }

func itsToken(w *tenant) apptest.Vars {
	_, token := w.invited(w.address())
	return apptest.Vars{"token": token}
}

func coreQueryCases() []callerCase {
	return []callerCase{
		{field: "Query.viewer", needs: signedIn, query: `{ viewer { user { id } } }`},
		{field: "Query.organizations", needs: signedIn, query: `{ organizations { totalCount } }`},
		{field: "Query.permissions", needs: signedIn, query: `{ permissions { code } }`},
		{field: "Query.blueprints", needs: signedIn, query: `{ blueprints { name teamKinds } }`},
		{field: "Query.plans", needs: signedIn, query: `{ plans { name seats } }`},
		{field: "Query.users", needs: superuserOnly, query: `{ users { totalCount } }`},
		{field: "Query.serverActivity", needs: superuserOnly, query: `{ serverActivity { nodes { action details } } }`},
		{field: "Query.invitation", needs: anyone, vars: itsToken, query: `query($token: String!) { invitation(token: $token) { status } }`},
		{field: "Query.organization", needs: "organization:view", vars: itsOrg, query: `query($org: ID!) { organization(id: $org) { name } }`},
		{field: "Query.team", needs: "team:view", vars: itsTeam, query: `query($team: ID!) { team(id: $team) { name } }`},
		{field: "Query.can", needs: signedIn, quiet: true, vars: itsTeam, query: `query($team: ID!) { can(teamId: $team, permission: "team:view") }`},
		{field: "Query.can", needs: "access:view", quiet: true, vars: itsTeamAndMember,
			query: `query($team: ID!, $user: ID!) { can(teamId: $team, userId: $user, permission: "organization:view") }`},
		{field: "Query.canAll", needs: signedIn, quiet: true, vars: itsTeam, query: `query($team: ID!) { canAll(checks: [{teamId: $team, permission: "team:view"}]) }`},
		{field: "Query.canAll", needs: "access:view", quiet: true, vars: itsTeamAndMember,
			query: `query($team: ID!, $user: ID!) { canAll(checks: [{teamId: $team, userId: $user, permission: "organization:view"}]) }`},
		{field: "Query.explain", needs: signedIn, quiet: true, vars: itsTeam,
			query: `query($team: ID!) { explain(teamId: $team, permission: "team:view") { allowed summary steps { outcome team { name } role { name } } } }`},
		{field: "Query.explain", needs: "access:view", quiet: true, vars: itsTeamAndMember,
			query: `query($team: ID!, $user: ID!) { explain(teamId: $team, userId: $user, permission: "team:view") { allowed summary steps { outcome team { name } role { name } } } }`},
		{field: "Query.teamsWith", needs: signedIn, vars: itsOrg, query: onTeams("name")},
		{field: "Query.teamsWith", needs: "access:view", quiet: true,
			vars:  func(w *tenant) apptest.Vars { return apptest.Vars{"org": w.ID, "user": w.Owner.ID} },
			query: `query($org: ID!, $user: ID!) { teamsWith(organizationId: $org, userId: $user, permission: "team:view") { totalCount } }`},
		{field: "Query.previewRoleUpdate", needs: "role:manage", vars: itsRole,
			query: `query($role: ID!) { previewRoleUpdate(input: {roleId: $role, grants: []}) { totalCount } }`},
	}
}

func coreNestedCases() []callerCase {
	return []callerCase{
		{field: "Organization.seats", needs: "billing:view", vars: itsOrg, query: `query($org: ID!) { organization(id: $org) { seats { used } } }`},
		{field: "Organization.roles", needs: "role:view", vars: itsOrg, query: `query($org: ID!) { organization(id: $org) { roles { name } } }`},
		{field: "Team.settings", needs: "team:view", vars: itsOrg, query: onTeams("settings")},
		{field: "Team.members", needs: "team:view", vars: itsOrg, query: onTeams("members { totalCount }")},
		{field: "Team.archivedChildren", needs: "team:delete", vars: itsOrg, query: onTeams("archivedChildren { totalCount }")},
		{field: "Team.invitations", needs: "invitation:view", vars: itsOrg, query: onTeams("invitations { totalCount }")},
		{field: "Team.usersWith", needs: "access:view", vars: itsOrg, query: onTeams(`usersWith(permission: "team:view") { totalCount }`)},
		{field: "Team.activity", needs: "audit:view", vars: itsOrg, query: onTeams("activity { totalCount }")},
	}
}

func accountCases() []callerCase {
	address := func(w *tenant) apptest.Vars { return apptest.Vars{"email": w.address()} }
	return []callerCase{
		{field: "Mutation.signUp", needs: anyone, vars: address,
			query: `mutation($email: String!) { signUp(input: {email: $email, name: "Guest", password: "long enough password"}) { session { accessToken } } }`},
		{field: "Mutation.setUp", needs: anyone, send: sendToFreshServer,
			query: `mutation($token: String!) { setUp(input: {token: $token, email: "first@example.com", name: "First", password: "long enough password"}) { accessToken } }`},
		{field: "Mutation.logIn", needs: anyone,
			vars: func(w *tenant) apptest.Vars {
				return apptest.Vars{"email": w.Owner.Email, "password": apptest.Password}
			},
			query: `mutation($email: String!, $password: String!) { logIn(email: $email, password: $password) { accessToken } }`},
		{field: "Mutation.refreshSession", needs: anyone,
			vars:  func(w *tenant) apptest.Vars { return apptest.Vars{"token": w.Owner.Session.RefreshToken} },
			query: `mutation($token: String!) { refreshSession(refreshToken: $token) { accessToken } }`},
		{field: "Mutation.logOut", needs: signedIn, query: `mutation { logOut }`},
		{field: "Mutation.changePassword", needs: signedIn,
			query: `mutation { changePassword(current: "` + apptest.Password + `", new: "another long password") }`},
		{field: "Mutation.switchTeam", needs: signedIn, vars: itsTeam, query: `mutation($team: ID!) { switchTeam(teamId: $team) { currentTeam { id } } }`},
		{field: "Mutation.createUser", needs: superuserOnly, vars: address,
			query: `mutation($email: String!) { createUser(input: {email: $email, name: "Guest"}) { id } }`},
		{field: "Mutation.setUserDisabled", needs: superuserOnly,
			vars:  func(w *tenant) apptest.Vars { return apptest.Vars{"user": w.Member("viewer").ID} },
			query: `mutation($user: ID!) { setUserDisabled(userId: $user, disabled: true) { disabled } }`},
	}
}

// sendToFreshServer runs an operation with a set-up token, on a server that has no superuser yet.
func sendToFreshServer(c *apptest.Client, query string, _ apptest.Vars) (apptest.Value, error) {
	app := apptest.New(c.App().T)
	token, err := app.Accounts.NewSetUpToken(app.T.Context())
	if err != nil {
		return apptest.Value{}, err
	}
	return app.Anonymous.Do(query, apptest.Vars{"token": token})
}

func structureCases() []callerCase {
	return []callerCase{
		{field: "Mutation.createPermission", needs: superuserOnly, query: `mutation { createPermission(input: {code: "widget:spin", name: "Spin widgets"}) { category } }`},
		{field: "Mutation.setPlan", needs: superuserOnly, vars: itsOrg, query: `mutation($org: ID!) { setPlan(organizationId: $org, plan: null) { seats { limit } } }`},
		{field: "Mutation.createOrganization", needs: signedIn, query: `mutation { createOrganization(input: {name: "New"}) { rootTeam { id } } }`},
		{field: "Mutation.updateOrganization", needs: "organization:edit", vars: itsOrg,
			query: `mutation($org: ID!) { updateOrganization(input: {organizationId: $org, name: "Renamed"}) { name } }`},
		{field: "Mutation.archiveOrganization", needs: "organization:delete", vars: itsOrg, query: `mutation($org: ID!) { archiveOrganization(organizationId: $org) }`},
		{field: "Mutation.restoreOrganization", needs: superuserOnly, query: `mutation($org: ID!) { restoreOrganization(organizationId: $org) { archivedAt } }`,
			vars: func(w *tenant) apptest.Vars {
				w.Owner.Must(`mutation($org: ID!) { archiveOrganization(organizationId: $org) }`, itsOrg(w))
				return itsOrg(w)
			}},
		{field: "Mutation.transferOwnership", needs: "organization:delete", by: itsOwner,
			vars: func(w *tenant) apptest.Vars {
				return apptest.Vars{"org": w.ID, "user": w.Member("viewer").ID, "role": w.Role("admin")}
			},
			query: `mutation($org: ID!, $user: ID!, $role: ID!) { transferOwnership(organizationId: $org, userId: $user, keepRoleId: $role) { id } }`},
		{field: "Mutation.createTeam", needs: "team:create", vars: itsTeam, query: `mutation($team: ID!) { createTeam(input: {parentId: $team, name: "Child"}) { id } }`},
		{field: "Mutation.updateTeam", needs: "team:edit", vars: itsTeam, query: `mutation($team: ID!) { updateTeam(input: {teamId: $team, name: "Renamed"}) { name } }`},
		{field: "Mutation.moveTeam", needs: "team:delete", also: []string{"team:create"}, vars: itsTwoTeams, query: moveTeamCase},
		{field: "Mutation.moveTeam", needs: "team:create", also: []string{"team:delete"}, vars: itsTwoTeams, query: moveTeamCase},
		{field: "Mutation.archiveTeam", needs: "team:delete", vars: itsTeam, query: `mutation($team: ID!) { archiveTeam(teamId: $team) }`},
		{field: "Mutation.restoreTeam", needs: "team:delete", query: `mutation($team: ID!) { restoreTeam(teamId: $team) { id } }`,
			vars: func(w *tenant) apptest.Vars {
				w.Owner.Must(`mutation($team: ID!) { archiveTeam(teamId: $team) }`, itsTeam(w))
				return itsTeam(w)
			}},
		{field: "Mutation.createRole", needs: "role:manage", vars: itsOrg,
			query: `mutation($org: ID!) { createRole(input: {organizationId: $org, name: "New", grants: [{pattern: "organization:view"}]}) { id } }`},
		{field: "Mutation.updateRole", needs: "role:manage", vars: itsRole, query: `mutation($role: ID!) { updateRole(input: {roleId: $role, name: "Renamed"}) { name } }`},
		{field: "Mutation.deleteRole", needs: "role:manage",
			vars:  func(w *tenant) apptest.Vars { return apptest.Vars{"role": w.NewRole("old"), "next": w.NewRole("next")} },
			query: `mutation($role: ID!, $next: ID!) { deleteRole(roleId: $role, replacementRoleId: $next) }`},
		{field: "Mutation.setPolicy", needs: "role:manage", vars: itsRole,
			query: `mutation($role: ID!) { setPolicy(input: {roleId: $role, teamKind: "team", modules: [{module: "organization", privilege: VIEW}]}) { id } }`},
	}
}

const moveTeamCase = `mutation($team: ID!, $parent: ID!) { moveTeam(teamId: $team, parentId: $parent) { id } }`

func itsTwoTeams(w *tenant) apptest.Vars {
	return apptest.Vars{"team": w.team, "parent": w.Team("Other")}
}

func memberCases() []callerCase {
	return []callerCase{
		{field: "Mutation.addMember", needs: "team:manage_members",
			vars: func(w *tenant) apptest.Vars {
				return apptest.Vars{"team": w.team, "user": w.Member("basic").ID, "role": w.NewRole("custom")}
			},
			query: `mutation($team: ID!, $user: ID!, $role: ID!) { addMember(input: {teamId: $team, userId: $user, roleId: $role}) { status } }`},
		{field: "Mutation.updateMember", needs: "team:manage_members",
			vars: func(w *tenant) apptest.Vars {
				return apptest.Vars{"team": w.team, "user": w.Member("basic", w.team).ID, "role": w.NewRole("custom")}
			},
			query: `mutation($team: ID!, $user: ID!, $role: ID!) { updateMember(input: {teamId: $team, userId: $user, roleId: $role}) { role { name } } }`},
		{field: "Mutation.removeMember", needs: "team:manage_members", vars: itsTeamAndMember,
			query: `mutation($team: ID!, $user: ID!) { removeMember(teamId: $team, userId: $user) }`},
		{field: "Mutation.leaveTeam", needs: signedIn, vars: itsTeam, query: `mutation($team: ID!) { leaveTeam(teamId: $team) }`,
			by: func(w *tenant) *apptest.Client { return w.Member("viewer", w.team).Client }},
		{field: "Mutation.invite", needs: "invitation:create",
			vars: func(w *tenant) apptest.Vars {
				role := w.NewRole("custom")
				return apptest.Vars{"teams": []any{apptest.Vars{"teamId": w.team, "roleId": role}, apptest.Vars{"teamId": w.Team("Other"), "roleId": role}}}
			},
			query: `mutation($teams: [InvitedTeamInput!]!) { invite(input: {email: "guest@example.com", teams: $teams, delivery: LINK}) { invitation { teams { team { name } } } } }`},
		{field: "Mutation.revokeInvitation", needs: "invitation:create", vars: itsInvitation,
			query: `mutation($invitation: ID!) { revokeInvitation(invitationId: $invitation) { status } }`},
		{field: "Mutation.acceptInvitation", needs: signedIn, vars: itsToken, query: `mutation($token: String!) { acceptInvitation(token: $token) { status } }`,
			by: func(w *tenant) *apptest.Client { return w.app.User(w.Name + "-guest") }},
		{field: "Mutation.declineInvitation", needs: anyone, vars: itsToken, query: `mutation($token: String!) { declineInvitation(token: $token) }`},
	}
}

func itsInvitation(w *tenant) apptest.Vars {
	id, _ := w.invited(w.address())
	return apptest.Vars{"invitation": id}
}
