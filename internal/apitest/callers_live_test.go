package apitest

import (
	"github.com/rolecall-server/rolecall/internal/apptest"
)

func init() {
	callerCases = append(callerCases, webhookCases()...)
	callerCases = append(callerCases, subscriptionCases()...)
	callerCases = append(callerCases, callerCase{field: "Query._service", needs: anyone, query: `{ _service { sdl } }`})
	for _, typename := range []string{"User", "Organization", "Team"} {
		callerCases = append(callerCases, callerCase{field: "Query._entities", needs: signedIn, query: entitiesOp, vars: func(w *tenant) apptest.Vars {
			return entityRefs(entityRef(typename, apptest.Vars{"User": w.Member("basic").ID, "Organization": w.ID, "Team": w.team}[typename]))
		}})
	}
}

// newHookVars points at the app's own listener.
func newHookVars(w *tenant) apptest.Vars {
	return apptest.Vars{"org": w.ID, "url": w.app.URL("/healthz"), "actions": []string{"none"}}
}

func itsWebhook(w *tenant) apptest.Vars {
	return apptest.Vars{"hook": w.Owner.Must(createWebhookOp, newHookVars(w)).ID("createWebhook.webhook.id")}
}

func webhookCases() []callerCase {
	reader := []string{"audit:view"}
	return []callerCase{
		{field: "Query.webhook", needs: "webhook:view", vars: itsWebhook, query: `query($hook: ID!) { webhook(id: $hook) { url deliveries { totalCount } } }`},
		{field: "Organization.webhooks", needs: "webhook:view", vars: itsOrg, query: `query($org: ID!) { organization(id: $org) { webhooks { url } } }`},
		{field: "Mutation.createWebhook", needs: "webhook:manage", also: reader, vars: newHookVars, query: createWebhookOp},
		{field: "Mutation.updateWebhook", needs: "webhook:manage", also: reader, vars: itsWebhook, query: updateWebhookOp},
		{field: "Mutation.deleteWebhook", needs: "webhook:manage", vars: itsWebhook, query: deleteWebhookOp},
		{field: "Mutation.rotateWebhookSecret", needs: "webhook:manage", also: reader, vars: itsWebhook, query: rotateSecretOp},
		{field: "Mutation.testWebhook", needs: "webhook:manage", also: reader, vars: itsWebhook, query: testWebhookOp},
		{field: "Mutation.replayWebhookDelivery", needs: "webhook:manage", also: reader, query: replayOp, vars: func(w *tenant) apptest.Vars {
			return apptest.Vars{"delivery": w.Owner.Must(testWebhookOp, itsWebhook(w)).ID("testWebhook.id")}
		}},
	}
}

func subscriptionCases() []callerCase {
	opens := func(c *apptest.Client, query string, vars apptest.Vars) (apptest.Value, error) {
		return apptest.Value{}, c.Subscribe(query, vars).Refusal()
	}
	return []callerCase{
		{field: "Subscription.viewerChanged", needs: signedIn, send: opens, query: followViewerOp},
		{field: "Subscription.activity", needs: "audit:view", send: opens, vars: itsTeam, query: followActivityOp},
	}
}
