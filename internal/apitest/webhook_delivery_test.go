package apitest

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

// impatientHooks starts an app that makes three attempts at once.
func impatientHooks(t *testing.T) (*apptest.App, *hookReceiver) {
	app := apptest.New(t, allowLoopback)
	app.Webhooks.Retries = []time.Duration{0, 0}
	return app, newHookReceiver(t, app.Org("red"), "team_created")
}

func TestDeliveryIsTriedAgainAndFollowsNoRedirect(t *testing.T) {
	t.Parallel()
	app, hook := impatientHooks(t)
	elsewhere := newHookReceiver(t, hook.org, "role_created")
	hook.willAnswer(answerWith(http.StatusTemporaryRedirect, "Location", elsewhere.url), func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })

	hook.org.Team("Legal")
	app.Drain()

	elsewhere.want(t)
	posts := hook.want(t, "team_created", "team_created", "team_created")
	if posts[0].body != posts[2].body || posts[0].header.Get("webhook-id") != posts[2].header.Get("webhook-id") {
		t.Errorf("the attempts differ: %v", posts)
	}
	d := hook.state().Get("log.nodes.0")
	for field, want := range (apptest.Vars{"status": "SUCCEEDED", "attempts": 3, "responseStatus": 204, "error": nil, "nextAttemptAt": nil}) {
		d.Want(field, want)
	}
}

func TestDeliveryBacksOffAndHeedsRetryAfter(t *testing.T) {
	t.Parallel()
	app, hook := impatientHooks(t)
	app.Webhooks.Retries = []time.Duration{0, time.Hour}
	wantWait := func(least time.Duration, answers ...http.HandlerFunc) {
		t.Helper()
		hook.willAnswer(answers...)
		start := app.Clock.Now()
		hook.sendTest()
		app.Drain()
		var next time.Time
		d := hook.state().Get("log.nodes.0")
		d.Want("status", "PENDING")
		d.Want("attempts", len(answers))
		if d.Decode("nextAttemptAt", &next); next.Sub(start) < least || next.Sub(start) > least*3/2 {
			t.Errorf("the next attempt is in %v, want about %v", next.Sub(start), least)
		}
	}

	wantWait(time.Hour, answerWith(500), answerWith(500))
	wantWait(2*time.Hour, answerWith(429, "Retry-After", "7200"))
	wantWait(24*time.Hour, answerWith(503, "Retry-After", "999999999"))
}

func TestDeadReceiverIsDisabledAndItsDeliveriesCanBeReplayed(t *testing.T) {
	t.Parallel()
	app, hook := impatientHooks(t)
	owner, watcher := hook.org.Owner, newHookReceiver(t, hook.org, "webhook_disabled")
	hook.willAnswer(slices.Repeat([]http.HandlerFunc{answerWith(500)}, 3)...)
	hook.org.Team("Legal")
	app.Drain()

	first := hook.want(t, "team_created", "team_created", "team_created")[0]
	watcher.want(t, "webhook_disabled")
	hook.org.Team("While disabled")
	state := hook.state()
	state.Want("enabled", false)
	state.Want("log.nodes.*.status", []string{"FAILED"})
	failed := apptest.Vars{"delivery": state.ID("log.nodes.0.id")}
	_, err := owner.Do(replayOp, failed)
	apptest.WantReason(t, err, "CONFLICT", "WEBHOOK_DISABLED")

	owner.Must(updateWebhookOp, hook.vars(), apptest.Vars{"enabled": true}).Want("updateWebhook.disabledReason", nil)
	owner.Must(replayOp, failed)
	app.Drain()
	if again := hook.want(t, "team_created")[0]; again.body != first.body || again.header.Get("webhook-id") != first.header.Get("webhook-id") {
		t.Errorf("the replay was %s, want %s", again.body, first.body)
	}
	owner.Must(`query($hook: ID!) { webhook(id: $hook) { all: deliveries(first: 1) { totalCount nodes { status } } failed: deliveries(status: FAILED) { nodes { id } } } }`, hook.vars()).
		Want("webhook", apptest.Vars{
			"all":    apptest.Vars{"totalCount": 2, "nodes": []any{apptest.Vars{"status": "SUCCEEDED"}}},
			"failed": apptest.Vars{"nodes": []any{apptest.Vars{"id": failed["delivery"]}}},
		})

	hook.willAnswer(answerWith(http.StatusGone))
	hook.sendTest()
	app.Drain()
	hook.want(t, "webhook_tested")
	hook.state().Want("disabledReason", "The receiver answered 410 Gone.")
}

func TestDisablingStopsWhatIsPending(t *testing.T) {
	t.Parallel()
	app, hook := impatientHooks(t)
	hook.sendTest()

	hook.org.Owner.Must(updateWebhookOp, hook.vars(), apptest.Vars{"enabled": false})
	app.Drain()

	hook.want(t)
	hook.state().Want("log.nodes.*.status", []string{"FAILED"})
}

func TestLoopbackIsRefusedOnSavingAndAgainOnConnecting(t *testing.T) {
	t.Parallel()
	strict := apptest.New(t)
	strict.Webhooks.Retries = nil
	red := strict.Org("red")
	owner := red.Owner
	red.Owner = &apptest.Member{Client: owner.On(strict.Replica(allowLoopback))}
	hook := newHookReceiver(t, red, "team_created")

	_, err := owner.Do(createWebhookOp, apptest.Vars{"org": red.ID, "url": hook.url})
	apptest.WantCode(t, err, "BAD_USER_INPUT")
	hook.sendTest()
	strict.Drain()

	hook.want(t)
	if got := hook.state().Str("log.nodes.0.error"); !strings.Contains(got, "not public") {
		t.Errorf("the error is %q", got)
	}
}

func TestSlowReceiverLeavesWorkersForOthers(t *testing.T) {
	t.Parallel()
	app, slow := impatientHooks(t)
	quick, release, arrived := newHookReceiver(t, app.Org("blue"), "team_created"), make(chan bool), make(chan int)
	defer close(release)
	const backlog = 40 // more than there are workers
	slow.willAnswer(slices.Repeat([]http.HandlerFunc{func(http.ResponseWriter, *http.Request) { <-release }}, backlog)...)
	quick.willAnswer(func(http.ResponseWriter, *http.Request) {
		slow.mu.Lock()
		n := len(slow.received)
		slow.mu.Unlock()
		arrived <- n
	})
	for range backlog {
		slow.sendTest()
	}
	quick.sendTest()

	app.StartJobs()

	if n := <-arrived; n > 8 {
		t.Errorf("%d workers went to the slow receiver first", n)
	}
}

func TestOldDeliveriesArePruned(t *testing.T) {
	t.Parallel()
	app, hook := impatientHooks(t)
	hook.sendTest()
	app.Clock.Advance(2 * 24 * time.Hour)
	kept := hook.sendTest()
	app.Clock.Advance(29 * 24 * time.Hour)

	if err := app.Webhooks.Prune(t.Context()); err != nil {
		t.Fatal(err)
	}

	if got := app.Store.DB.WebhookDelivery.Query().OnlyIDX(t.Context()); got != kept {
		t.Errorf("kept %s, want %s", got, kept)
	}
}
