package apitest

import (
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func init() {
	callerCases = append(callerCases, invitationCases()...)
	callerCases = append(callerCases, keyCases()...)
	countCases = append(countCases, countCase{
		name: "keys", rows: "organization.apiKeys.nodes",
		query: `organization(id: $org) { serviceAccounts(first: $n) { nodes { name email } } apiKeys(first: $n) { totalCount nodes { access serviceAccount { name email } } } }`,
		fill:  func(o *apptest.Org, _ uuid.UUID) { o.Owner.Must(createKeyOp, newRobot(o, "")) },
	})
}

func invitationCases() []callerCase {
	itsOwnersInvitation := func(w *tenant) apptest.Vars {
		id, _ := w.invited(w.Owner.Email)
		return apptest.Vars{"invitation": id}
	}
	return []callerCase{
		{field: "Mutation.inviteMany", needs: "invitation:create",
			vars:  func(w *tenant) apptest.Vars { return apptest.Vars{"team": w.team, "role": w.Role("basic")} },
			query: `mutation($team: ID!, $role: ID!) { inviteMany(input: {teamId: $team, roleId: $role, text: "guest@example.com"}) { errorCode } }`},
		{field: "Mutation.resendInvitation", needs: "invitation:create", vars: itsInvitation,
			query: `mutation($invitation: ID!) { resendInvitation(invitationId: $invitation) { token } }`},
		{field: "Mutation.acceptMyInvitation", needs: signedIn, vars: itsOwnersInvitation,
			query: `mutation($invitation: ID!) { acceptMyInvitation(invitationId: $invitation) { status } }`},
		{field: "Mutation.declineMyInvitation", needs: signedIn, vars: itsOwnersInvitation,
			query: `mutation($invitation: ID!) { declineMyInvitation(invitationId: $invitation) }`},
	}
}

func keyCases() []callerCase {
	itsRobot := func(w *tenant) apptest.Vars { return newRobot(w.Org, "") }
	itsKey := func(w *tenant) apptest.Vars {
		_, key := holderOf(w.app, w.Owner.Must(createKeyOp, itsRobot(w)))
		return key
	}
	return []callerCase{
		{field: "Query.serverKeys", needs: superuserOnly, query: `{ serverKeys { totalCount } }`},
		{field: "Mutation.createServerKey", needs: superuserOnly, query: `mutation { createServerKey(name: "backend", access: CHECK) { secret } }`},
		{field: "Organization.serviceAccounts", needs: "api_key:view", vars: itsOrg, query: `query($org: ID!) { organization(id: $org) { serviceAccounts { totalCount } } }`},
		{field: "Organization.apiKeys", needs: "api_key:view", vars: itsOrg, query: `query($org: ID!) { organization(id: $org) { apiKeys { totalCount } } }`},
		{field: "Mutation.createServiceAccount", needs: "api_key:manage", vars: itsOrg,
			query: `mutation($org: ID!) { createServiceAccount(organizationId: $org, name: "CI") { id } }`},
		{field: "Mutation.deleteServiceAccount", needs: "api_key:manage", vars: itsRobot, query: dropRobotOp},
		{field: "Mutation.createApiKey", needs: "api_key:manage", vars: itsRobot,
			query: `mutation($account: ID!) { createApiKey(serviceAccountId: $account, name: "deploy") { secret } }`},
		{field: "Mutation.expireApiKey", needs: "api_key:manage", vars: itsKey,
			query: `mutation($key: ID!) { expireApiKey(apiKeyId: $key, at: "2099-01-01T00:00:00Z") { id } }`},
		{field: "Mutation.revokeApiKey", needs: "api_key:manage", vars: itsKey, query: revokeKeyOp},
	}
}
