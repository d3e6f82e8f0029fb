package apitest

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func wantSeats(o *apptest.Org, limit any, used int) {
	o.Owner.Must(`query($id: ID!) { organization(id: $id) { seats { limit used } } }`, apptest.Vars{"id": o.ID}).
		Want("organization.seats", apptest.Vars{"limit": limit, "used": used})
}

func putOnPlan(app *apptest.App, o *apptest.Org, plan any) {
	app.Superuser().Must(`mutation($id: ID!, $plan: String) { setPlan(organizationId: $id, plan: $plan) { id } }`, apptest.Vars{"id": o.ID, "plan": plan})
}

func TestFiftyInvitationsRaceForOneSeat(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--plans=duo=2", "--default-plan=duo")
	red := app.Org("red")
	replicas := []*apptest.Client{red.Owner.Client, red.Owner.On(app.Replica())}
	inputs := make([]apptest.Vars, 50)
	for i := range inputs {
		inputs[i] = inviting(red, fmt.Sprintf("p%d@example.com", i), "viewer", "EMAIL")
	}

	codes := codesOfRace(50, func(i int) error { return failure(replicas[i%2].Do(inviteOp, inputs[i])) })

	if !slices.Equal(codes, append([]string{""}, slices.Repeat([]string{"SEAT_LIMIT_REACHED"}, 49)...)) {
		t.Errorf("the answers were %q", codes)
	}
	wantSeats(red, 2, 2)
	if app.Drain(); len(app.Inbox.Messages(t)) != 1 {
		t.Error("want one mail")
	}
}

func TestEveryWayInCountsSeats(t *testing.T) {
	t.Parallel()
	const (
		add     = `mutation($team: ID!, $user: ID!, $role: ID!) { addMember(input: {teamId: $team, userId: $user, roleId: $role}) { id } }`
		suspend = `mutation($team: ID!, $user: ID!, $on: Boolean) { updateMember(input: {teamId: $team, userId: $user, suspended: $on}) { id } }`
	)
	app := apptest.New(t, "--default-plan=cloud", "--upgrade-url=https://example.com/pricing?from=seats")
	red, outsider, superuser := app.Org("red"), app.User("outsider"), app.Superuser()
	legal, away, inside := red.Team("Legal"), red.Member("viewer"), red.Member("viewer")
	red.Owner.Must(suspend, apptest.Vars{"team": red.Root, "user": away.ID, "on": true})
	linkTo(red, "ann@example.com")

	app.WantUnchanged(func() {
		for _, err := range []error{
			failure(red.Owner.Do(inviteOp, inviting(red, "bob@example.com", "viewer", "EMAIL"))),
			failure(superuser.Do(add, apptest.Vars{"team": legal, "user": outsider.ID, "role": red.Role("viewer")})),
			failure(red.Owner.Do(suspend, apptest.Vars{"team": red.Root, "user": away.ID, "on": false})),
		} {
			want := map[string]any{"code": "SEAT_LIMIT_REACHED", "limit": json.Number("3"), "used": json.Number("3"), "upgradeUrl": "https://example.com/pricing?from=seats"}
			if diff := cmp.Diff(want, apptest.WantCode(t, err, "SEAT_LIMIT_REACHED").Extensions); diff != "" {
				t.Error(diff)
			}
		}
	})

	// None of these takes another seat.
	linkTo(red, "ann@example.com", legal)
	linkTo(red, inside.Email, legal)
	newRobot(red, "admin")
	wantSeats(red, 3, 3)
}

func TestASmallerPlanBlocksAdditionsOnly(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	viewer := red.Member("viewer")
	id, _ := linkTo(red, ann.Email)
	wantSeats(red, nil, 3)

	putOnPlan(app, red, "free")

	apptest.WantCode(t, failure(red.Owner.Do(inviteOp, inviting(red, "bob@example.com", "viewer", "LINK"))), "SEAT_LIMIT_REACHED")
	_, token := idAndToken(red.Owner.Must(resendOp, id))
	ann.Must(acceptOp, token)
	wantDone(t, red.Owner.SetRole(viewer, red.Role("admin")))
	wantSeats(red, 1, 3)
	putOnPlan(app, red, nil)
	linkTo(red, "bob@example.com")
}
