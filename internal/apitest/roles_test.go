package apitest

import (
	"maps"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// editRole sends updateRole with fields such as `cascades: false`.
func editRole(actor *apptest.Member, role uuid.UUID, fields string) error {
	_, err := actor.Do(inline(`mutation { updateRole(input: {roleId: %v, `, role) + fields + `}) { id } }`)
	return err
}

func deleteRoleAs(actor *apptest.Member, role uuid.UUID, replacement any) error {
	return attemptAs(actor, `mutation { deleteRole(roleId: %v, replacementRoleId: %v) }`, role, replacement)
}

func TestARenamedRoleKeepsItsHolders(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	ann, viewer := red.Member("viewer"), red.Role("viewer")
	apptest.WantReason(t, editRole(red.Owner, viewer, `name: " ADMIN"`), "CONFLICT", "NAME_TAKEN")

	wantDone(t, editRole(red.Owner, viewer, `name: "Reader"`))
	wantDone(t, editRole(red.Owner, red.Role("owner"), `name: "Founder"`))

	ann.WantRole("Reader")
	wantCan(t, ann, red.Root, "data:view", true)
	apptest.WantReason(t, red.Owner.Remove(red.Owner), "CONFLICT", "LAST_OWNER")
}

func TestTheOwnerRoleAlwaysHoldsEverything(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	owner := red.Role("owner")
	app.WantUnchanged(func() {
		for _, err := range []error{
			editRole(red.Owner, owner, `grants: [{pattern: "data:*"}]`),
			editRole(red.Owner, owner, `cascades: false`),
			editRole(red.Owner, owner, `assignableOn: ["team"]`),
			attemptAs(red.Owner, `mutation { setPolicy(input: {roleId: %v, teamKind: "team", modules: {module: "data", privilege: NONE}}) { id } }`, owner),
		} {
			apptest.WantCode(t, err, "BAD_USER_INPUT")
		}
		apptest.WantReason(t, deleteRoleAs(red.Owner, owner, red.Role("admin")), "CONFLICT", "SYSTEM_ROLE")
	})
}

func TestCascadingAndGrantsLimitedToAKind(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red", "projects")
	apollo := red.Team("Apollo")
	engine := red.Team("Engine", apollo)
	red.Owner.Must(inline(`mutation { createRole(input: {organizationId: %v, name: "fitter",
		grants: [{pattern: "data:view"}, {pattern: "data:edit", teamKind: "module"}]}) { id } }`, red.ID))
	ann := red.Member("fitter", apollo)

	wantHolds(t, ann.Client, apollo, []string{"data:view"})
	wantHolds(t, ann.Client, engine, []string{"data:view", "data:edit"})

	wantDone(t, editRole(red.Owner, red.Role("fitter"), `cascades: false`))
	wantHolds(t, ann.Client, apollo, []string{"data:view"})
	wantHolds(t, ann.Client, engine, nil)
	apptest.WantCode(t, editRole(red.Owner, red.Role("fitter"), `grants: [{pattern: "data:view", teamKind: "galaxy"}]`), "BAD_USER_INPUT")
}

func TestARoleIsGivenOnlyWhereItIsAssignable(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red", "projects")
	apollo := red.Team("Apollo")
	engine, ann := red.Team("Engine", apollo), red.Member("auditor", apollo)

	for _, err := range []error{
		red.Owner.SetRole(ann, red.Role("dataowner")),
		attemptAs(red.Owner, `mutation { addMember(input: {teamId: %v, userId: %v, roleId: %v}) { id } }`, engine, ann.ID, red.Role("admin")),
		attemptAs(red.Owner, `mutation { invite(input: {email: "bob@example.com", teams: {teamId: %v, roleId: %v}}) { url } }`, red.Root, red.Role("admin")),
	} {
		apptest.WantCode(t, err, "BAD_USER_INPUT")
	}
	red.Owner.Must(inline(`{ team(id: %v) { assignableRoles { name } } }`, engine)).Want("team.assignableRoles.*.name", []string{"owner", "dataowner", "basic"})
}

func TestWhoeverMayInviteListsTheRolesThatTheyCouldGive(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red", "casework")
	apollo := red.Team("Apollo")
	for role, want := range map[string][]string{"staff": {"basic", "guest", "staff"}, "guest": nil} {
		got := red.Member(role, apollo).Must(inline(`{ team(id: %v) { assignableRoles { name } } }`, apollo)).Strings("team.assignableRoles.*.name")
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s could give %v, want %v", role, got, want)
		}
	}
}

