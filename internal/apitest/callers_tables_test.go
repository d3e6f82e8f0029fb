package apitest

import (
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func init() {
	callerCases = append(callerCases, tableCases()...)
	callerCases = append(callerCases, rowCases()...)
	callerCases = append(callerCases, cycleCases()...)
	countCases = append(countCases, countCase{
		name: "tables and cycles of teams", rows: "team.children.nodes",
		query: `team(id: $root) { children(first: $n) { nodes {
			cycles(includeAncestors: true) { name } archivedCycles { name } archivedTables(first: 2) { totalCount }
			schemaChanges(first: 3) { nodes { details actor { name } } }
			tables(includeParent: true, first: 2) { totalCount nodes { team { name } fields { name } archivedFields { name } exportUrl } } } } }`,
		fill: func(o *apptest.Org, team uuid.UUID) {
			newGrid(o.Owner.Client, team, `{name: "Title", type: TEXT}`)
			newCycle(o.Owner.Client, team, "Year")
		},
	})
}

func (w *tenant) grid() grid {
	return newGrid(w.Owner.Client, w.team, `{name: "Title", type: TEXT}, {name: "Scan", type: FILE}`)
}

func itsTable(w *tenant) apptest.Vars { return apptest.Vars{"id": w.grid().id} }
func itsField(w *tenant) apptest.Vars { return apptest.Vars{"id": w.grid().fields["Title"]} }
func itsRow(w *tenant) apptest.Vars   { return apptest.Vars{"id": w.grid().add(`{"Title": "a"}`)} }
func itsCycle(w *tenant) apptest.Vars {
	return apptest.Vars{"id": newCycle(w.Owner.Client, w.team, "Year")}
}

// andCycle adds a cycle of the tenant's team to other variables.
func andCycle(vars func(*tenant) apptest.Vars) func(*tenant) apptest.Vars {
	return func(w *tenant) apptest.Vars {
		all := vars(w)
		all["cycle"] = newCycle(w.Owner.Client, w.team, "Year")
		return all
	}
}

func andCSV(vars func(*tenant) apptest.Vars) func(*tenant) apptest.Vars {
	return func(w *tenant) apptest.Vars {
		all := vars(w)
		all["file"] = apptest.File{Name: "rows.csv", Content: "Title\na\n"}
		return all
	}
}

func tableCases() []callerCase {
	const manage = "schema:manage"
	return []callerCase{
		{field: "Query.table", needs: "schema:view", vars: itsTable, query: `query($id: ID!) { table(id: $id) { name team { id } fields { name } } }`},
		{field: "Team.tables", needs: "schema:view", vars: itsOrg, query: onTeams(`tables(includeParent: true) { totalCount }`)},
		{field: "Team.archivedTables", needs: manage, vars: itsOrg, query: onTeams(`archivedTables { totalCount }`)},
		{field: "Team.schemaChanges", needs: manage, vars: itsOrg, query: onTeams(`schemaChanges { totalCount }`)},
		{field: "Table.archivedFields", needs: manage, also: []string{"schema:view"}, vars: itsTable, query: `query($id: ID!) { table(id: $id) { archivedFields { id } } }`},
		{field: "Mutation.createTable", needs: manage, vars: itsTeam, query: `mutation($team: ID!) { createTable(input: {teamId: $team, name: "New"}) { id } }`},
		{field: "Mutation.renameTable", needs: manage, vars: itsTable, query: `mutation($id: ID!) { renameTable(tableId: $id, name: "New") { id } }`},
		{field: "Mutation.archiveTable", needs: manage, vars: itsTable, query: `mutation($id: ID!) { archiveTable(tableId: $id) }`},
		{field: "Mutation.restoreTable", needs: manage, vars: itsTable, query: `mutation($id: ID!) { restoreTable(tableId: $id) { id } }`},
		{field: "Mutation.createField", needs: manage, vars: itsTable, query: `mutation($id: ID!) { createField(tableId: $id, input: {name: "New", type: DATE}) { id } }`},
		{field: "Mutation.updateField", needs: manage, vars: itsField, query: `mutation($id: ID!) { updateField(fieldId: $id, input: {name: "New"}) { id } }`},
		{field: "Mutation.archiveField", needs: manage, vars: itsField, query: `mutation($id: ID!) { archiveField(fieldId: $id) }`},
		{field: "Mutation.restoreField", needs: manage, vars: itsField, query: `mutation($id: ID!) { restoreField(fieldId: $id) { id } }`},
		{field: "Mutation.reorderFields", needs: manage, query: `mutation($id: ID!, $fields: [ID!]!) { reorderFields(tableId: $id, fieldIds: $fields) { id } }`,
			vars: func(w *tenant) apptest.Vars {
				g := w.grid()
				return apptest.Vars{"id": g.id, "fields": []any{g.fields["Scan"], g.fields["Title"]}}
			}},
	}
}

func rowCases() []callerCase {
	schema, data := []string{"schema:view"}, []string{"data:view"}
	return []callerCase{
		{field: "Query.row", needs: "data:view", vars: itsRow, query: `query($id: ID!) { row(id: $id) { values } }`},
		{field: "Table.rows", needs: "data:view", also: schema, vars: itsTable, query: `query($id: ID!) { table(id: $id) { rows { totalCount } } }`},
		{field: "Table.exportUrl", needs: "data:view", also: schema, vars: itsTable, query: `query($id: ID!) { table(id: $id) { exportUrl } }`},
		{field: "Row.table", needs: "schema:view", also: data, vars: itsRow, query: `query($id: ID!) { row(id: $id) { table { name } } }`},
		{field: "Row.file", needs: "document:view", also: data, vars: itsRow, query: `query($id: ID!) { row(id: $id) { file(field: "Scan") { url } } }`},
		{field: "Row.files", needs: "document:view", also: data, vars: itsRow, query: `query($id: ID!) { row(id: $id) { files { field } } }`},
		{field: "Mutation.createRow", needs: "data:create", vars: andCycle(itsTable),
			query: `mutation($id: ID!, $cycle: ID) { createRow(tableId: $id, values: {Title: "a"}, cycleId: $cycle) { id } }`},
		{field: "Mutation.importRows", needs: "data:create", vars: andCSV(andCycle(itsTable)),
			query: `mutation($id: ID!, $cycle: ID, $file: Upload!) { importRows(tableId: $id, file: $file, cycleId: $cycle) { imported } }`},
		{field: "Mutation.updateRow", needs: "data:edit", vars: itsRow, query: `mutation($id: ID!) { updateRow(rowId: $id, values: {Title: "b"}) { id } }`},
		{field: "Mutation.setRowCycle", needs: "data:edit", vars: andCycle(itsRow), query: `mutation($id: ID!, $cycle: ID) { setRowCycle(rowId: $id, cycleId: $cycle) { id } }`},
		{field: "Mutation.uploadRowFile", needs: "data:edit", vars: andCSV(itsRow),
			query: `mutation($id: ID!, $file: Upload!) { uploadRowFile(rowId: $id, field: "Scan", file: $file) { id } }`},
		{field: "Mutation.removeRowFile", needs: "data:edit", vars: itsRow, query: `mutation($id: ID!) { removeRowFile(rowId: $id, field: "Scan") { id } }`},
		{field: "Mutation.archiveRow", needs: "data:delete", vars: itsRow, query: `mutation($id: ID!) { archiveRow(rowId: $id) }`},
		{field: "Mutation.restoreRow", needs: "data:delete", vars: itsRow, query: `mutation($id: ID!) { restoreRow(rowId: $id) { id } }`},
	}
}

func cycleCases() []callerCase {
	return []callerCase{
		{field: "Team.cycles", needs: "team:view", vars: itsOrg, query: onTeams(`cycles(includeAncestors: true) { name }`)},
		{field: "Team.archivedCycles", needs: "team:edit", vars: itsOrg, query: onTeams(`archivedCycles { name }`)},
		{field: "Mutation.createCycle", needs: "team:edit", vars: itsTeam,
			query: `mutation($team: ID!) { createCycle(teamId: $team, name: "Q1", startsOn: "2030-01-01", endsOn: "2030-03-31") { id } }`},
		{field: "Mutation.updateCycle", needs: "team:edit", vars: itsCycle, query: `mutation($id: ID!) { updateCycle(cycleId: $id, name: "New") { id } }`},
		{field: "Mutation.archiveCycle", needs: "team:edit", vars: itsCycle, query: `mutation($id: ID!) { archiveCycle(cycleId: $id) }`},
		{field: "Mutation.restoreCycle", needs: "team:edit", vars: itsCycle, query: `mutation($id: ID!) { restoreCycle(cycleId: $id) { id } }`},
	}
}
