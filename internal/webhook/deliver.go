package webhook

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/webhook"
	"github.com/rolecall-server/rolecall/ent/webhookdelivery"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// retries is the schedule that Standard Webhooks suggests: ten attempts over a little more than three days.
var retries = []time.Duration{
	5 * time.Second, 5 * time.Minute, 30 * time.Minute, 2 * time.Hour, 5 * time.Hour, 10 * time.Hour, 14 * time.Hour, 20 * time.Hour, 24 * time.Hour,
}

// worker waits for a receiver by snoozing, so that River counts, and logs, only failures of our own.
type worker struct {
	river.WorkerDefaults[job]
	*Service
}

func (w *worker) Work(ctx context.Context, j *river.Job[job]) error {
	leave, ok := w.lanes.enter(j.Args.WebhookID)
	if !ok {
		// The older a backlog, the more thinly it is spread.
		return river.JobSnooze(postTimeout + rand.N(1+min(max(0, time.Since(j.CreatedAt)), 30*time.Minute)))
	}
	defer leave()
	d, err := w.store.DB.WebhookDelivery.Query().
		Where(webhookdelivery.ID(j.Args.DeliveryID), webhookdelivery.StatusEQ(webhookdelivery.StatusPending)).WithWebhook().Only(ctx)
	if err != nil || d.Edges.Webhook == nil {
		return ent.MaskNotFound(err)
	}
	if !d.Edges.Webhook.Enabled {
		return w.note(ctx, d, func(u *ent.WebhookDeliveryUpdate) {
			u.SetStatus(webhookdelivery.StatusFailed).ClearNextAttemptAt().SetError("The webhook was disabled. Enable it, and replay this delivery.")
		})
	}
	o, err := w.attempt(ctx, d)
	if err != nil {
		return err
	}
	return w.conclude(context.WithoutCancel(ctx), d, o)
}

// attempt returns an error only for a failure of ours, which is not held against the receiver.
func (s *Service) attempt(ctx context.Context, d *ent.WebhookDelivery) (outcome, error) {
	e, err := s.store.DB.AuditEvent.Get(ctx, d.EventID)
	if err != nil {
		return outcome{}, fmt.Errorf("read the event: %w", err)
	}
	body, err := payload(e)
	if err != nil {
		return outcome{}, err
	}
	now := s.store.Now()
	keys, err := s.keys(d.Edges.Webhook, now)
	if err != nil {
		return outcome{}, err
	}
	o := s.poster.post(ctx, d.Edges.Webhook.URL, http.Header{
		"Content-Type":      {"application/json"},
		"User-Agent":        {"Rolecall-Webhooks"},
		"Webhook-Id":        {e.ID.String()},
		"Webhook-Timestamp": {strconv.FormatInt(now.Unix(), 10)},
		"Webhook-Signature": {sign(keys, e.ID.String(), now, body)},
	}, body)
	if o.status == 0 {
		err = ctx.Err()
	}
	return o, err
}

// payload leaves out the event's personal details.
func payload(e *ent.AuditEvent) ([]byte, error) {
	type data struct {
		ID             uuid.UUID       `json:"id"`
		OrganizationID uuid.UUID       `json:"organizationId"`
		Sequence       int64           `json:"sequence"`
		ActorID        *uuid.UUID      `json:"actorId"`
		TeamID         *uuid.UUID      `json:"teamId"`
		TargetID       *uuid.UUID      `json:"targetId"`
		Details        json.RawMessage `json:"details"`
		RequestID      string          `json:"requestId"`
	}
	details, err := audit.Details(e, false)
	if err != nil {
		return nil, err
	}
	return json.Marshal(struct {
		Type      string    `json:"type"`
		Timestamp time.Time `json:"timestamp"`
		Data      data      `json:"data"`
	}{e.Action, e.CreatedAt.UTC(), data{e.ID, e.Chain, e.Seq, e.ActorID, e.TeamID, e.TargetID, details, e.RequestID}})
}

// conclude writes an attempt down, and tells River what becomes of the job.
func (s *Service) conclude(ctx context.Context, d *ent.WebhookDelivery, o outcome) error {
	now, status, wait := s.store.Now(), webhookdelivery.StatusFailed, time.Duration(0)
	switch {
	case o.problem == "":
		status = webhookdelivery.StatusSucceeded
	case o.status != http.StatusGone && d.Attempts < len(s.Retries):
		status, wait = webhookdelivery.StatusPending, max(jitter(s.Retries[d.Attempts]), min(o.retryAfter, slices.Max(retries)))
	default:
		if err := s.giveUp(ctx, d, o); err != nil {
			return err
		}
	}
	err := s.note(ctx, d, func(u *ent.WebhookDeliveryUpdate) {
		u.SetStatus(status).AddAttempts(1).SetLastAttemptAt(now).SetDurationMs(int(o.took.Milliseconds()))
		setOrClear(o.status, u.SetResponseStatus, u.ClearResponseStatus)
		setOrClear(o.problem, u.SetError, u.ClearError)
		if status == webhookdelivery.StatusPending {
			u.SetNextAttemptAt(store.Normal(now.Add(wait)))
		} else {
			u.ClearNextAttemptAt()
		}
	})
	if err == nil && status == webhookdelivery.StatusPending {
		return river.JobSnooze(wait)
	}
	return err
}

func setOrClear[T comparable, U any](value T, set func(T) U, unset func() U) {
	if value == *new(T) {
		unset()
	} else {
		set(value)
	}
}

// note changes nothing if the delivery was deleted meanwhile.
func (s *Service) note(ctx context.Context, d *ent.WebhookDelivery, change func(*ent.WebhookDeliveryUpdate)) error {
	return s.store.Write(ctx, store.Operator, store.Named("delivery "+d.ID.String()), func(tx *store.Tx) error {
		tx.SkipAudit()
		update := tx.DB.WebhookDelivery.Update().Where(webhookdelivery.ID(d.ID))
		change(update)
		return update.Exec(ctx)
	})
}

// giveUp disables a webhook that says that it is gone, or that took nothing while a delivery used up its attempts.
func (s *Service) giveUp(ctx context.Context, d *ent.WebhookDelivery, o outcome) error {
	w, reason := d.Edges.Webhook, "The receiver answered 410 Gone."
	if o.status != http.StatusGone {
		reason = "No delivery succeeded while one used up all of its attempts."
		alive, err := s.store.DB.WebhookDelivery.Query().Where(webhookdelivery.WebhookID(w.ID),
			webhookdelivery.StatusEQ(webhookdelivery.StatusSucceeded), webhookdelivery.LastAttemptAtGTE(d.CreatedAt)).Exist(ctx)
		if alive || err != nil {
			return err
		}
	}
	return s.orgs.Write(ctx, store.Operator, w.OrganizationID, "organization", func(c *org.Change) error {
		n, err := c.DB.Webhook.Update().Where(webhook.ID(w.ID), webhook.URL(w.URL), webhook.Enabled(true)).
			SetEnabled(false).SetDisabledReason(reason).Save(ctx)
		if n > 0 {
			c.Record(audit.Event{Action: "webhook_disabled", TargetID: w.ID, Details: audit.Fields{"reason": reason}})
		}
		return err
	})
}

// jitter adds up to a fifth, so that what failed together is not tried again together.
func jitter(wait time.Duration) time.Duration { return wait + rand.N(wait/5+1) }
