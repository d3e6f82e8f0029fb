package apitest

import (
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/store"
)

func TestBadInputNamesItsField(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	ids := strings.NewReplacer("TEAM", `"`+red.Root.String()+`"`, "USER", `"`+red.Owner.ID.String()+`"`)
	app.WantUnchanged(func() {
		for query, field := range map[string]string{
			`{ team(id: "7") { id } }`: "id",
			`{ team { id } }`:          "id",
			`{ canAll(checks: [{teamId: "nope", permission: "team:view"}]) }`:                                          "teamId",
			`{ can(teamId: TEAM, permission: "team:veiw") }`:                                                           "permission",
			`{ team(id: TEAM) { members(first: 201) { totalCount } } }`:                                                "first",
			`{ team(id: TEAM) { members(search: "\u0000") { totalCount } } }`:                                          "search",
			`{ team(id: TEAM) { activity(filter: {actions: ["\u0000"]}) { totalCount } } }`:                            "actions",
			`{ team(id: TEAM) { activity(filter: {since: "yesterday"}) { totalCount } } }`:                             "since",
			`mutation { updateTeam(input: {teamId: TEAM, name: null}) { id } }`:                                        "name",
			`mutation { updateTeam(input: {teamId: TEAM, settings: [1]}) { id } }`:                                     "settings",
			`mutation { updateMember(input: {teamId: TEAM, userId: USER, roleId: null}) { id } }`:                      "roleId",
			`mutation { updateMember(input: {teamId: TEAM, userId: USER, expiresAt: "0001-01-01T00:00:00Z"}) { id } }`: "expiresAt",
			`mutation { invite(input: {email: "a@example.com", teams: []}) { token } }`:                                "teams",
		} {
			_, err := red.Owner.Do(ids.Replace(query))
			if e := apptest.WantCode(t, err, "BAD_USER_INPUT"); e.Extensions["field"] != field {
				t.Errorf("%s\ngot %v, want the field %s", query, e, field)
			}
		}
	})
}

func TestOurOwnFaultIsHiddenAndLoggedOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	red.Team("One")
	err := app.Store.Write(t.Context(), store.Operator, store.Named("test"), func(tx *store.Tx) error {
		_, err := tx.DB.ExecContext(t.Context(), "ALTER TABLE invited_teams RENAME TO gone")
		return err
	})
	if err != nil {
		t.Fatal(err)
	}

	got, err := red.Owner.WithHeader("X-Request-Id", "req-1").Do(
		`query($org: ID!) { organization(id: $org) { teams { nodes { name invitations { totalCount } } } } }`, apptest.Vars{"org": red.ID})

	e := apptest.WantCode(t, err, "INTERNAL_SERVER_ERROR")
	if e.Extensions["requestId"] != "req-1" || strings.Contains(err.Error(), "invited_teams") {
		t.Errorf("got %v, want the request id and no cause", err)
	}
	got.Want("organization.teams.nodes.*.name", []string{"red", "One"})
	if n := strings.Count(app.Logged(), "request failed"); n != 1 || !strings.Contains(app.Logged(), "invited_teams") {
		t.Errorf("the cause was logged %d times:\n%s", n, app.Logged())
	}
}

func TestSettingsKeepTheirNumbersAndOmittedFieldsStay(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	update := func(input apptest.Vars) apptest.Value {
		input["teamId"] = red.Root
		return red.Owner.Must(`mutation($input: UpdateTeamInput!) { updateTeam(input: $input) { description settings } }`, apptest.Vars{"input": input})
	}
	settings := apptest.Vars{"big": uint64(1<<64 - 1), "text": "<b>\u0000</b>"}

	update(apptest.Vars{"description": "Top", "settings": settings}).Want("updateTeam", apptest.Vars{"description": "Top", "settings": settings})
	update(apptest.Vars{"description": nil}).Want("updateTeam", apptest.Vars{"description": "", "settings": settings})
	update(apptest.Vars{"settings": nil}).Want("updateTeam.settings", apptest.Vars{})
}

func TestAFieldSeesTheMutationBeforeIt(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	red.Team("One")

	got := red.Owner.Must(`mutation($root: ID!) {
		a: createTeam(input: {parentId: $root, name: "Two"}) { ...siblings }
		b: createTeam(input: {parentId: $root, name: "Three"}) { ...siblings } }
		fragment siblings on Team { parent { children { nodes { parent { children { totalCount } } } } } }`, apptest.Vars{"root": red.Root})

	got.Want("a.parent.children.nodes.*.parent.children.totalCount", []int{2, 2})
	got.Want("b.parent.children.nodes.*.parent.children.totalCount", []int{3, 3, 3})
}
