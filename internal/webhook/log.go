package webhook

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/webhook"
	"github.com/rolecall-server/rolecall/ent/webhookdelivery"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	retention  = 30 * 24 * time.Hour
	pruneBatch = 1000
)

// The methods that read rely on their field's guard.

// Find returns a webhook, or ent's "not found".
func (s *Service) Find(ctx context.Context, id uuid.UUID) (*ent.Webhook, error) {
	return s.store.DB.Webhook.Get(ctx, id)
}

// FindByDelivery is Find for the id of one of the webhook's deliveries.
func (s *Service) FindByDelivery(ctx context.Context, id uuid.UUID) (*ent.Webhook, error) {
	return s.store.DB.WebhookDelivery.Query().Where(webhookdelivery.ID(id)).QueryWebhook().Only(ctx)
}

// Of lists each organization's webhooks, oldest first.
func (s *Service) Of(ctx context.Context, orgs []*ent.Organization) ([][]*ent.Webhook, error) {
	ids, byOrg := directory.Map(orgs, func(o *ent.Organization) uuid.UUID { return o.ID }), map[uuid.UUID][]*ent.Webhook{}
	for chunk := range slices.Chunk(ids, store.MaxIDs) {
		webhooks, err := s.store.DB.Webhook.Query().Where(webhook.OrganizationIDIn(chunk...)).Order(webhook.ByID()).All(ctx)
		if err != nil {
			return nil, fmt.Errorf("list webhooks: %w", err)
		}
		for _, w := range webhooks {
			byOrg[w.OrganizationID] = append(byOrg[w.OrganizationID], w)
		}
	}
	return directory.Map(ids, func(id uuid.UUID) []*ent.Webhook { return append([]*ent.Webhook{}, byOrg[id]...) }), nil
}

// Deliveries lists each webhook's deliveries, newest first: all, or those with one status.
func (s *Service) Deliveries(ctx context.Context, webhooks []*ent.Webhook, status *webhookdelivery.Status, r page.Request) ([]*page.Connection[ent.WebhookDelivery], error) {
	return page.Query[ent.WebhookDelivery]{
		Table: webhookdelivery.Table,
		Order: page.ByID(func(d *ent.WebhookDelivery) uuid.UUID { return d.ID }).Reversed(),
		Scopes: directory.Map(webhooks, func(w *ent.Webhook) page.Where {
			if status == nil {
				return webhookdelivery.WebhookID(w.ID)
			}
			return webhookdelivery.And(webhookdelivery.WebhookID(w.ID), webhookdelivery.StatusEQ(*status))
		}),
		In: func(d *ent.WebhookDelivery, i int) bool { return d.WebhookID == webhooks[i].ID },
		Load: func(where page.Where) ([]*ent.WebhookDelivery, error) {
			return s.store.DB.WebhookDelivery.Query().Where(where).All(ctx)
		},
	}.Run(s.store, r)
}

// Prune deletes the deliveries that are past their retention.
func (s *Service) Prune(ctx context.Context) error {
	for more := true; more; {
		err := s.store.Write(ctx, store.Operator, store.Named("prune deliveries"), func(tx *store.Tx) error {
			tx.SkipAudit()
			old, err := tx.DB.WebhookDelivery.Query().Where(webhookdelivery.CreatedAtLT(tx.Now.Add(-retention))).Limit(pruneBatch).IDs(ctx)
			if more = len(old) == pruneBatch; len(old) > 0 {
				_, err = tx.DB.WebhookDelivery.Delete().Where(webhookdelivery.IDIn(old...)).Exec(ctx)
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("prune deliveries: %w", err)
		}
	}
	return nil
}
