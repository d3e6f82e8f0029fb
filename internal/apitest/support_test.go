package apitest

import (
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestExplainGivesStepsAndOneSentence(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	sales := red.Team("Sales")
	europe, ann := red.Team("Europe", sales), red.Member("admin", sales)
	explain := func() apptest.Value {
		return red.Owner.Must(inline(`{ explain(teamId: %v, userId: %v, permission: "contract:delete") {
			allowed summary steps { outcome team { name } role { name } pattern } } }`, europe, ann.ID)).Get("explain")
	}

	got := explain()
	got.Want("allowed", true)
	got.Want("summary", `Allowed, because the role "admin" on "Sales" grants contract:delete and applies below it, on "Europe".`)
	got.Want("steps.*.outcome", []string{"GRANTED_BY_ROLE", "NOT_INHERITED"})
	got.Want("steps.*.team.name", []string{"Sales", "red"})
	got.Want("steps.*.role.name", []string{"admin", "basic"})
	got.Want("steps.*.pattern", []any{"contract:*", nil})

	wantDone(t, editMember(red.Owner, ann, `deny: ["contract:delete"]`))
	got = explain()
	got.Want("allowed", false)
	got.Want("summary", `Not allowed, because the membership on "Sales" has an override that denies contract:delete.`)
}

func TestQuestionsAboutOthersTakeAccessView(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	viewer, outsider := red.Member("viewer"), app.Org("blue").Owner
	const about = `(teamId: %v, userId: %v, permission: "team:view")`

	apptest.WantCode(t, attemptAs(viewer, `{ can`+about+` }`, red.Root, red.Owner.ID), "FORBIDDEN")
	apptest.WantCode(t, attemptAs(viewer, `{ explain`+about+` { allowed } }`, red.Root, red.Owner.ID), "FORBIDDEN")
	apptest.WantCode(t, attemptAs(viewer, `{ teamsWith(organizationId: %v, userId: %v, permission: "team:view") { totalCount } }`, red.ID, red.Owner.ID), "FORBIDDEN")

	const explain = `{ explain` + about + ` { allowed summary steps { outcome team { name } } } }`
	missing := outsider.Must(inline(explain, uuid.New(), red.Owner.ID))
	for _, user := range []uuid.UUID{red.Owner.ID, outsider.ID} {
		if got := outsider.Must(inline(explain, red.Root, user)); got.String() != missing.String() {
			t.Errorf("an outsider learns %v, but of a missing team %v", got, missing)
		}
	}
}

func TestWhoCanAndWhereCan(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	sales, legal := red.Team("Sales"), red.Team("Legal")
	europe := red.Team("Europe", sales)
	inherits, allowed, denied := red.Member("admin", sales), red.Member("viewer", europe), red.Member("admin", europe)
	wantDone(t, editMember(red.Owner, allowed, `allow: ["data:edit"]`))
	wantDone(t, editMember(red.Owner, denied, `deny: ["data:*"]`))
	red.Member("admin", legal)
	red.Add(app.Superuser(), "viewer", europe)

	got := red.Owner.Must(inline(`{
		team(id: %v) { usersWith(permission: "data:edit") { totalCount nodes { id } } }
		teamsWith(organizationId: %v, userId: %v, permission: "data:edit") { nodes { name } }
	}`, europe, red.ID, inherits.ID))

	got.Want("team.usersWith.nodes.*.id", []uuid.UUID{red.Owner.ID, inherits.ID, allowed.ID})
	got.Want("team.usersWith.totalCount", 3)
	got.Want("teamsWith.nodes.*.name", []string{"Sales", "Europe"})
}

func TestPreviewRoleUpdateShowsWhoGainsAndLosesWithoutSaving(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	sales := red.Team("Sales")
	europe, clerk := red.Team("Europe", sales), red.NewRole("clerk", "data:view", "contract:view")
	ann, bob := red.Member("clerk", sales), red.Member("viewer")
	red.Add(bob.Client, "clerk", europe) // Bob keeps contract:view as a viewer.
	red.Add(red.Owner.Client, "clerk", sales)
	preview := inline(`query($first: Int = 1, $after: String) {
		previewRoleUpdate(input: {roleId: %v, grants: [{pattern: "data:view"}, {pattern: "data:edit"}]}, first: $first, after: $after) {
			totalCount nodes { user { id } team { id } gained lost } pageInfo { hasNextPage endCursor } } }`, clerk)

	app.WantUnchanged(func() {
		got := red.Owner.Must(preview, apptest.Vars{"first": 10}).Get("previewRoleUpdate")
		got.Want("totalCount", 3)
		got.Want("nodes.*.user.id", []uuid.UUID{ann.ID, ann.ID, bob.ID})
		got.Want("nodes.*.gained", [][]string{{"data:edit"}, {"data:edit"}, {"data:edit"}})
		got.Want("nodes.*.lost", [][]string{{"contract:view"}, {"contract:view"}, {}})
		wantPaged(t, red.Owner.Client, preview, "previewRoleUpdate", "team.id", []uuid.UUID{sales, europe, europe})
	})
}
