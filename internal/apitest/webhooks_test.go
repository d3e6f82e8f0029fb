package apitest

import (
	"context"
	"encoding/base64"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/store"
)

func TestWebhooksGetTheirOwnEventsSignedAndWithoutPersonalDetails(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red, blue := app.Org("red"), app.Org("blue")
	some, foreign := newHookReceiver(t, red, "invite_*", "team"), newHookReceiver(t, blue, "team_created")
	all := newHookReceiver(t, red)

	legal := red.Team("Legal")
	red.Owner.Must(`mutation($team: ID!, $role: ID!) { invite(input: {email: "ann@example.com", teams: [{teamId: $team, roleId: $role}], delivery: LINK}) { url } }`,
		apptest.Vars{"team": legal, "role": red.Role("viewer")})
	some.sendTest()
	other := app.Replica()
	other.StartJobs()
	app.Drain()

	foreign.want(t)
	some.want(t, "invite_sent", "webhook_tested")
	posts := all.want(t, "webhook_created", "team_created", "invite_sent")
	for _, post := range posts {
		if !post.signedWith(all.secret) || post.signedWith(some.secret) || post.header.Get("webhook-id") != post.Data.ID.String() || post.Data.OrganizationID != red.ID {
			t.Errorf("got %v %s", post.header, post.body)
		}
		if strings.Contains(post.body, "ann@") || strings.Contains(post.body, "in-the-url") {
			t.Errorf("the body gives too much away: %s", post.body)
		}
	}
	state := all.state()
	state.Want("log.nodes.*.status", []string{"SUCCEEDED", "SUCCEEDED", "SUCCEEDED"})
	state.Want("log.nodes.0.event.id", posts[2].Data.ID)

	key, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(all.secret, "whsec_"))
	stored := string(app.Store.DB.Webhook.GetX(t.Context(), all.id).SealedSecret) + strings.Join(app.Snapshot(), "") + app.Logged()
	if len(key) != 32 || strings.Contains(stored, string(key)) || strings.Contains(stored, all.secret[6:]) {
		t.Error("the secret is short, or was kept in the clear")
	}
}

func TestDeliveryIsQueuedOnlyIfItsChangeCommits(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red := app.Org("red")
	hook := newHookReceiver(t, red, "team_updated")
	app.Store.OnEvents(func(ctx context.Context, tx *store.Tx, _ uuid.UUID, _ []*ent.AuditEvent) error {
		if tx.DB.WebhookDelivery.Query().CountX(ctx) > 0 {
			return errors.New("a later step failed")
		}
		return nil
	})

	app.WantUnchanged(func() { apptest.WantCode(t, retitleTeam(red.Owner, red.Root, "lost"), "INTERNAL_SERVER_ERROR") })

	hook.state().Want("log.nodes", []any{})
}

func TestOrganizationWithoutWebhooksPaysOneStatement(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")

	statements := strings.Join(app.Statements(func() { red.Member("viewer", red.Root) }), "\n")

	if n := strings.Count(statements, "FROM `webhook") + strings.Count(statements, `FROM "webhook`); n != 1 || strings.Contains(statements, "webhook_deliveries") {
		t.Errorf("%d statements read webhooks:\n%s", n, statements)
	}
}

func TestWebhookTakesTheRightToReadEveryEvent(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red := app.Org("red")
	hook := newHookReceiver(t, red, "team_created")
	delivery := hook.sendTest()
	red.NewRole("blind", "webhook:*")
	// This one reads every team that there is today, and none that comes later.
	red.Owner.Must(`mutation($org: ID!) { createRole(input: {organizationId: $org, name: "rooted", cascades: false, grants: [{pattern: "webhook:*"}, {pattern: "audit:view"}]}) { id } }`,
		apptest.Vars{"org": red.ID})
	blind, rooted := red.Member("blind"), red.Member("rooted")

	app.WantUnchanged(func() {
		for _, manager := range []*apptest.Member{blind, rooted} {
			for _, op := range []string{createWebhookOp, updateWebhookOp, rotateSecretOp, testWebhookOp, replayOp} {
				_, err := manager.Do(op, apptest.Vars{"org": red.ID, "hook": hook.id, "url": hook.url, "delivery": delivery})
				apptest.WantReason(t, err, "FORBIDDEN", "ESCALATION")
			}
		}
	})
	const events = `query($hook: ID!) { webhook(id: $hook) { deliveries { nodes { event { action } } } } }`
	blind.Must(events, hook.vars()).Want("webhook.deliveries.nodes.0.event", nil)
	rooted.Must(events, hook.vars()).Want("webhook.deliveries.nodes.0.event.action", "webhook_tested")

	blind.Must(deleteWebhookOp, hook.vars())
	app.Drain()
	hook.want(t)
}

