package apitest

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	followViewerOp   = `subscription { viewerChanged { currentTeam { id viewerPermissions } memberships { nodes { status role { name } } } } }`
	followActivityOp = `subscription($team: ID!, $after: ID) { activity(teamId: $team, after: $after) { id action details team { name } } }`
)

func retitleTeam(c *apptest.Member, team uuid.UUID, description string) error {
	_, err := c.Do(`mutation($team: ID!, $text: String) { updateTeam(input: {teamId: $team, description: $text}) { id } }`,
		apptest.Vars{"team": team, "text": description})
	return err
}

func mustRetitleTeam(t *testing.T, o *apptest.Org, team uuid.UUID, description string) {
	t.Helper()
	if err := retitleTeam(o.Owner, team, description); err != nil {
		t.Fatal(err)
	}
}

func TestViewerChangedFiresOnAnotherReplicaForTheCallersOwnAccess(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	legal, reader := red.Team("Legal"), red.NewRole("reader", "team:view")
	member := red.Member("reader", legal)
	changes := member.On(app.Replica()).WithHeader("X-Team-Id", legal.String()).Subscribe(followViewerOp, nil)

	// None of these concerns the member. If one fired, the next result would be the old state.
	red.Team("Sales")
	red.Member("viewer", legal)
	red.NewRole("other", "team:edit")
	time.Sleep(50 * time.Millisecond)
	red.Owner.Must(`mutation($role: ID!) { updateRole(input: {roleId: $role, grants: [{pattern: "data:view"}]}) { id } }`, apptest.Vars{"role": reader})
	changes.Must().Want("viewerChanged.currentTeam", apptest.Vars{"id": legal, "viewerPermissions": []string{"data:view"}})

	blue.Add(member.Client, "viewer")
	changes.Must().Want("viewerChanged.memberships.nodes.2.role.name", "viewer")

	blue.Team("Inherited") // The organization that was just joined is followed too.
	changes.Must()

	if err := red.Owner.Remove(member); err != nil {
		t.Fatal(err)
	}
	changes.Must().Want("viewerChanged.currentTeam", nil)
}

func TestSubscriptionsNoticeAMembershipThatEndsByItsTime(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	admin := red.Member("admin")
	red.Owner.Must(`mutation($team: ID!, $user: ID!, $end: Time) { updateMember(input: {teamId: $team, userId: $user, expiresAt: $end}) { id } }`,
		apptest.Vars{"team": red.Root, "user": admin.ID, "end": app.Clock.Now().Add(5 * time.Minute)})
	changes, events := admin.Subscribe(followViewerOp, nil), admin.Subscribe(followActivityOp, apptest.Vars{"team": red.Root})

	app.Clock.Advance(5 * time.Minute)

	changes.Must().Want("viewerChanged.memberships.nodes.*.status", []string{"EXPIRED"})
	_, err := events.Next()
	apptest.WantCode(t, err, "NOT_FOUND")
}

