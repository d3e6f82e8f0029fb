package apitest

import (
	"fmt"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// editMember sends updateMember for a member's own team, with fields such as `suspended: true`.
func editMember(actor, m *apptest.Member, fields string, args ...any) error {
	_, err := actor.Do(inline(`mutation { updateMember(input: {teamId: %v, userId: %v, `, m.TeamID, m.ID) + inline(fields, args...) + `}) { id } }`)
	return err
}

// attemptAs sends an inline request for its error alone.
func attemptAs(actor *apptest.Member, format string, args ...any) error {
	_, err := actor.Do(inline(format, args...))
	return err
}

func wantDone(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantEscalation(t *testing.T, err error) {
	t.Helper()
	apptest.WantReason(t, err, "FORBIDDEN", "ESCALATION")
}

func wantCan(t *testing.T, m *apptest.Member, team any, code string, want bool) {
	t.Helper()
	if got := m.Can(team, code); got != want {
		t.Errorf("%s: can %s is %t", m.Email, code, got)
	}
}

func TestTheOnlyOwnerCannotStepDownByAnyPath(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	owner, superuser, soon := red.Owner, &apptest.Member{Client: app.Superuser()}, app.Clock.Now().Add(time.Hour)
	// None of these counts as an owner.
	red.Member("owner", red.Team("Legal"))
	wantDone(t, editMember(owner, red.Member("owner"), `expiresAt: %v`, soon))
	wantDone(t, editMember(owner, red.Member("owner"), `deny: ["data:view"]`))
	wantDone(t, editMember(owner, red.Member("owner"), `suspended: true`))
	superuser.Must(inline(`mutation { setUserDisabled(userId: %v, disabled: true) { id } }`, red.Member("owner").ID))

	app.WantUnchanged(func() {
		for _, actor := range []*apptest.Member{owner, superuser} {
			for _, err := range []error{
				actor.SetRole(owner, red.Role("admin")),
				editMember(actor, owner, `suspended: true`),
				editMember(actor, owner, `expiresAt: %v`, soon),
				editMember(actor, owner, `deny: ["data:view"]`),
				actor.Remove(owner),
				attemptAs(owner, `mutation { leaveTeam(teamId: %v) }`, red.Root),
			} {
				apptest.WantReason(t, err, "CONFLICT", "LAST_OWNER")
			}
		}
	})

	red.Member("owner")
	wantDone(t, attemptAs(owner, `mutation { leaveTeam(teamId: %v) }`, red.Root))
}

func TestAnAdminCannotTouchAnOwnerOrBecomeOne(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	admin, owner, viewer := red.Member("admin"), red.Member("owner"), red.Member("viewer")
	belowOwner := red.Member("owner", red.Team("Legal"))
	belowOwner.TeamID = red.Root // Their basic membership switches the other off and on.

	app.WantUnchanged(func() {
		for _, err := range []error{
			admin.SetRole(owner, red.Role("viewer")),
			editMember(admin, owner, `suspended: true`),
			admin.Remove(owner),
			editMember(admin, belowOwner, `suspended: true`),
			admin.Remove(belowOwner),
			admin.SetRole(admin, red.Role("owner")),
			editMember(admin, admin, `allow: ["billing:manage"]`),
			editMember(admin, viewer, `allow: ["billing:*"]`),
		} {
			wantEscalation(t, err)
		}
	})
}

func TestRemovalFromTheOrganizationEndsEverything(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal := red.Team("Legal")
	ann := red.Member("admin", legal)
	oldToken := app.Bearer(ann.Session.AccessToken)
	oldToken.Must(inline(`{ team(id: %v) { name } }`, legal))

	red.Owner.Must(inline(`mutation { removeMember(teamId: %v, userId: %v) }`, red.Root, ann.ID))

	_, err := oldToken.Do(inline(`{ team(id: %v) { name } }`, legal))
	apptest.WantCode(t, err, "NOT_FOUND")
	ann.WantRole("")
}

func TestOverridesNarrowAndWidenOneMembership(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	legal := red.Team("Legal")
	ann := red.Member("viewer", legal)

	wantDone(t, editMember(red.Owner, ann, `allow: ["contract:*"], deny: ["contract:delete", "data:view"]`))
	wantCan(t, ann, legal, "contract:edit", true)
	wantCan(t, ann, legal, "contract:delete", false)
	wantCan(t, ann, legal, "data:view", false)

	wantDone(t, red.Owner.SetRole(&apptest.Member{Client: ann.Client, TeamID: red.Root}, red.Role("viewer")))
	wantCan(t, ann, legal, "data:view", true)

	wantDone(t, editMember(red.Owner, ann, `deny: null`))
	wantCan(t, ann, legal, "contract:delete", true)
}

func TestOverridesAreCheckedAndBounded(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	ann := red.Member("viewer")
	many := make([]string, 101)
	for i := range many {
		many[i] = fmt.Sprintf("data:view%d", i)
	}

	app.WantUnchanged(func() {
		for fields, message := range map[string]string{
			`allow: ["data:veiw"]`:   `"data:veiw" is not a permission, a resource:* or *. Did you mean "data:view"?`,
			inline(`deny: %v`, many): "A membership's deny has at most 100 patterns. Use wildcards, or a role.",
		} {
			if e := apptest.WantCode(t, editMember(red.Owner, ann, fields), "BAD_USER_INPUT"); e.Message != message {
				t.Errorf("got %q, want %q", e.Message, message)
			}
		}
	})
}

func TestLiftingADenyOrASuspensionIsGiving(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	red.NewRole("manager", "team:*")
	manager, denied, suspended := red.Member("manager"), red.Member("basic"), red.Member("basic")
	wantDone(t, editMember(red.Owner, manager, `allow: ["organization:view"]`))
	wantDone(t, editMember(red.Owner, denied, `allow: ["data:view"], deny: ["data:view"]`))
	wantDone(t, editMember(red.Owner, suspended, `allow: ["data:view"], suspended: true`))

	wantEscalation(t, editMember(manager, denied, `deny: []`))
	wantEscalation(t, editMember(manager, suspended, `suspended: false`))
	wantDone(t, editMember(manager, denied, `allow: [], deny: []`))
}

func TestSuspensionOnTheRootEndsAllAccessUntilItIsLifted(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	legal := red.Team("Legal")
	ann := red.Member("admin", legal)
	onRoot := &apptest.Member{Client: ann.Client, TeamID: red.Root}

	wantDone(t, editMember(red.Owner, onRoot, `suspended: true`))
	wantCan(t, ann, legal, "team:view", false)
	ann.Must(`{ viewer { memberships { nodes { status } } } }`).Want("viewer.memberships.nodes.*.status", []string{"SUSPENDED", "ACTIVE"})

	wantDone(t, editMember(red.Owner, onRoot, `suspended: false`))
	wantCan(t, ann, legal, "team:view", true)
}

func TestAMembershipEndsAtItsTimeWithNoJob(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal := red.Team("Legal")
	ann := red.Member("viewer", legal)
	apptest.WantCode(t, editMember(red.Owner, ann, `expiresAt: %v`, app.Clock.Now().Add(-time.Minute)), "BAD_USER_INPUT")
	wantDone(t, editMember(red.Owner, ann, `expiresAt: %v`, app.Clock.Now().Add(time.Hour).In(time.FixedZone("", -11*3600))))

	app.WantUnchanged(func() {
		app.Clock.Advance(50 * time.Minute)
		wantCan(t, ann, legal, "team:view", true)
		app.Clock.Advance(10 * time.Minute)
		wantCan(t, ann, legal, "team:view", false)
	})
	red.Owner.Must(inline(`{ team(id: %v) { members { nodes { status } } } }`, legal)).Want("team.members.nodes.*.status", []string{"EXPIRED"})
}

func TestNobodyMakesTheirOwnTemporaryAccessLast(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal := red.Team("Legal")
	europe, ann, end := red.Team("Europe", legal), red.Member("admin", legal), app.Clock.Now().Add(time.Hour)
	wantDone(t, editMember(red.Owner, ann, `expiresAt: %v`, end))
	const addSelf = `mutation { addMember(input: {teamId: %v, userId: %v, roleId: %v, expiresAt: %v}) { id } }`

	wantEscalation(t, editMember(ann, ann, `expiresAt: null`))
	wantEscalation(t, editMember(ann, ann, `expiresAt: %v`, end.Add(time.Hour)))
	wantEscalation(t, attemptAs(ann, addSelf, europe, ann.ID, red.Role("admin"), nil))
	wantEscalation(t, attemptAs(ann, `mutation { invite(input: {email: %v, teams: {teamId: %v, roleId: %v}}) { url } }`, ann.Email, europe, red.Role("admin")))
	wantDone(t, attemptAs(ann, addSelf, europe, ann.ID, red.Role("admin"), end))

	onRoot := red.Member("admin")
	wantDone(t, editMember(red.Owner, onRoot, `expiresAt: %v`, end))
	wantEscalation(t, editMember(onRoot, onRoot, `expiresAt: null`))
}

func TestTransferOwnership(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	red.NewRole("all", "*")
	heir, suspended, all, outsider := red.Member("viewer"), red.Member("viewer"), red.Member("all"), app.Org("blue").Owner
	wantDone(t, editMember(red.Owner, heir, `deny: ["data:view"], expiresAt: %v`, app.Clock.Now().Add(time.Hour)))
	wantDone(t, editMember(red.Owner, suspended, `suspended: true`))
	transfer := func(from, to *apptest.Member) error {
		return attemptAs(from, `mutation { transferOwnership(organizationId: %v, userId: %v, keepRoleId: %v) { id } }`, red.ID, to.ID, red.Role("admin"))
	}

	app.WantUnchanged(func() {
		wantEscalation(t, transfer(all, heir))
		apptest.WantCode(t, transfer(red.Owner, outsider), "NOT_FOUND")
		apptest.WantCode(t, transfer(red.Owner, red.Owner), "BAD_USER_INPUT")
		apptest.WantReason(t, transfer(red.Owner, suspended), "CONFLICT", "LAST_OWNER")
	})
	wantDone(t, transfer(red.Owner, heir))

	red.Owner.WantRole("admin")
	heir.WantRole("owner")
	app.Clock.Advance(2 * time.Hour)
	wantCan(t, heir, red.Root, "data:view", true)
}

func TestAddressesAreHiddenWithoutPersonalInfo(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal := red.Team("Legal")
	viewer, admin := red.Member("viewer", legal), red.Member("admin", legal)
	query := inline(`{ team(id: %v) { members { nodes { user { email } } } found: members(search: "@example.com") { totalCount } } }`, legal)

	hidden, shown := viewer.Must(query), admin.Must(query)

	hidden.Want("team.members.nodes.*.user.email", []any{viewer.Email, nil})
	hidden.Want("team.found.totalCount", 0)
	shown.Want("team.members.nodes.*.user.email", []any{viewer.Email, admin.Email})
	shown.Want("team.found.totalCount", 2)
}
