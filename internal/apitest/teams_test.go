package apitest

import (
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func moveTeamAs(actor *apptest.Member, team, parent uuid.UUID) error {
	return attemptAs(actor, `mutation { moveTeam(teamId: %v, parentId: %v) { id } }`, team, parent)
}

func TestKindsSayWhereATeamMaySit(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red", "projects")
	apollo, gemini := red.Team("Apollo"), red.Team("Gemini")
	const create = `mutation { createTeam(input: {name: "Engine", parentId: %v, kind: %v}) { id kind } }`
	got := red.Owner.Must(inline(create, apollo, nil))
	got.Want("createTeam.kind", "module")
	engine := got.ID("createTeam.id")

	app.WantUnchanged(func() {
		for _, err := range []error{
			attemptAs(red.Owner, create, red.Root, "module"),
			attemptAs(red.Owner, create, apollo, "project"),
			attemptAs(red.Owner, create, engine, nil),
			attemptAs(red.Owner, create, red.Root, "organization"),
			moveTeamAs(red.Owner, engine, red.Root),
			moveTeamAs(red.Owner, apollo, gemini),
		} {
			apptest.WantCode(t, err, "BAD_USER_INPUT")
		}
	})
	wantDone(t, moveTeamAs(red.Owner, engine, gemini))
}

func TestAMovedTeamInheritsFromItsNewParent(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	legal, sales := red.Team("Legal"), red.Team("Sales")
	europe := red.Team("Europe", legal)
	paris, lawyer, seller := red.Team("Paris", europe), red.Member("viewer", legal), red.Member("viewer", sales)

	wantDone(t, moveTeamAs(red.Owner, europe, sales))

	wantCan(t, lawyer, paris, "team:view", false)
	wantCan(t, seller, paris, "team:view", true)
}

func TestATeamCannotMoveBelowItselfTooDeepOrToAnotherTenant(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	blue.Add(red.Owner.Client, "owner")
	legal := red.Team("Legal")
	europe, deep := red.Team("Europe", legal), red.Root
	for range 15 {
		deep = red.Team("Deep", deep)
	}

	app.WantUnchanged(func() {
		apptest.WantCode(t, moveTeamAs(red.Owner, legal, legal), "BAD_USER_INPUT")
		apptest.WantCode(t, moveTeamAs(red.Owner, legal, europe), "BAD_USER_INPUT")
		apptest.WantCode(t, moveTeamAs(red.Owner, red.Root, legal), "BAD_USER_INPUT")
		apptest.WantCode(t, moveTeamAs(red.Owner, legal, deep), "BAD_USER_INPUT")
		apptest.WantCode(t, moveTeamAs(red.Owner, legal, blue.Root), "NOT_FOUND")
	})
	wantDone(t, moveTeamAs(red.Owner, europe, deep))
}

func TestMovingATeamGivesNobodyMoreThanTheMoverHolds(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	red.NewRole("planner", "team:*", "organization:view")
	secrets, sales, empty := red.Team("Secrets"), red.Team("Sales"), red.Team("Empty")
	planner := red.Member("planner")
	red.Add(planner.Client, "admin", sales)

	wantEscalation(t, moveTeamAs(planner, secrets, sales))
	wantDone(t, moveTeamAs(planner, secrets, empty))
}

func TestAnArchivedTeamComesBackAsItWas(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	legal := red.Team("Legal")
	europe := red.Team("Europe", legal)
	ann := red.Member("admin", europe)
	const archive, restore = `mutation { archiveTeam(teamId: %v) }`, `mutation { restoreTeam(teamId: %v) { id } }`
	apptest.WantCode(t, attemptAs(red.Owner, archive, red.Root), "BAD_USER_INPUT")

	wantDone(t, attemptAs(red.Owner, archive, legal))
	wantCan(t, ann, europe, "team:view", false)
	apptest.WantCode(t, attemptAs(red.Owner, `{ team(id: %v) { id } }`, europe), "NOT_FOUND")
	apptest.WantCode(t, attemptAs(ann, restore, legal), "FORBIDDEN")

	wantDone(t, attemptAs(red.Owner, restore, legal))
	wantCan(t, ann, europe, "team:view", true)
}

func TestOnlyASuperuserRestoresAnArchivedOrganization(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	const restore = `mutation { restoreOrganization(organizationId: %v) { id } }`

	wantDone(t, attemptAs(red.Owner, `mutation { archiveOrganization(organizationId: %v) }`, red.ID))
	wantCan(t, red.Owner, red.Root, "organization:view", false)
	red.Owner.Must(`{ organizations { totalCount } }`).Want("organizations.totalCount", 0)
	apptest.WantCode(t, attemptAs(red.Owner, restore, red.ID), "FORBIDDEN")

	app.Superuser().Must(inline(restore, red.ID))
	wantCan(t, red.Owner, red.Root, "organization:view", true)
}

func TestPagingReturnsEveryRowOnceThoughNamesAreEqual(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	var teams []uuid.UUID
	people := []uuid.UUID{red.Owner.ID}
	for range 5 {
		teams, people = append(teams, red.Team("Same")), append(people, red.Member("viewer").ID)
	}
	for list, want := range map[string][]uuid.UUID{
		`children(first: 2, after: $after) { nodes { id }`:                           teams,
		`usersWith(permission: "team:view", first: 2, after: $after) { nodes { id }`: people,
	} {
		wantPaged(t, red.Owner.Client, inline(`query($after: String) { team(id: %v) { list: `, red.Root)+list+` pageInfo { hasNextPage endCursor } } } }`,
			"team.list", "id", want)
	}
}

// wantPaged follows the connection at the path to its end, and compares one id of each node.
func wantPaged(t *testing.T, c *apptest.Client, query, path, id string, want []uuid.UUID) {
	t.Helper()
	var got []uuid.UUID
	for vars, more := (apptest.Vars{}), true; more && len(got) <= len(want); {
		page := c.Must(query, vars).Get(path)
		got, more, vars["after"] = append(got, page.IDs("nodes.*."+id)...), page.Bool("pageInfo.hasNextPage"), page.Str("pageInfo.endCursor")
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s\nlisted %v\n  want %v", query, got, want)
	}
}