func TestRotatedSecretOverlaps(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red := app.Org("red")
	hook := newHookReceiver(t, red, "team_created")
	rotate := func(hours int) string {
		return red.Owner.Must(rotateSecretOp, hook.vars(), apptest.Vars{"hours": hours}).Str("rotateWebhookSecret.secret")
	}
	wantSigners := func(current, old string, overlapping bool) {
		t.Helper()
		hook.sendTest()
		app.Drain()
		post := hook.want(t, "webhook_tested")[0]
		if !post.signedWith(current) || post.signedWith(old) != overlapping || hook.state().IsNull("previousSecretExpiresAt") == overlapping {
			t.Errorf("want an overlap: %t, got %v and %v", overlapping, post.header, hook.state())
		}
	}

	second := rotate(2)
	wantSigners(second, hook.secret, true)
	app.Clock.Advance(2 * time.Hour)
	wantSigners(second, hook.secret, false)
	wantSigners(rotate(0), second, false)
}

func TestWebhookInputIsChecked(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red := app.Org("red")
	hook := newHookReceiver(t, red, "team_created")
	good := apptest.Vars{"org": red.ID, "url": hook.url, "hook": hook.id}
	refuse := func(op, field string, vars apptest.Vars) {
		t.Helper()
		_, err := red.Owner.Do(op, good, vars)
		if e := apptest.WantCode(t, err, "BAD_USER_INPUT"); e.Extensions["field"] != field {
			t.Errorf("got %v, want the field %s", e, field)
		}
	}

	app.WantUnchanged(func() {
		refuse(createWebhookOp, "url", apptest.Vars{"url": "not a URL"})
		refuse(createWebhookOp, "actions", apptest.Vars{"actions": []string{"Team Created"}})
		refuse(updateWebhookOp, "url", apptest.Vars{"url": nil})
		refuse(rotateSecretOp, "overlapHours", apptest.Vars{"hours": -1})
	})
	for range 19 {
		red.Owner.Must(createWebhookOp, good)
	}
	refuse(createWebhookOp, "organizationId", nil)
	if got := red.Owner.Must(`query($org: ID!) { organization(id: $org) { webhooks { id } } }`, good).IDs("organization.webhooks.*.id"); len(got) != 20 || got[0] != hook.id {
		t.Errorf("the list is %v", got)
	}
}

func TestWebhookListingsAreBatched(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red := app.Org("red")
	statementsWith := func(more int) int {
		for range more {
			newHookReceiver(t, red)
		}
		list := func() {
			red.Owner.Must(`query($org: ID!) { organization(id: $org) { webhooks { deliveries(first: 5) { totalCount nodes { event { actor { name } } } } } } }`,
				apptest.Vars{"org": red.ID})
		}
		list()
		return len(app.Statements(list))
	}

	if few, many := statementsWith(2), statementsWith(8); few != many {
		t.Errorf("2 webhooks took %d statements, and 10 took %d", few, many)
	}
}

func TestTheContactAddressIsAPersonalDetail(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red := app.Org("red")
	red.NewRole("auditor", "team:view", "audit:view")
	auditor, hook := red.Member("auditor"), newHookReceiver(t, red, "organization_updated")

	red.Owner.Must(inline(`mutation { updateOrganization(input: {organizationId: %v, email: "boss@example.com"}) { id } }`, red.ID))
	red.Owner.Must(`mutation { createOrganization(input: {name: "Other", email: "boss@example.com"}) { id } }`)
	app.Drain()

	log := inline(`{ team(id: %v) { activity(first: 1) { nodes { details } } } }`, red.Root)
	red.Owner.Must(log).Want("team.activity.nodes.0.details.after.email", "boss@example.com")
	auditor.Must(log).Want("team.activity.nodes.0.details.after.name", "red")
	stored := app.Store.DB.AuditEvent.Query().Select("details").StringsX(t.Context())
	for _, text := range append(stored, auditor.Must(log).String(), hook.want(t, "organization_updated")[0].body) {
		if strings.Contains(text, "boss@") {
			t.Errorf("the address is in %s", text)
		}
	}
}

func TestAMemberWithAnEndDoesNotChooseAWebhooksURL(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, allowLoopback)
	red := app.Org("red")
	hook, guest := newHookReceiver(t, red, "none"), red.Member("owner")
	wantDone(t, editMember(red.Owner, guest, `expiresAt: %v`, app.Clock.Now().Add(time.Hour)))

	app.WantUnchanged(func() {
		wantEscalation(t, failure(guest.Do(createWebhookOp, apptest.Vars{"org": red.ID, "url": hook.url})))
		wantEscalation(t, failure(guest.Do(updateWebhookOp, apptest.Vars{"hook": hook.id, "url": hook.url + "2"})))
	})
	guest.Must(updateWebhookOp, apptest.Vars{"hook": hook.id, "url": hook.url, "enabled": false}).Want("updateWebhook.enabled", false)
}
