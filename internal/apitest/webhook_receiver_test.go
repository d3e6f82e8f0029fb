package apitest

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

const (
	allowLoopback   = "--webhook-allowed-networks=127.0.0.1"
	createWebhookOp = `mutation($org: ID!, $url: String!, $actions: [String!]) {
		createWebhook(input: {organizationId: $org, url: $url, actions: $actions}) { secret webhook { id } } }`
	testWebhookOp   = `mutation($hook: ID!) { testWebhook(webhookId: $hook) { id status } }`
	replayOp        = `mutation($delivery: ID!) { replayWebhookDelivery(deliveryId: $delivery) { id status } }`
	rotateSecretOp  = `mutation($hook: ID!, $hours: Int! = 24) { rotateWebhookSecret(webhookId: $hook, overlapHours: $hours) { secret webhook { previousSecretExpiresAt } } }`
	updateWebhookOp = `mutation($hook: ID!, $url: String, $enabled: Boolean) { updateWebhook(input: {webhookId: $hook, url: $url, enabled: $enabled}) { enabled disabledReason } }`
	deleteWebhookOp = `mutation($hook: ID!) { deleteWebhook(webhookId: $hook) }`
)

// hookReceiver is a webhook with a loopback listener behind it.
type hookReceiver struct {
	id          uuid.UUID
	url, secret string
	org         *apptest.Org

	mu       sync.Mutex
	answers  []http.HandlerFunc
	received []hookPost
}

type hookPost struct {
	header http.Header
	body   string
	Type   string
	Data   struct {
		ID, OrganizationID, TeamID uuid.UUID
		Sequence                   int
	}
}

func newHookReceiver(t *testing.T, o *apptest.Org, actions ...string) *hookReceiver {
	r := &hookReceiver{org: o}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	r.url = server.URL + "/hook?key=in-the-url"
	got := o.Owner.Must(createWebhookOp, apptest.Vars{"org": o.ID, "url": r.url, "actions": actions})
	r.id, r.secret = got.ID("createWebhook.webhook.id"), got.Str("createWebhook.secret")
	return r
}

func (r *hookReceiver) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	body, _ := io.ReadAll(req.Body)
	post, answer := hookPost{header: req.Header, body: string(body)}, answerWith(http.StatusNoContent)
	_ = json.Unmarshal(body, &post)
	r.mu.Lock()
	if r.received = append(r.received, post); len(r.answers) > 0 {
		answer, r.answers = r.answers[0], r.answers[1:]
	}
	r.mu.Unlock()
	answer(w, req)
}

// answerWith answers with the status, and with the header pairs.
func answerWith(status int, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(header, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
	}
}

// willAnswer sets the next answers. After them comes 204.
func (r *hookReceiver) willAnswer(answers ...http.HandlerFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answers = answers
}

// want takes what has arrived, in the log's order, and ends the test unless it has these types.
func (r *hookReceiver) want(t *testing.T, types ...string) []hookPost {
	t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	posts, got := r.received, []string{}
	r.received = nil
	slices.SortStableFunc(posts, func(a, b hookPost) int { return a.Data.Sequence - b.Data.Sequence })
	for _, post := range posts {
		got = append(got, post.Type)
	}
	if !slices.Equal(got, types) {
		t.Fatalf("received %v, want %v", got, types)
	}
	return posts
}

func (r *hookReceiver) vars() apptest.Vars { return apptest.Vars{"hook": r.id} }

func (r *hookReceiver) sendTest() uuid.UUID {
	return r.org.Owner.Must(testWebhookOp, r.vars()).ID("testWebhook.id")
}

// state returns the webhook, whose `log.nodes` are its deliveries.
func (r *hookReceiver) state() apptest.Value {
	return r.org.Owner.Must(`query($hook: ID!) { webhook(id: $hook) { enabled disabledReason previousSecretExpiresAt log: deliveries {
		nodes { id eventId action status attempts responseStatus error nextAttemptAt event { id } } } } }`, r.vars()).Get("webhook")
}

// signedWith verifies as the Standard Webhooks specification says.
func (p hookPost) signedWith(secret string) bool {
	key, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(p.header.Get("webhook-id") + "." + p.header.Get("webhook-timestamp") + "." + p.body))
	return slices.Contains(strings.Fields(p.header.Get("webhook-signature")), "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
}
