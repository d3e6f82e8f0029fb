package graph

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/webhook"
)

type (
	webhookResolver         struct{ *Resolver }
	webhookDeliveryResolver struct{ *Resolver }
)

// Webhook resolves the fields of Webhook.
func (r *Resolver) Webhook() exec.WebhookResolver { return webhookResolver{r} }

// WebhookDelivery resolves the fields of WebhookDelivery.
func (r *Resolver) WebhookDelivery() exec.WebhookDeliveryResolver { return webhookDeliveryResolver{r} }

func (g *guards) addWebhookTargets() {
	rootOf := func(find func(context.Context, uuid.UUID) (*ent.Webhook, error)) func(context.Context, uuid.UUID) ([]uuid.UUID, error) {
		return func(ctx context.Context, id uuid.UUID) ([]uuid.UUID, error) {
			w, err := find(ctx, id)
			if err != nil {
				return nil, ent.MaskNotFound(err)
			}
			return g.rootTeam(ctx, w.OrganizationID)
		}
	}
	g.targets[model.TargetWebhook] = target{"webhook", rootOf(g.Webhooks.Find)}
	g.targets[model.TargetWebhookDelivery] = target{"delivery", rootOf(g.Webhooks.FindByDelivery)}
}

func (r queryResolver) Webhook(ctx context.Context, id uuid.UUID) (*ent.Webhook, error) {
	w, err := r.Webhooks.Find(ctx, id)
	return w, org.Found(err, "webhook")
}

func (r organizationResolver) Webhooks(ctx context.Context, o *ent.Organization) ([]*ent.Webhook, error) {
	return batchedList(ctx, o, func(orgs []*ent.Organization) ([][]*ent.Webhook, error) { return r.Resolver.Webhooks.Of(ctx, orgs) })
}

func (r mutationResolver) CreateWebhook(ctx context.Context, in model.CreateWebhookInput) (*model.WebhookWithSecret, error) {
	return r.Webhooks.Create(ctx, actorOf(ctx), in.OrganizationID, webhook.Edit{
		URL: input.To(in.URL), Description: change(in.Description), Actions: listChange(in.Actions),
	})
}

func (r mutationResolver) UpdateWebhook(ctx context.Context, in model.UpdateWebhookInput) (*ent.Webhook, error) {
	return r.Webhooks.Update(ctx, actorOf(ctx), in.WebhookID, webhook.Edit{
		URL: change(in.URL), Description: change(in.Description), Actions: listChange(in.Actions), Enabled: in.Enabled.Value(),
	})
}

func (r mutationResolver) DeleteWebhook(ctx context.Context, id uuid.UUID) (uuid.UUID, error) {
	return id, r.Webhooks.Delete(ctx, actorOf(ctx), id)
}

func (r mutationResolver) RotateWebhookSecret(ctx context.Context, id uuid.UUID, overlapHours int) (*model.WebhookWithSecret, error) {
	return r.Webhooks.Rotate(ctx, actorOf(ctx), id, overlapHours)
}

func (r mutationResolver) TestWebhook(ctx context.Context, id uuid.UUID) (*ent.WebhookDelivery, error) {
	return r.Webhooks.Test(ctx, actorOf(ctx), id)
}

func (r mutationResolver) ReplayWebhookDelivery(ctx context.Context, id uuid.UUID) (*ent.WebhookDelivery, error) {
	return r.Webhooks.Replay(ctx, actorOf(ctx), id)
}

func (r webhookResolver) PreviousSecretExpiresAt(_ context.Context, w *ent.Webhook) (*time.Time, error) {
	if !webhook.Overlapping(w, r.Store.Now()) {
		return nil, nil
	}
	return w.PreviousSecretExpiresAt, nil
}

func (r webhookResolver) Deliveries(ctx context.Context, w *ent.Webhook, status *model.WebhookDeliveryStatus, first *int, after *string) (*model.WebhookDeliveryConnection, error) {
	return batchedPage(ctx, w, first, after, func(webhooks []*ent.Webhook, p page.Request) ([]*model.WebhookDeliveryConnection, error) {
		return r.Webhooks.Deliveries(ctx, webhooks, status, p)
	})
}

func (r webhookDeliveryResolver) Event(ctx context.Context, d *ent.WebhookDelivery) (*ent.AuditEvent, error) {
	return related(ctx, d, func(d *ent.WebhookDelivery) uuid.UUID { return d.EventID },
		func(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.AuditEvent, error) {
			return r.Directory.ReadableEvents(ctx, callerID(ctx), ids)
		})
}
