package apitest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/audit"
)

func TestEveryChangeIsInTheLogAndTheLogVerifies(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal, sales, clerk := red.Team("Legal"), red.Team("Sales"), red.NewRole("clerk", "data:view")
	ann := &apptest.Member{Client: app.User("ann"), TeamID: legal}
	token := red.Owner.Must(inline(`mutation { invite(input: {email: %v, teams: {teamId: %v, roleId: %v}, delivery: LINK}) { token } }`,
		ann.Email, legal, clerk)).Str("invite.token")
	for _, err := range []error{
		attemptAs(ann, `mutation { acceptInvitation(token: %v) { id } }`, token),
		editMember(red.Owner, ann, `suspended: true`),
		editMember(red.Owner, ann, `suspended: false`),
		editMember(red.Owner, ann, `deny: ["data:view"]`),
		editRole(red.Owner, clerk, `name: "typist"`),
		deleteRoleAs(red.Owner, clerk, red.Role("viewer")),
		red.Owner.Remove(ann),
		attemptAs(red.Owner, `mutation { updateTeam(input: {teamId: %v, name: "Law"}) { id } }`, legal),
		moveTeamAs(red.Owner, legal, sales),
		attemptAs(red.Owner, `mutation { archiveTeam(teamId: %v) }`, legal),
		attemptAs(red.Owner, `mutation { updateOrganization(input: {organizationId: %v, name: "Rose"}) { id } }`, red.ID),
	} {
		wantDone(t, err)
	}

	got := red.Owner.Must(inline(`{ team(id: %v) { activity { nodes { action details } } } }`, red.Root))

	want := strings.Fields(`organization_created member_joined team_created team_created role_created invite_sent member_joined member_joined
		invite_accepted member_suspended member_reinstated member_updated role_updated role_changed role_deleted member_removed
		team_updated team_moved team_archived organization_updated`)
	slices.Reverse(want)
	got.Want("team.activity.nodes.*.action", want)
	var export strings.Builder
	_, err := audit.Export{Chains: []uuid.UUID{red.ID, audit.ServerChain}, Format: audit.JSONLines, Personal: true}.Write(t.Context(), app.Store.DB, &export)
	wantDone(t, err)
	for _, secret := range []string{token, apptest.Password, "argon2", ann.Session.RefreshToken} {
		if strings.Contains(export.String(), secret) {
			t.Errorf("the log holds %q", secret)
		}
	}
	if v, err := app.Store.Keys.Audit.Verify(t.Context(), app.Store.DB, red.ID); err != nil || v.Break != nil || int(v.Head.Seq) != len(want) {
		t.Errorf("verify gave %v, %v", v, err)
	}
}

func TestAnEventSaysWhoChangedWhatFromWhatToWhat(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	ann := red.Member("viewer", red.Team("Legal"))
	wantDone(t, red.Owner.SetRole(ann, red.Role("admin")))

	e := red.Owner.Must(inline(`{ team(id: %v) { activity(first: 1) { nodes { action actor { id } teamId targetId details requestId } } } }`, red.Root)).
		Get("team.activity.nodes.0")

	e.Want("action", "role_changed")
	e.Want("actor.id", red.Owner.ID)
	e.Want("teamId", ann.TeamID)
	e.Want("targetId", ann.ID)
	e.Want("details.before.role", "viewer")
	e.Want("details.after.role", "admin")
	if e.Str("requestId") == "" {
		t.Error("the event has no request id")
	}
}

func TestActivityIsScopedFilteredAndPaged(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal := red.Team("Legal")
	europe, sales := red.Team("Europe", legal), red.Team("Sales")
	app.Clock.Advance(time.Hour)
	noon := app.Clock.Now().In(time.FixedZone("", 9*3600))
	ann := red.Member("admin", legal)
	wantDone(t, attemptAs(ann, `mutation { archiveTeam(teamId: %v) }`, europe))

	for filter, want := range map[string][]string{
		`{}`:                            {"team_archived", "member_joined", "team_created", "team_created"},
		`{actions: ["team_created"]}`:   {"team_created", "team_created"},
		inline(`{actorId: %v}`, ann.ID): {"team_archived"},
		inline(`{since: %v}`, noon):     {"team_archived", "member_joined"},
		inline(`{until: %v}`, noon):     {"team_created", "team_created"},
	} {
		ann.Must(inline(`{ team(id: %v) { activity(filter: `+filter+`) { nodes { action } } } }`, legal)).Want("team.activity.nodes.*.action", want)
	}
	wantPaged(t, red.Owner.Client, inline(`query($after: String) { team(id: %v) { activity(filter: {actions: ["team_created"]}, first: 2, after: $after) {
		nodes { targetId } pageInfo { hasNextPage endCursor } } } }`, red.Root), "team.activity", "targetId", []uuid.UUID{sales, europe, legal})
}

func TestActivityHidesAddressesWithoutPersonalInfo(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	red.NewRole("auditor", "team:view", "audit:view")
	auditor := red.Member("auditor")
	wantDone(t, attemptAs(red.Owner, `mutation { invite(input: {email: "ann@example.com", teams: {teamId: %v, roleId: %v}}) { url } }`, red.Root, red.Role("viewer")))
	query := inline(`{ team(id: %v) { activity { nodes { details actor { email } } } } }`, red.Root)

	red.Owner.Must(query).Want("team.activity.nodes.0.details.email", "ann@example.com")
	if got := auditor.Must(query); len(got.List("team.activity.nodes")) < 5 || strings.Contains(got.String(), "@") {
		t.Errorf("the auditor reads %v", got)
	}
}

func TestTheServersLogHasSignInsAndWhatSuperusersDo(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	superuser, red := app.Superuser(), app.Org("red")
	superuser.Must(inline(`mutation { setPlan(organizationId: %v, plan: "cloud") { id } }`, red.ID))
	wantDone(t, attemptAs(red.Owner, `mutation { createTeam(input: {parentId: %v, name: "Legal"}) { id } }`, red.Root))
	const query = `{ serverActivity(first: 2) { nodes { action actor { id } details } } }`

	got := superuser.Must(query).Get("serverActivity.nodes")

	got.Want("*.action", []string{"plan_changed", "logged_in"})
	got.Want("*.actor.id", []uuid.UUID{superuser.ID, red.Owner.ID})
	got.Want("0.details.organizationId", red.ID)
	apptest.WantCode(t, attemptAs(red.Owner, query), "FORBIDDEN")
	red.Owner.Must(inline(`{ team(id: %v) { activity(filter: {actions: ["plan_changed"]}) { totalCount } } }`, red.Root)).Want("team.activity.totalCount", 1)
}
