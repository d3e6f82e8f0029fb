package msgraphtest

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	longestLife    = 4230 * time.Minute
	maxClientState = 128
)

type subscription struct {
	ID           string    `json:"id"`
	ChangeType   string    `json:"changeType"`
	Resource     string    `json:"resource"`
	NotifyURL    string    `json:"notificationUrl"`
	LifecycleURL string    `json:"lifecycleNotificationUrl"`
	Expires      time.Time `json:"expirationDateTime"`
	ClientState  string    `json:"clientState"`
}

func inboxOf(address string) string { return "users/" + address + "/mailFolders('inbox')/messages" }

// live returns the subscriptions, without those that have expired.
func (s *Server) live() map[string]*subscription {
	maps.DeleteFunc(s.subscriptions, func(_ string, sub *subscription) bool { return !s.now().Before(sub.Expires) })
	return s.subscriptions
}

func (s *Server) subscriptionTo(resource string) *subscription {
	for _, sub := range s.live() {
		if sub.Resource == resource {
			return sub
		}
	}
	return nil
}

func (s *Server) allows(expires time.Time) bool {
	return expires.After(s.now()) && expires.Sub(s.now()) <= longestLife
}

func (s *Server) subscribe(r *http.Request, _ *mailbox) answer {
	sub := &subscription{}
	switch {
	case !decode(r, sub) || sub.ChangeType != "created" || len(sub.ClientState) > maxClientState || !s.allows(sub.Expires):
		return refuse(http.StatusBadRequest, "InvalidRequest", "The subscription is not valid.")
	case !strings.HasPrefix(sub.Resource, "users/") || !strings.HasSuffix(sub.Resource, strings.TrimPrefix(inboxOf("@"+Domain), "users/")):
		return refuse(http.StatusNotFound, "ExtensionError", "The resource was not found.")
	case s.subscriptionTo(sub.Resource) != nil:
		return refuse(http.StatusConflict, "ExtensionError", "The subscription already exists.")
	case !s.shakesHands(sub.NotifyURL) || sub.LifecycleURL != "" && !s.shakesHands(sub.LifecycleURL):
		return refuse(http.StatusBadRequest, "ValidationError", "Subscription validation request failed.")
	}
	sub.ID = rand.Text()
	s.subscriptions[sub.ID] = sub
	return answer{http.StatusCreated, *sub}
}

func (s *Server) shakesHands(link string) bool {
	token := "Validation: Testing <" + rand.Text() + "> a+b"
	resp, body := post(s.target, link+"?validationToken="+url.QueryEscape(token), nil)
	return resp.StatusCode == http.StatusOK && strings.HasPrefix(resp.Header.Get("Content-Type"), "text/plain") && body == token
}

// post calls only the server under test. With no answer, the status is 0.
func post(target, link string, body []byte) (*http.Response, string) {
	path, ours := strings.CutPrefix(link, PublicURL+"/")
	if !ours || target == "" {
		return &http.Response{}, ""
	}
	resp, err := (&http.Client{Timeout: 10 * time.Second}).Post(target+"/"+path, "application/json", bytes.NewReader(body))
	if err != nil {
		return &http.Response{}, ""
	}
	defer func() { _ = resp.Body.Close() }()
	text, _ := io.ReadAll(resp.Body)
	return resp, string(text)
}

func (s *Server) listSubscriptions(*http.Request, *mailbox) answer {
	all := []subscription{}
	for _, sub := range s.live() {
		all = append(all, *sub)
		all[len(all)-1].ClientState = ""
	}
	return answer{http.StatusOK, object{"value": all}}
}

func (s *Server) renew(r *http.Request, _ *mailbox) answer {
	var body struct{ ExpirationDateTime time.Time }
	sub := s.live()[r.PathValue("id")]
	switch {
	case sub == nil:
		return notFound
	case !decode(r, &body) || !s.allows(body.ExpirationDateTime):
		return refuse(http.StatusBadRequest, "InvalidRequest", "The expiry is not valid.")
	}
	sub.Expires = body.ExpirationDateTime
	return answer{http.StatusOK, *sub}
}

func (s *Server) unsubscribe(r *http.Request, _ *mailbox) answer {
	if s.live()[r.PathValue("id")] == nil {
		return notFound
	}
	delete(s.subscriptions, r.PathValue("id"))
	return answer{status: http.StatusNoContent}
}

// Subscribed reports whether an inbox has a subscription that has not expired.
func (s *Server) Subscribed(address string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.subscriptionTo(inboxOf(address)) != nil
}

// Announce tells an inbox's subscriber of a mail.
func (s *Server) Announce(address, messageID string) {
	s.t.Helper()
	s.notify(address, object{"changeType": "created", "resource": "Users/x/Messages/y", "resourceData": object{"id": messageID}})
}

// Lifecycle sends an inbox's subscriber a lifecycle event. "subscriptionRemoved" ends the subscription.
func (s *Server) Lifecycle(address, event string) {
	s.t.Helper()
	s.notify(address, object{"lifecycleEvent": event})
}

func (s *Server) notify(address string, item object) {
	s.t.Helper()
	s.mu.Lock()
	sub, target := s.subscriptionTo(inboxOf(address)), s.target
	if sub != nil && item["lifecycleEvent"] == "subscriptionRemoved" {
		delete(s.subscriptions, sub.ID)
	}
	s.mu.Unlock()
	if sub == nil {
		s.t.Errorf("msgraphtest: %s has no subscription", address)
		return
	}
	link := sub.NotifyURL
	if item["lifecycleEvent"] != nil {
		link = sub.LifecycleURL
	}
	item["subscriptionId"], item["clientState"], item["tenantId"] = sub.ID, sub.ClientState, TenantID
	body, _ := json.Marshal(object{"value": []object{item}}) // Text can always be encoded.
	if resp, text := post(target, link, body); resp.StatusCode != http.StatusAccepted {
		s.t.Errorf("msgraphtest: a notification got %d %s", resp.StatusCode, text)
	}
}