func TestActivitySendsEveryEventOnceAndInOrder(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	other := app.Replica()
	red, blue := app.Org("red"), app.Org("blue")
	events := red.Owner.On(other).Subscribe(`subscription($team: ID!) { activity(teamId: $team) { id } }`, apptest.Vars{"team": red.Root})

	const writers, each, atOnce = 3, 5, 150
	var writing sync.WaitGroup
	for i := range writers {
		owner := &apptest.Member{Client: red.Owner.On([]*apptest.App{app, other}[i%2])}
		writing.Go(func() {
			for j := range each { // A description is no access change, so the change feed never hears of it.
				if err := retitleTeam(owner, red.Root, fmt.Sprint(i, j)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	blue.Team("Foreign")
	err := app.Store.Write(t.Context(), store.Operator, store.Organization(red.ID), func(tx *store.Tx) error {
		for range atOnce {
			tx.Record(audit.Event{Chain: red.ID, TeamID: red.Root, Action: "noted"})
		}
		return nil
	})
	if writing.Wait(); err != nil {
		t.Fatal(err)
	}
	red.Team("Last")

	want := red.Owner.Must(`query($team: ID!, $n: Int) { team(id: $team) { activity(first: $n) { nodes { id } } } }`,
		apptest.Vars{"team": red.Root, "n": writers*each + atOnce + 1}).IDs("team.activity.nodes.*.id")
	for i, id := range slices.Backward(want) {
		if got := events.Must().ID("activity.id"); got != id {
			t.Fatalf("with %d events to go, got %s, want %s", i, got, id)
		}
	}
}

func TestActivityGoesOnAfterAnEvent(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	first := red.Owner.Subscribe(followActivityOp, apptest.Vars{"team": red.Root})
	red.Team("Seen")
	after := first.Must().ID("activity.id")
	red.Team("Missed")

	second := red.Owner.On(app.Replica()).Subscribe(followActivityOp, apptest.Vars{"team": red.Root, "after": after})
	second.Must().Want("activity.team.name", "Missed")
	red.Team("New")
	second.Must().Want("activity.team.name", "New")

	_, err := blue.Owner.Subscribe(followActivityOp, apptest.Vars{"team": blue.Root, "after": after}).Next()
	apptest.WantCode(t, err, "BAD_USER_INPUT")
}

func TestActivityIsJudgedAgainForEveryEvent(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal, sales := red.Team("Legal"), red.Team("Sales")
	cases := red.Team("Cases", legal)
	role := red.NewRole("auditor", "audit:view", "personal_info:view")
	auditor := red.Member("auditor", legal)
	events := auditor.On(app.Replica()).Subscribe(followActivityOp, apptest.Vars{"team": legal})
	editRole := func(edit string) {
		red.Owner.Must(`mutation($role: ID!) { updateRole(input: {roleId: $role, `+edit+`}) { id } }`, apptest.Vars{"role": role})
	}
	invitationShows := func(email string) bool {
		red.Owner.Must(`mutation($email: String!, $team: ID!, $role: ID!) { invite(input: {email: $email, teams: [{teamId: $team, roleId: $role}], delivery: LINK}) { url } }`,
			apptest.Vars{"email": email, "team": legal, "role": red.Role("viewer")})
		return strings.Contains(events.Must().String(), email)
	}

	mustRetitleTeam(t, red, sales, "beside")
	mustRetitleTeam(t, red, cases, "below")
	events.Must().Want("activity.details.after.description", "below")
	if !invitationShows("ann@example.com") {
		t.Error("the address was hidden from a holder of personal_info:view")
	}

	editRole(`cascades: false, grants: [{pattern: "audit:view"}]`)
	mustRetitleTeam(t, red, cases, "out of reach")
	mustRetitleTeam(t, red, legal, "here")
	events.Must().Want("activity.details.after.description", "here")
	if invitationShows("bob@example.com") {
		t.Error("the address was shown after personal_info:view was taken away")
	}

	editRole(`grants: []`)
	mustRetitleTeam(t, red, legal, "too late")
	_, err := events.Next()
	apptest.WantCode(t, err, "FORBIDDEN")
}

func TestRemovalEndsActivityWithoutSendingIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	admin := red.Member("admin")
	events := admin.On(app.Replica()).Subscribe(followActivityOp, apptest.Vars{"team": red.Root})

	if err := red.Owner.Remove(admin); err != nil {
		t.Fatal(err)
	}

	_, err := events.Next()
	apptest.WantCode(t, err, "NOT_FOUND")
}

func TestErrorWithinAnEventHasItsWholePath(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	red.NewRole("auditor", "audit:view")
	events := red.Member("auditor").Subscribe(`subscription($team: ID!) { e: activity(teamId: $team) { team { name settings } } }`, apptest.Vars{"team": red.Root})

	for _, name := range []string{"One", "Two"} {
		red.Team(name)
		got, err := events.Next()
		got.Want("e.team.name", name)
		if e := apptest.WantCode(t, err, "FORBIDDEN"); fmt.Sprint(e.Path) != "[e team settings]" {
			t.Errorf("the path is %v", e.Path)
		}
	}
}

func TestSocketClosesWhenItsCredentialStopsWorking(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	other, root := app.Replica(), app.Superuser()
	ann, bob, eve := app.User("ann"), app.User("bob"), app.User("eve")
	key := root.Must(`mutation { createServerKey(name: "Backend", access: ADMIN) { secret apiKey { id } } }`)
	loggedOut, disabled := ann.On(other).Subscribe(followViewerOp, nil), bob.On(other).Subscribe(followViewerOp, nil)
	expired, revoked := eve.On(other).Subscribe(followViewerOp, nil), other.Bearer(key.Str("createServerKey.secret")).Subscribe(followViewerOp, nil)

	other.Anonymous.Subscribe(followViewerOp, nil).WantClosed(4403, "NO_CREDENTIAL")
	ann.Must(`mutation { logOut }`)
	loggedOut.WantClosed(4403, "SESSION_ENDED")
	root.Must(`mutation($id: ID!) { setUserDisabled(userId: $id, disabled: true) { id } }`, apptest.Vars{"id": bob.ID})
	disabled.WantClosed(4403, "SESSION_ENDED")
	root.Must(`mutation($id: ID!) { revokeApiKey(apiKeyId: $id) }`, apptest.Vars{"id": key.ID("createServerKey.apiKey.id")})
	revoked.WantClosed(4403, "KEY_INVALID")
	app.Clock.Advance(24 * time.Hour)
	expired.WantClosed(4403, "TOKEN_EXPIRED")
}

func TestIdleSubscribersShareOnePoll(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	for range 5 {
		for _, o := range []*apptest.Org{red, blue} {
			o.Owner.Subscribe(followViewerOp, nil)
			o.Owner.Subscribe(followActivityOp, apptest.Vars{"team": o.Root})
		}
	}

	var statements []string
	for len(statements) < 5 {
		statements = append(statements, app.Statements(func() { time.Sleep(50 * time.Millisecond) })...)
	}

	// The first may have been built before the last organization was followed.
	for _, statement := range statements[1:] {
		if !strings.Contains(statement, red.ID.String()) || !strings.Contains(statement, blue.ID.String()) {
			t.Errorf("a statement was not the poll for all: %s", statement)
		}
	}
}
