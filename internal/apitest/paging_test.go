package apitest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestPagingReturnsEveryRowOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := newTenant(app, "red")
	for i := range 5 {
		red.Team("Same name", red.team)
		red.Member("viewer", red.team)
		red.invited(fmt.Sprintf("guest%d@example.com", i))
		app.Org(fmt.Sprint("other", i)).Add(red.Owner.Client, "viewer")
	}
	ids := strings.NewReplacer("ORG", `"`+red.ID.String()+`"`, "TEAM", `"`+red.team.String()+`"`, "ROLE", `"`+red.Role("viewer").String()+`"`,
		"PAGE", "first: $first, after: $after", "ITEMS", "{ totalCount edges { cursor } pageInfo { hasNextPage hasPreviousPage endCursor } }")
	for path, selection := range map[string]string{
		"organizations":      `organizations(PAGE) ITEMS`,
		"users":              `users(PAGE) ITEMS`,
		"serverActivity":     `serverActivity(PAGE) ITEMS`,
		"teamsWith":          `teamsWith(organizationId: ORG, permission: "team:view", PAGE) ITEMS`,
		"previewRoleUpdate":  `previewRoleUpdate(input: {roleId: ROLE, grants: []}, PAGE) ITEMS`,
		"viewer.memberships": `viewer { memberships(PAGE) ITEMS }`,
		"organization.teams": `organization(id: ORG) { teams(PAGE) ITEMS }`,
		"team.children":      `team(id: TEAM) { children(PAGE) ITEMS }`,
		"team.members":       `team(id: TEAM) { members(PAGE) ITEMS }`,
		"team.invitations":   `team(id: TEAM) { invitations(PAGE) ITEMS }`,
		"team.usersWith":     `team(id: TEAM) { usersWith(permission: "team:view", PAGE) ITEMS }`,
		"team.activity":      `team(id: TEAM) { activity(PAGE) ITEMS }`,
		// With its peers, a list is read by another statement.
		"organization.teams.nodes.1.members":     `organization(id: ORG) { teams { nodes { members(PAGE) ITEMS } } }`,
		"organization.teams.nodes.1.invitations": `organization(id: ORG) { teams { nodes { invitations(PAGE) ITEMS } } }`,
		"organization.teams.nodes.1.activity":    `organization(id: ORG) { teams { nodes { activity(PAGE) ITEMS } } }`,
		"organization.teams.nodes.1.usersWith":   `organization(id: ORG) { teams { nodes { usersWith(permission: "team:view", PAGE) ITEMS } } }`,
	} {
		caller := red.Owner.Client
		if path == "users" || path == "serverActivity" {
			caller = app.Superuser()
		}
		t.Run(path, func(t *testing.T) {
			wantPages(t, caller, `query($first: Int, $after: String) { `+ids.Replace(selection)+` }`, path)
		})
	}
}

// wantPages walks a list two items at a time, and compares that with the list in one page.
func wantPages(t *testing.T, c *apptest.Client, query, path string) {
	whole := c.In(t).Must(query, apptest.Vars{"first": 200}).Get(path)
	want := whole.Strings("edges.*.cursor")
	if len(want) < 5 || whole.Int("totalCount") != len(want) {
		t.Fatalf("the whole list is %v", whole)
	}
	var got []string
	for vars, more := (apptest.Vars{"first": 2}), true; more && len(got) <= len(want); {
		page := c.In(t).Must(query, vars).Get(path)
		page.Want("totalCount", len(want))
		page.Want("pageInfo.hasPreviousPage", len(got) > 0)
		got = append(got, page.Strings("edges.*.cursor")...)
		vars["after"], more = page.Str("pageInfo.endCursor"), page.Bool("pageInfo.hasNextPage")
	}
	if !slices.Equal(got, want) {
		t.Errorf("paging gave %v, want %v", got, want)
	}
	for field, vars := range map[string]apptest.Vars{"first": {"first": -1}, "after": {"first": 2, "after": "AAAA"}} {
		_, err := c.Do(query, vars)
		if e := apptest.WantCode(t, err, "BAD_USER_INPUT"); e.Extensions["field"] != field {
			t.Errorf("got %v, want the field %s", e, field)
		}
	}
}

func TestASearchIsTextAndIgnoresCase(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	for _, name := range []string{"Émile", "100%_sure", "o'hara"} {
		red.Add(app.User(name), "viewer")
		red.Team(name)
	}
	for search, want := range map[string][]string{"éMI": {"Émile"}, "%": {"100%_sure"}, "_": {"100%_sure"}, "'": {"o'hara"}, `\`: {}} {
		got := red.Owner.Must(`query($org: ID!, $search: String) { organization(id: $org) {
			teams(search: $search) { nodes { name } } rootTeam { members(search: $search) { nodes { user { name } } } } } }`,
			apptest.Vars{"org": red.ID, "search": search})
		got.Want("organization.teams.nodes.*.name", want)
		got.Want("organization.rootTeam.members.nodes.*.user.name", want)
	}
}
