package webhook

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/webhook"
	"github.com/rolecall-server/rolecall/ent/webhookdelivery"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	queue        = "webhooks"
	actionTested = "webhook_tested"
	// actionReplayed is sent to no webhook: replaying an outage's deliveries would double them.
	actionReplayed = "webhook_replayed"
)

var errDisabled = fault.Conflict("WEBHOOK_DISABLED", "The webhook is disabled. Enable it with updateWebhook first.")

// job delivers one row of the log.
type job struct {
	DeliveryID uuid.UUID `json:"deliveryId"`
	WebhookID  uuid.UUID `json:"webhookId"`
}

func (job) Kind() string { return "webhook" }

// queueEvents costs an organization without webhooks one look at an index.
func (s *Service) queueEvents(ctx context.Context, tx *store.Tx, chain uuid.UUID, events []*ent.AuditEvent) error {
	if chain == audit.ServerChain {
		return nil
	}
	webhooks, err := tx.DB.Webhook.Query().Where(webhook.OrganizationID(chain), webhook.Enabled(true)).Select(webhook.FieldActions).All(ctx)
	if err != nil {
		return fmt.Errorf("find webhooks: %w", err)
	}
	var creates []*ent.WebhookDeliveryCreate
	for _, e := range events {
		for _, w := range webhooks {
			if wants(w, e) {
				creates = append(creates, newDelivery(tx, w.ID, e.ID, e.Action))
			}
		}
	}
	for batch := range slices.Chunk(creates, 500) {
		if _, err := enqueue(ctx, tx, batch...); err != nil {
			return err
		}
	}
	return nil
}

func wants(w *ent.Webhook, e *ent.AuditEvent) bool {
	switch e.Action {
	case actionTested:
		return *e.TargetID == w.ID
	case actionReplayed:
		return false
	}
	return len(w.Actions) == 0 || slices.ContainsFunc(w.Actions, func(pattern string) bool {
		prefix, open := strings.CutSuffix(pattern, "*")
		return pattern == e.Action || open && strings.HasPrefix(e.Action, prefix)
	})
}

func newDelivery(tx *store.Tx, webhookID, eventID uuid.UUID, action string) *ent.WebhookDeliveryCreate {
	return tx.DB.WebhookDelivery.Create().SetCreatedAt(tx.Now).SetWebhookID(webhookID).SetEventID(eventID).SetAction(action).
		SetStatus(webhookdelivery.StatusPending).SetNextAttemptAt(tx.Now)
}

func enqueue(ctx context.Context, tx *store.Tx, creates ...*ent.WebhookDeliveryCreate) ([]*ent.WebhookDelivery, error) {
	deliveries, err := tx.DB.WebhookDelivery.CreateBulk(creates...).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("write deliveries: %w", err)
	}
	batch := make([]river.InsertManyParams, len(deliveries))
	for i, d := range deliveries {
		batch[i] = river.InsertManyParams{Args: job{d.ID, d.WebhookID}, InsertOpts: &river.InsertOpts{Queue: queue}}
	}
	return deliveries, tx.EnqueueMany(ctx, batch)
}

// Test records an event that goes to this webhook alone, whatever actions it asks for.
func (s *Service) Test(ctx context.Context, actor store.Actor, id uuid.UUID) (*ent.WebhookDelivery, error) {
	err := s.asReader(ctx, actor, id, func(c *org.Change, w *ent.Webhook) error {
		if !w.Enabled {
			return errDisabled
		}
		c.Record(audit.Event{Action: actionTested, TargetID: id})
		return nil
	})
	if err != nil {
		return nil, err
	}
	d, err := s.store.DB.WebhookDelivery.Query().Where(webhookdelivery.WebhookID(id), webhookdelivery.Action(actionTested)).
		Order(webhookdelivery.ByID(sql.OrderDesc())).First(ctx)
	return d, org.Found(err, "webhook")
}

// Replay queues a delivery's event again, as a new delivery.
func (s *Service) Replay(ctx context.Context, actor store.Actor, deliveryID uuid.UUID) (replay *ent.WebhookDelivery, err error) {
	d, err := s.store.DB.WebhookDelivery.Get(ctx, deliveryID)
	if err != nil {
		return nil, org.Found(err, "delivery")
	}
	err = s.asReader(ctx, actor, d.WebhookID, func(c *org.Change, w *ent.Webhook) error {
		if !w.Enabled {
			return errDisabled
		}
		c.Record(audit.Event{Action: actionReplayed, TargetID: w.ID, Details: audit.Fields{"eventId": d.EventID}})
		queued, err := enqueue(ctx, c.Tx, newDelivery(c.Tx, w.ID, d.EventID, d.Action))
		if err == nil {
			replay = queued[0]
		}
		return err
	})
	return replay, err
}
