package msgraph

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// subscriptionLife is below both limits that Microsoft has documented, 4,230 and 10,080 minutes.
const subscriptionLife = 70 * time.Hour

// Subscription is Microsoft's promise to announce new mail.
type Subscription struct {
	ID              string
	Expires         time.Time `json:"expirationDateTime"`
	Resource        string
	NotificationURL string
}

// Notification announces a mail or, with a LifecycleEvent, says something about the subscription.
type Notification struct {
	SubscriptionID, ClientState, LifecycleEvent string
	ResourceData                                struct{ ID string }
}

// The lifecycle events that ask for more than a delta query.
const (
	ReauthorizationRequired = "reauthorizationRequired"
	SubscriptionRemoved     = "subscriptionRemoved"
)

func (m Mailbox) inbox() string { return m.user + "/mailFolders('inbox')/messages" }

func (m Mailbox) subscriptionURL(id string) string {
	return m.url("subscriptions/" + url.PathEscape(id))
}

func (m Mailbox) expiry() string {
	return m.client.now().Add(subscriptionLife).UTC().Format(time.RFC3339)
}

// Subscribe has new mail and lifecycle events announced at a URL, which must already answer the
// handshake. The status 409 means that the application has a subscription to this inbox.
func (m Mailbox) Subscribe(ctx context.Context, notifyURL, clientState string) (s Subscription, err error) {
	err = m.call(ctx, http.MethodPost, m.url("subscriptions"), object{
		"changeType": "created", "resource": m.inbox(), "expirationDateTime": m.expiry(),
		"notificationUrl": notifyURL, "lifecycleNotificationUrl": notifyURL, "clientState": clientState,
	}, &s)
	return s, err
}

// Renew extends and reauthorizes a subscription. The status 404 means that it is gone.
func (m Mailbox) Renew(ctx context.Context, id string) (s Subscription, err error) {
	err = m.call(ctx, http.MethodPatch, m.subscriptionURL(id), object{"expirationDateTime": m.expiry()}, &s)
	return s, err
}

// Unsubscribe ends a subscription, unless it is gone already.
func (m Mailbox) Unsubscribe(ctx context.Context, id string) error {
	err := m.call(ctx, http.MethodDelete, m.subscriptionURL(id), nil, nil)
	if Status(err) == http.StatusNotFound {
		return nil
	}
	return err
}

// UnsubscribeAll ends the application's subscriptions to this inbox that notify a URL with the prefix.
func (m Mailbox) UnsubscribeAll(ctx context.Context, prefix string) error {
	all, err := list[Subscription](ctx, m, m.url("subscriptions"))
	for _, s := range all {
		if err == nil && strings.EqualFold(strings.TrimPrefix(s.Resource, "/"), m.inbox()) && strings.HasPrefix(s.NotificationURL, prefix) {
			err = m.Unsubscribe(ctx, s.ID)
		}
	}
	return err
}
