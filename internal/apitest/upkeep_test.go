package apitest

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rolecall-server/rolecall/ent/feedentry"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/prune"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

const viewerIDQuery = `{ viewer { user { id } } }`

// doUpkeep does now what the app does on timers.
func doUpkeep(app *apptest.App) {
	app.T.Helper()
	ctx := app.T.Context()
	if err := errors.Join(app.Accounts.Sweep(ctx), prune.Run(ctx, app.Store), app.ReloadSigningKeys(ctx)); err != nil {
		app.T.Fatal(err)
	}
}

func TestSigningKeyRotationRefusesNoLiveToken(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ann := app.User("ann")
	signer := func() string { header, _, _ := strings.Cut(ann.Token(), "."); return header }
	wantPublished := func(want int) {
		t.Helper()
		doUpkeep(app)
		if got := strings.Count(app.Anonymous.Get("/.well-known/jwks.json").Body, `"kid"`); got != want {
			t.Errorf("%d keys are published, want %d", got, want)
		}
	}
	old := signer()
	if err := app.Store.RotateSigningKey(t.Context(), false); err != nil {
		t.Fatal(err)
	}

	wantPublished(2)
	app.Clock.Advance(store.SigningNotice - time.Minute)
	last := app.Bearer(ann.Token())
	if signer() != old {
		t.Error("the new key signs before its notice is over")
	}

	app.Clock.Advance(token.TTL - time.Minute)
	wantPublished(2)
	last.Must(viewerIDQuery)
	if signer() == old {
		t.Error("the old key still signs")
	}

	app.Clock.Advance(3 * time.Minute)
	wantPublished(1)
	ann.Must(viewerIDQuery)
}

func TestPruningTakesOnlyTheDead(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ctx, db := t.Context(), app.Store.DB
	red, idle := app.Org("red"), app.User("idle")
	viewer, behind := red.Member("viewer"), app.Replica()
	if _, err := app.FirstSuperuser(ctx); err != nil {
		t.Fatal(err)
	}
	app.WantUnchanged(func() { doUpkeep(app) })

	app.Clock.Advance(account.RefreshTTL / 2)
	for _, m := range []*apptest.Member{red.Owner, viewer} {
		app.Anonymous.Must(`mutation($token: String!) { refreshSession(refreshToken: $token) { expiresIn } }`, apptest.Vars{"token": m.Session.RefreshToken})
	}
	if !viewer.On(behind).Can(red.Root, "team:view") {
		t.Fatal("the viewer can't view")
	}
	if err := red.Owner.Remove(viewer); err != nil {
		t.Fatal(err)
	}
	red.Team("Legal")
	app.Clock.Advance(account.RefreshTTL/2 + time.Hour)
	doUpkeep(app)

	got := map[string]int{
		"sessions": db.Session.Query().CountX(ctx), "tickets": db.Ticket.Query().CountX(ctx),
		"old feed entries": db.FeedEntry.Query().Where(feedentry.CreatedAtLT(app.Store.Now().Add(-prune.FeedRetention))).CountX(ctx),
	}
	if diff := cmp.Diff(map[string]int{"sessions": 2, "tickets": 0, "old feed entries": 1}, got); diff != "" {
		t.Error(diff)
	}
	_, err := idle.Do(viewerIDQuery)
	apptest.WantReason(t, err, "UNAUTHENTICATED", "SESSION_ENDED")
	if viewer.On(behind).Can(red.Root, "team:view") {
		t.Error("a replica missed a change that was pruned from the feed")
	}
}
