package emailagent

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/secret"
)

// renewAhead is how long before its end a subscription is renewed.
const renewAhead = 24 * time.Hour

// subscribe sees to it that Microsoft announces new mail, where it can.
func (v *visit) subscribe(ctx context.Context) error {
	a := v.agent
	switch {
	case !strings.HasPrefix(v.NotifyURL, "https://"):
		if a.SubscriptionID == "" {
			return nil
		}
		return v.save(ctx, forgetSubscription)
	case a.SubscriptionID == "":
		return v.createSubscription(ctx)
	case !a.Renew && until(a.SubscriptionExpiresAt, v.Store.Now()) > renewAhead:
		return nil
	}
	renewed, err := v.inbox.Renew(ctx, a.SubscriptionID)
	if msgraph.Status(err) == http.StatusNotFound {
		return v.createSubscription(ctx)
	}
	if err != nil {
		return err
	}
	if renewed.NotificationURL != "" && renewed.NotificationURL != v.notifyURL() {
		// The server has moved to another public URL.
		if err := v.inbox.Unsubscribe(ctx, a.SubscriptionID); err != nil {
			return err
		}
		return v.createSubscription(ctx)
	}
	return v.save(ctx, func(u *ent.EmailAgentUpdate) *ent.EmailAgentUpdate {
		return u.SetSubscriptionExpiresAt(renewed.Expires.UTC()).SetRenew(false)
	})
}

func (v *visit) notifyURL() string { return v.NotifyURL + v.agent.ID.String() }

func (v *visit) createSubscription(ctx context.Context) error {
	// The first notification may come before Microsoft's answer does.
	state, hash := secret.NewToken()
	err := v.save(ctx, func(u *ent.EmailAgentUpdate) *ent.EmailAgentUpdate {
		return forgetSubscription(u).SetClientStateHash(hash)
	})
	if err != nil {
		return err
	}
	created, err := v.inbox.Subscribe(ctx, v.notifyURL(), state)
	if msgraph.Status(err) == http.StatusConflict {
		// An earlier visit ended before it could save its subscription.
		if err = v.inbox.UnsubscribeAll(ctx, v.NotifyURL); err == nil {
			created, err = v.inbox.Subscribe(ctx, v.notifyURL(), state)
		}
	}
	if err != nil {
		return err
	}
	return v.save(ctx, func(u *ent.EmailAgentUpdate) *ent.EmailAgentUpdate {
		return u.SetSubscriptionID(created.ID).SetSubscriptionExpiresAt(created.Expires.UTC())
	})
}

func forgetSubscription(u *ent.EmailAgentUpdate) *ent.EmailAgentUpdate {
	return u.SetSubscriptionID("").ClearSubscriptionExpiresAt().SetRenew(false)
}

// unsubscribeJob ends a subscription with the credentials that made it, which the agent may have no more.
type unsubscribeJob struct {
	Login          login  `json:"login"`
	SubscriptionID string `json:"subscriptionId"`
}

func (unsubscribeJob) Kind() string { return "email_agent_unsubscribe" }

// InsertOpts allows few attempts, since a subscription also ends by itself.
func (unsubscribeJob) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: queue, MaxAttempts: 5}
}

func (s *Service) unsubscribe(ctx context.Context, job *river.Job[unsubscribeJob]) error {
	mailbox, err := s.mailbox(job.Args.Login)
	if err == nil {
		err = mailbox.Unsubscribe(ctx, job.Args.SubscriptionID)
	}
	if e := msgraph.As(err); e != nil && e.RetryAfter > 0 {
		return river.JobSnooze(e.RetryAfter)
	}
	return err
}
