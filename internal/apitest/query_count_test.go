package apitest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// countCase is a query whose $n says how many rows its outer list has.
type countCase struct {
	name, query string
	// rows is the path of that list.
	rows string
	// fill gives one of the teams what the query lists, beyond a member, an invitation and a child team.
	fill func(o *apptest.Org, team uuid.UUID)
}

// countCases is extended by the features' own test files. A query may use $org and $root.
var countCases = []countCase{
	{name: "members of teams", rows: "organization.teams.nodes", query: `organization(id: $org) { teams(first: $n) { totalCount nodes {
		settings viewerPermissions viewerModules { module } viewerRole { name } childKinds parent { name } organization { name email }
		members(first: 5, search: "red") { totalCount edges { node { status addedBy { name } team { name }
			user { name email emailVerified isSuperuser } role { name permissions { code } } } } } } } }`},
	{name: "invitations of teams", rows: "organization.teams.nodes", query: `organization(id: $org) { teams(first: $n) { nodes {
		assignableRoles { name permissions { code } }
		invitations(first: 5) { totalCount nodes { status invitedBy { email } teams { team { name } role { name } } } } } } }`},
	{name: "children of children", rows: "team.children.nodes", query: `team(id: $root) { children(first: $n) { nodes {
		archivedChildren(first: 5) { totalCount } children(first: 5) { totalCount nodes { parent { name } members(first: 2) { nodes { id } } } } } } }`},
	{name: "holders and activity", rows: "team.children.nodes", query: `team(id: $root) { children(first: $n) { nodes {
		usersWith(permission: "team:view", first: 5) { totalCount nodes { email } }
		activity(first: 5) { totalCount nodes { details actor { email } team { name } targetUser { name } } } } } }`},
	{name: "members of one team", rows: "team.members.nodes", query: `team(id: $root) { members(first: $n) { nodes { user { email } role { name } addedBy { email } } } }`},
	{name: "organizations", rows: "organizations.nodes", query: `organizations(first: $n) { totalCount nodes {
		email seats { used } roles { name } rootTeam { name members(first: 2) { nodes { user { email } } } } teams(first: 2) { nodes { name } } } }`},
	{name: "viewer", rows: "viewer.memberships.nodes", query: `viewer { user { email } currentTeam { name } memberships(first: $n) { totalCount nodes {
		role { name permissions { code } } team { name viewerPermissions viewerModules { privilege } organization { name } } } } }`},
}

func TestNestedListsCostAsManyStatementsFor50RowsAsFor5(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	teams := make([]uuid.UUID, 50)
	for i := range teams {
		teams[i] = red.Team(fmt.Sprint("Team ", i))
	}
	for i, team := range teams {
		fillTeam(red, team, i)
	}
	for _, c := range countCases {
		t.Run(c.name, func(t *testing.T) {
			few, many := c.statements(t, app, red, 5), c.statements(t, app, red, 50)
			if len(few) == 0 || len(few) != len(many) {
				t.Errorf("5 rows took %d statements, and 50 took %d:\n%.5000s", len(few), len(many), strings.Join(many, "\n"))
			}
		})
	}
}

func fillTeam(o *apptest.Org, team uuid.UUID, i int) {
	member := o.Member("basic")
	o.Owner.Must(`mutation($team: ID!, $user: ID!, $role: ID!, $email: String!) {
		createTeam(input: {parentId: $team, name: "Child"}) { id }
		addMember(input: {teamId: $team, userId: $user, roleId: $role}) { id }
		invite(input: {email: $email, teams: [{teamId: $team, roleId: $role}], delivery: LINK}) { token }
		createOrganization(input: {name: "Another"}) { id } }`,
		apptest.Vars{"team": team, "user": member.ID, "role": o.Role("viewer"), "email": fmt.Sprintf("guest%d@example.com", i)})
	for _, c := range countCases {
		if c.fill != nil {
			c.fill(o, team)
		}
	}
}

// statements runs the query twice, and returns what the second run cost, with the checks warm.
func (c countCase) statements(t *testing.T, app *apptest.App, o *apptest.Org, n int) (statements []string) {
	query := strings.NewReplacer("$n", fmt.Sprint(n), "$org", `"`+o.ID.String()+`"`, "$root", `"`+o.Root.String()+`"`).Replace("{" + c.query + "}")
	for range 2 {
		statements = app.Statements(func() {
			if got := len(o.Owner.In(t).Must(query).List(c.rows)); got != n {
				t.Fatalf("got %d rows, want %d", got, n)
			}
		})
	}
	return statements
}
