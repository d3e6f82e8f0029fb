// Package webhook posts an organization's audit events to URLs of its choice, signed per Standard
// Webhooks and at least once: a delivery is queued in the transaction that records its event.
package webhook

import (
	"context"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/webhook"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	manage      = "webhook:manage"
	maxWebhooks = 20
	maxActions  = 100
)

var actionPattern = regexp.MustCompile(`^[a-z][a-z0-9_]{0,99}\*?$`)

// Service keeps webhooks and delivers to them.
type Service struct {
	// Retries are the waits between a delivery's attempts. Tests shorten them before jobs start.
	Retries []time.Duration

	orgs   *org.Service
	store  *store.Store
	guard  guard
	poster *poster
	lanes  lanes
}

// New returns a Service that queues a delivery for each event that the store records from now on.
// Besides public addresses, it posts to the allowed networks.
func New(orgs *org.Service, allowed []netip.Prefix) *Service {
	s := &Service{Retries: retries, orgs: orgs, store: orgs.Store, guard: allowed, poster: newPoster(allowed)}
	s.store.OnEvents(s.queueEvents)
	return s
}

// Register makes the runner deliver, and prune the log.
func (s *Service) Register(r *jobs.Runner) {
	r.Queue(queue, workers)
	jobs.Add(r, &worker{Service: s})
	r.Every("prune_webhook_deliveries", time.Hour, s.Prune)
}

// Edit holds a webhook's settings. Those left out stay, or get their default.
type Edit struct {
	URL, Description input.Change[string]
	Actions          input.Change[[]string]
	Enabled          *bool
}

// apply returns a copy of w with the edit made.
func (s *Service) apply(w ent.Webhook, e Edit) (_ *ent.Webhook, err error) {
	if e.URL.Set {
		if w.URL, err = s.guard.checkURL(e.URL.Value); err != nil {
			return nil, err
		}
	}
	if e.Enabled != nil {
		w.Enabled = *e.Enabled
	}
	if w.Actions, err = checkActions(e.Actions.Or(w.Actions)); err != nil {
		return nil, err
	}
	w.Description, err = input.Text("description", e.Description.Or(w.Description))
	return &w, err
}

func checkActions(actions []string) ([]string, error) {
	if len(actions) > maxActions {
		return nil, fault.BadInput("actions", "A webhook names at most %d actions. End one with * to match many.", maxActions)
	}
	for _, action := range actions {
		if !actionPattern.MatchString(action) {
			return nil, fault.BadInput("actions", "%.60q is not an action. Write one like member_joined or invite_*, or give none for all.", action)
		}
	}
	return append([]string{}, access.Distinct(actions)...), nil
}

// requireReader keeps a webhook from showing anybody what they could not read: it is sent the events
// of every team, including those to come.
func requireReader(c *org.Change) error { return c.View.CoversEverywhere("audit:view") }

// requireLasting keeps a member whose time will end from choosing where events go, since a webhook has no end.
func requireLasting(c *org.Change) error {
	if own := c.View.Subject.On(c.View.Shape.Root.ID); own == nil || own.ExpiresAt.IsZero() || c.View.Subject.Superuser {
		return nil
	}
	return fault.Forbidden("ESCALATION", "A webhook would outlast your own membership, so you can't choose its URL. Ask an owner.")
}

// Create adds a webhook to an organization.
func (s *Service) Create(ctx context.Context, actor store.Actor, orgID uuid.UUID, e Edit) (*WithSecret, error) {
	var created WithSecret
	err := s.orgs.OnRoot(ctx, actor, orgID, manage, "organization", func(c *org.Change) error {
		if err := requireReader(c); err != nil {
			return err
		}
		if err := requireLasting(c); err != nil {
			return err
		}
		w, err := s.apply(ent.Webhook{ID: uuid.Must(uuid.NewV7()), Enabled: true}, e)
		if err != nil {
			return err
		}
		if err := checkRoom(ctx, c); err != nil {
			return err
		}
		created.Secret, w.SealedSecret = s.newSecret(w.ID)
		c.Record(audit.Event{Action: "webhook_created", TargetID: w.ID, Details: audit.Fields{"after": describe(w)}})
		created.Webhook, err = c.DB.Webhook.Create().SetID(w.ID).SetCreatedAt(c.Now).SetOrganizationID(orgID).SetURL(w.URL).
			SetDescription(w.Description).SetActions(w.Actions).SetEnabled(w.Enabled).SetSealedSecret(w.SealedSecret).Save(ctx)
		return err
	})
	return &created, err
}

func checkRoom(ctx context.Context, c *org.Change) error {
	n, err := c.DB.Webhook.Query().Where(webhook.OrganizationID(c.View.Shape.ID)).Count(ctx)
	if err != nil {
		return fmt.Errorf("count webhooks: %w", err)
	}
	if n >= maxWebhooks {
		return fault.BadInput("organizationId", "An organization has at most %d webhooks. Delete one first.", maxWebhooks)
	}
	return nil
}

// Update changes a webhook.
func (s *Service) Update(ctx context.Context, actor store.Actor, id uuid.UUID, e Edit) (updated *ent.Webhook, err error) {
	err = s.asReader(ctx, actor, id, func(c *org.Change, old *ent.Webhook) error {
		w, err := s.apply(*old, e)
		if err == nil && w.URL != old.URL {
			err = requireLasting(c)
		}
		if err != nil {
			return err
		}
		update := c.DB.Webhook.UpdateOneID(id).SetURL(w.URL).SetDescription(w.Description).SetActions(w.Actions).SetEnabled(w.Enabled)
		if w.Enabled {
			update.ClearDisabledReason()
		}
		c.Record(audit.Event{Action: "webhook_updated", TargetID: id, Details: audit.Fields{"before": describe(old), "after": describe(w)}})
		updated, err = update.Save(ctx)
		return err
	})
	return updated, err
}

// Delete removes a webhook and its deliveries, sent or not.
func (s *Service) Delete(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	return s.asManager(ctx, actor, id, func(c *org.Change, w *ent.Webhook) error {
		c.Record(audit.Event{Action: "webhook_deleted", TargetID: id, Details: audit.Fields{"before": describe(w)}})
		return c.DB.Webhook.DeleteOneID(id).Exec(ctx)
	})
}

// asManager runs fn as one change to a webhook's organization, if the actor holds webhook:manage there.
func (s *Service) asManager(ctx context.Context, actor store.Actor, id uuid.UUID, fn func(*org.Change, *ent.Webhook) error) error {
	w, err := s.Find(ctx, id)
	if err != nil {
		return org.Found(err, "webhook")
	}
	return s.orgs.OnRoot(ctx, actor, w.OrganizationID, manage, "webhook", func(c *org.Change) error {
		w, err := c.DB.Webhook.Get(ctx, id)
		if err != nil {
			return org.Found(err, "webhook")
		}
		return fn(c, w)
	})
}

// asReader is asManager with requireReader.
func (s *Service) asReader(ctx context.Context, actor store.Actor, id uuid.UUID, fn func(*org.Change, *ent.Webhook) error) error {
	return s.asManager(ctx, actor, id, func(c *org.Change, w *ent.Webhook) error {
		if err := requireReader(c); err != nil {
			return err
		}
		return fn(c, w)
	})
}

// describe gives only the URL's host, since receivers often put a secret in the rest.
func describe(w *ent.Webhook) audit.Fields {
	fields := audit.Fields{"description": w.Description, "actions": w.Actions, "enabled": w.Enabled}
	if u, err := url.Parse(w.URL); err == nil {
		fields["host"] = u.Host
	}
	return fields
}