func TestEditingRolesIsNoWayToMoreAccess(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red", "workspaces")
	// This admin manages roles, but holds nothing below the root.
	admin, sales := red.Member("admin"), red.TeamOfKind("team", "Sales")
	unused, used := red.NewRole("unused", "reports:view"), red.NewRole("used", "reports:view")
	red.Member("used", sales)

	app.WantUnchanged(func() {
		for _, err := range []error{
			attemptAs(admin, `mutation { createRole(input: {organizationId: %v, name: "x", grants: {pattern: "data:view"}}) { id } }`, red.ID),
			editRole(admin, red.Role("admin"), `grants: [{pattern: "*"}]`),
			editRole(admin, red.Role("admin"), `cascades: true`),
			editRole(admin, red.Role("basic"), `cascades: true`),
			editRole(admin, used, `grants: [{pattern: "reports:*"}]`),
			deleteRoleAs(admin, used, red.Role("member")),
		} {
			wantEscalation(t, err)
		}
	})
	wantDone(t, editRole(admin, unused, `grants: [{pattern: "reports:*"}]`))
}

func TestARoleInUseIsDeletedOnlyWithAReplacement(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	held, offered := red.NewRole("held", "data:*"), red.NewRole("offered", "data:*")
	ann, bob := red.Member("held"), &apptest.Member{Client: app.User("bob"), TeamID: red.Root}
	token := red.Owner.Must(inline(`mutation { invite(input: {email: %v, teams: {teamId: %v, roleId: %v}, delivery: LINK}) { token } }`,
		bob.Email, red.Root, offered)).Str("invite.token")

	for _, role := range []uuid.UUID{held, offered} {
		app.WantUnchanged(func() {
			apptest.WantReason(t, deleteRoleAs(red.Owner, role, nil), "CONFLICT", "ROLE_IN_USE")
			apptest.WantCode(t, deleteRoleAs(red.Owner, role, role), "BAD_USER_INPUT")
			apptest.WantCode(t, deleteRoleAs(red.Owner, role, blue.Role("viewer")), "NOT_FOUND")
		})
		wantDone(t, deleteRoleAs(red.Owner, role, red.Role("viewer")))
	}

	wantDone(t, attemptAs(bob, `mutation { acceptInvitation(token: %v) { id } }`, token))
	ann.WantRole("viewer")
	bob.WantRole("viewer")
	wantCan(t, ann, red.Root, "data:edit", false)
	apptest.WantCode(t, red.Owner.SetRole(ann, held), "NOT_FOUND")
	wantDone(t, deleteRoleAs(red.Owner, red.NewRole("held"), nil))
}

func TestSetPolicyChangesOneModuleOnOneKind(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red", "workspaces")
	sales, mine := red.TeamOfKind("team", "Sales"), red.TeamOfKind("personal", "Mine")
	ann := red.Member("member", sales)
	red.Add(ann.Client, "member", mine)
	privileges := func(team uuid.UUID) map[string]string {
		held := map[string]string{}
		for _, m := range ann.Must(inline(`{ team(id: %v) { viewerModules { module privilege } } }`, team)).List("team.viewerModules") {
			if m.Str("privilege") != "NONE" {
				held[m.Str("module")] = m.Str("privilege")
			}
		}
		return held
	}

	red.Owner.Must(inline(`mutation { setPolicy(input: {roleId: %v, teamKind: "team", modules: [
		{module: "campaign", privilege: NONE}, {module: "reports", privilege: MANAGE}, {module: "billing", privilege: VIEW}]}) { id } }`, red.Role("member")))

	for team, want := range map[uuid.UUID]map[string]string{
		sales: {"organization": "VIEW", "team": "VIEW", "reports": "MANAGE", "billing": "VIEW"},
		mine:  {"organization": "VIEW", "team": "VIEW", "reports": "VIEW"},
	} {
		if got := privileges(team); !maps.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestANewPermissionComesOnlyWithAWildcard(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	red.NewRole("wild", "schema:*")
	red.NewRole("listed", "schema:view", "schema:manage", "team:manage_members", "organization:view")
	wild, listed := red.Member("wild"), red.Member("listed")
	wantEscalation(t, listed.SetRole(red.Member("basic"), red.Role("wild")))
	apptest.WantCode(t, attemptAs(wild, `{ can(teamId: %v, permission: "schema:export") }`, red.Root), "BAD_USER_INPUT")
	create := func(code string) error {
		_, err := app.Superuser().Do(inline(`mutation { createPermission(input: {code: %v, name: "New"}) { id } }`, code))
		return err
	}

	wantDone(t, create("schema:export"))

	wantCan(t, red.Owner, red.Root, "schema:export", true)
	wantCan(t, wild, red.Root, "schema:export", true)
	wantCan(t, listed, red.Root, "schema:export", false)
	apptest.WantReason(t, create("schema:export"), "CONFLICT", "NAME_TAKEN")
	apptest.WantCode(t, create("schema:*"), "BAD_USER_INPUT")
}
