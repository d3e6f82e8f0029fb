package apitest

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

// These races run against two replicas. They matter most on PostgreSQL, where transactions overlap.
const raceRounds = 8

// oneWins sends both requests at once. Exactly one must succeed, and the other fail with one of the
// codes. It reports whether the first won.
func oneWins(t *testing.T, first, second func() error, codes ...string) bool {
	t.Helper()
	var errs [2]error
	var both sync.WaitGroup
	start := make(chan struct{})
	for i, send := range []func() error{first, second} {
		both.Go(func() {
			<-start
			errs[i] = send()
		})
	}
	close(start)
	both.Wait()
	if (errs[0] == nil) == (errs[1] == nil) || !slices.Contains(codes, apiclient.Code(errors.Join(errs[:]...))) {
		t.Fatalf("got %v, want one success and one of %v", errs, codes)
	}
	return errs[0] == nil
}

func onReplica(m *apptest.Member, replica *apptest.App) *apptest.Member {
	return &apptest.Member{Client: m.On(replica), TeamID: m.TeamID}
}

func TestTwoOwnersWhoStepDownOrDemoteEachOtherLeaveOne(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	ann, bob, owner, admin := red.Owner, onReplica(red.Member("owner"), app.Replica()), red.Role("owner"), red.Role("admin")
	for round := range 2 * raceRounds {
		annDemotes, bobDemotes, code := bob, ann, "FORBIDDEN"
		if round%2 == 1 {
			annDemotes, bobDemotes, code = ann, bob, "CONFLICT"
		}
		demoted, kept := bobDemotes, annDemotes
		if oneWins(t, func() error { return ann.SetRole(annDemotes, admin) }, func() error { return bob.SetRole(bobDemotes, admin) }, code) {
			demoted, kept = kept, demoted
		}
		demoted.WantRole("admin")
		kept.WantRole("owner")
		wantDone(t, kept.SetRole(demoted, owner))
	}
}

func TestARoleIsNotDeletedWhileItIsBeingGiven(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	other, ann := onReplica(red.Owner, app.Replica()), red.Member("viewer")
	held := "viewer"
	for round := range raceRounds {
		name := fmt.Sprint("role ", round)
		role := red.NewRole(name, "data:view")
		if oneWins(t, func() error { return red.Owner.SetRole(ann, role) }, func() error { return deleteRoleAs(other, role, nil) }, "NOT_FOUND", "CONFLICT") {
			held = name
		}
		ann.WantRole(held)
		wantCan(t, ann, red.Root, "data:view", true)
	}
}

func TestCrossingMovesMakeNoCycle(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	other := onReplica(red.Owner, app.Replica())
	for range raceRounds {
		a, b := red.Team("A"), red.Team("B")
		belowA, belowB := red.Team("Below A", a), red.Team("Below B", b)
		oneWins(t, func() error { return moveTeamAs(red.Owner, a, belowB) }, func() error { return moveTeamAs(other, b, belowA) }, "BAD_USER_INPUT")
		wantCan(t, red.Owner, belowA, "team:view", true)
		wantCan(t, red.Owner, belowB, "team:view", true)
	}
}

func TestARoleIsNotWidenedWhileItIsBeingGiven(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red", "workspaces")
	sales := red.TeamOfKind("team", "Sales")
	// The editor holds billing:view on the root alone, and the giver doesn't hold it at all.
	red.NewRole("giver", "team:*", "reports:view", "organization:view")
	editor, giver, ann := onReplica(red.Member("admin"), app.Replica()), red.Member("giver", sales), red.Member("basic", sales)
	for round := range raceRounds {
		role := red.NewRole(fmt.Sprint("role ", round), "reports:view")
		oneWins(t, func() error { return giver.SetRole(ann, role) },
			func() error { return editRole(editor, role, `grants: [{pattern: "billing:view"}]`) }, "FORBIDDEN")
		wantCan(t, ann, sales, "billing:view", false)
	}
}
