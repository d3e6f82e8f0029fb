package apitest

import (
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/msgraph/msgraphtest"
)

func init() {
	callerCases = append(callerCases, contractCases()...)
	callerCases = append(callerCases, checklistCases()...)
	callerCases = append(callerCases, emailAgentCases()...)
	countCases = append(countCases, countCase{
		name: "contracts of teams", rows: "team.children.nodes",
		query: `team(id: $root) { children(first: $n) { nodes {
			contractStats { total expiringWithin } checklists { name } archivedChecklists { name } archivedContracts(first: 2) { totalCount }
			emailAgent { defaultChecklist { name } }
			contracts(includeParent: true, first: 2) { totalCount nodes { status team { name } file { url } checklist { name } findings { label } } } } } }`,
		fill: func(o *apptest.Org, team uuid.UUID) {
			list := newChecklist(o.Owner.Client, team, signedQuestion)
			analyze(o.Owner.Client, newContract(o.Owner.Client, team, apptest.Vars{"file": apptest.File{Name: "a.pdf", Content: "a"}}), list)
			o.Owner.Must(configureAgentOp, agentSettings(team, apptest.Vars{"defaultChecklistId": list}))
		},
	})
}

func itsContract(w *tenant) apptest.Vars {
	return apptest.Vars{"id": newContract(w.Owner.Client, w.team, nil)}
}

func itsChecklist(w *tenant) apptest.Vars {
	return apptest.Vars{"id": newChecklist(w.Owner.Client, w.team, signedQuestion)}
}

func itsAgent(w *tenant) apptest.Vars {
	w.Owner.Must(configureAgentOp, agentSettings(w.team, nil))
	return itsTeam(w)
}

func contractCases() []callerCase {
	const view = "contract:view"
	viewing := []string{view}
	return []callerCase{
		{field: "Query.contract", needs: view, vars: itsContract, query: `query($id: ID!) { contract(id: $id) { title team { id } } }`},
		{field: "Team.contracts", needs: view, vars: itsOrg, query: onTeams(`contracts(includeParent: true) { totalCount }`)},
		{field: "Team.archivedContracts", needs: view, vars: itsOrg, query: onTeams(`archivedContracts { totalCount }`)},
		{field: "Team.contractStats", needs: view, vars: itsOrg, query: onTeams(`contractStats { total expiringWithin }`)},
		{field: "Mutation.createContract", needs: "contract:create", vars: andCSV(itsTeam),
			query: `mutation($team: ID!, $file: Upload) { createContract(input: {teamId: $team, title: "New", file: $file}) { id } }`},
		{field: "Mutation.updateContract", needs: "contract:edit", also: viewing, vars: andCSV(itsContract),
			query: `mutation($id: ID!, $file: Upload) { updateContract(input: {contractId: $id, file: $file}) { id } }`},
		{field: "Mutation.archiveContract", needs: "contract:delete", vars: itsContract, query: `mutation($id: ID!) { archiveContract(contractId: $id) }`},
		{field: "Mutation.restoreContract", needs: "contract:delete", also: viewing, vars: itsContract, query: `mutation($id: ID!) { restoreContract(contractId: $id) { id } }`},
		{field: "Mutation.analyzeContract", needs: "contract:analyze", also: viewing, query: analyzeOp, vars: func(w *tenant) apptest.Vars {
			return apptest.Vars{"id": itsContract(w)["id"], "checklist": itsChecklist(w)["id"]}
		}},
		{field: "Mutation.answerQuestion", needs: "contract:analyze", also: viewing, query: answerOp, vars: func(w *tenant) apptest.Vars {
			id := newContract(w.Owner.Client, w.team, nil)
			found := analyze(w.Owner.Client, id, newChecklist(w.Owner.Client, w.team, signedQuestion))
			return apptest.Vars{"id": id, "finding": found.ID("findings.0.id"), "outcome": "PASSED"}
		}},
	}
}

func checklistCases() []callerCase {
	const view = "checklist:view"
	return []callerCase{
		{field: "Team.checklists", needs: view, vars: itsOrg, query: onTeams(`checklists { name }`)},
		{field: "Team.archivedChecklists", needs: view, vars: itsOrg, query: onTeams(`archivedChecklists { name }`)},
		{field: "Mutation.createChecklist", needs: "checklist:create", vars: itsTeam,
			query: `mutation($team: ID!) { createChecklist(teamId: $team, name: "New", items: [{label: "Signed?"}]) { id } }`},
		{field: "Mutation.updateChecklist", needs: "checklist:edit", also: []string{view}, vars: itsChecklist,
			query: `mutation($id: ID!) { updateChecklist(checklistId: $id, name: "New") { id } }`},
		{field: "Mutation.archiveChecklist", needs: "checklist:delete", vars: itsChecklist, query: `mutation($id: ID!) { archiveChecklist(checklistId: $id) }`},
		{field: "Mutation.restoreChecklist", needs: "checklist:delete", also: []string{view}, vars: itsChecklist,
			query: `mutation($id: ID!) { restoreChecklist(checklistId: $id) { id } }`},
	}
}

func emailAgentCases() []callerCase {
	return []callerCase{
		{field: "Team.emailAgent", needs: "email_agent:view", vars: itsOrg, query: onTeams(`emailAgent { enabled }`)},
		{field: "Mutation.configureEmailAgent", needs: "email_agent:configure", query: configureAgentOp, vars: func(w *tenant) apptest.Vars {
			return agentSettings(w.team, apptest.Vars{"inboxEmail": "new@" + msgraphtest.Domain, "defaultChecklistId": itsChecklist(w)["id"]})
		}},
		{field: "Mutation.enableEmailAgent", needs: "email_agent:enable", vars: itsAgent, query: enableAgentOp},
		{field: "Mutation.disableEmailAgent", needs: "email_agent:disable", vars: itsAgent, query: disableAgentOp},
	}
}
