// Package msgraphtest is a stand-in for Microsoft's sign-in service and for the mail part of Graph,
// written from their documentation. It refuses what Microsoft refuses, and fails the test for what
// Microsoft would punish later: changeable ids, a fifth call at once, or a call before Retry-After.
package msgraphtest

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// The one app registration. Every address at Domain is a mailbox that it may read.
const (
	TenantID = "7f1c3a52-0d4e-4b8a-9c61-2e5f8a9b0c11"
	ClientID = "b2d94e70-61a3-4c5f-8e27-93c0d1f4a6b8"
	Secret   = "stand-in~secret+value"
	Domain   = "inbox.example.com"
	// PublicURL is the https address to give the server under test. See Server.Forward.
	PublicURL = "https://rolecall.test"
)

const (
	tokenLife   = 3599 * time.Second
	maxParallel = 4
)

// Server is both services, on loopback.
type Server struct {
	URL string

	t  testing.TB
	mu sync.Mutex
	// now and target are set by Forward.
	now           func() time.Time
	target        string
	tokens        map[string]time.Time
	mailboxes     map[string]*mailbox
	subscriptions map[string]*subscription
	faults        []*Fault
	calls         []string
	quietUntil    time.Time
}

// New starts a server until the test ends.
func New(t testing.TB) *Server {
	s := &Server{t: t, now: time.Now, tokens: map[string]time.Time{}, mailboxes: map[string]*mailbox{}, subscriptions: map[string]*subscription{}}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /login/{tenant}/oauth2/v2.0/token", s.grantToken)
	for pattern, handle := range map[string]handler{
		"GET /v1.0/users/{user}/mailFolders/inbox/messages/delta":              s.delta,
		"GET /v1.0/users/{user}/messages/{id}":                                 s.message,
		"GET /v1.0/users/{user}/messages/{id}/attachments":                     s.attachments,
		"GET /v1.0/users/{user}/messages/{id}/attachments/{attachment}/$value": s.content,
		"POST /v1.0/users/{user}/sendMail":                                     s.sendMail,
		"GET /v1.0/subscriptions":                                              s.listSubscriptions,
		"POST /v1.0/subscriptions":                                             s.subscribe,
		"PATCH /v1.0/subscriptions/{id}":                                       s.renew,
		"DELETE /v1.0/subscriptions/{id}":                                      s.unsubscribe,
	} {
		mux.Handle(pattern, s.graph(handle))
	}
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// Flags are the settings that point Rolecall here.
func (s *Server) Flags() []string {
	return []string{"--microsoft-login-url=" + s.URL + "/login", "--microsoft-graph-url=" + s.URL}
}

// Forward sends what is meant for PublicURL to the server under test, and reads the time from its clock.
func (s *Server) Forward(target string, now func() time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.target, s.now = target, now
}

// Fault spoils the calls whose method and path, joined by a space, have Match in them.
type Fault struct {
	Match string
	// Times is how many calls to spoil.
	Times int
	// Status is the answer, with RetryAfter if that is not zero.
	Status     int
	RetryAfter time.Duration
	// Body, with the status 200, is answered as it is.
	Body string
	// Hang, if set, is called after a call has taken effect, and the answer is never sent.
	Hang func()
}

// Inject adds a fault.
func (s *Server) Inject(f Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, &f)
}

// Calls counts the calls so far that a Fault with this Match would have met.
func (s *Server) Calls(match string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(slices.DeleteFunc(slices.Clone(s.calls), func(call string) bool { return !strings.Contains(call, match) }))
}

// RevokeTokens makes every token so far useless.
func (s *Server) RevokeTokens() {
	s.mu.Lock()
	defer s.mu.Unlock()
	clear(s.tokens)
}

type object = map[string]any

// answer has a body of JSON or, as a string, of raw bytes.
type answer struct {
	status int
	body   any
}

func refuse(status int, code, message string) answer {
	return answer{status, object{"error": object{"code": code, "message": message}}}
}

func (a answer) write(w http.ResponseWriter) {
	w.WriteHeader(a.status)
	if raw, ok := a.body.(string); ok {
		_, _ = w.Write([]byte(raw))
	} else if a.body != nil {
		_ = json.NewEncoder(w).Encode(a.body)
	}
}

func (s *Server) grantToken(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls = append(s.calls, "POST "+r.URL.Path)
	deny := func(status int, code, description string) {
		answer{status, object{"error": code, "error_description": description + "\r\nTrace ID: 0"}}.write(w)
	}
	switch {
	case r.PathValue("tenant") != TenantID:
		deny(http.StatusBadRequest, "invalid_request", "AADSTS90002: Tenant not found.")
	case r.PostFormValue("grant_type") != "client_credentials":
		deny(http.StatusBadRequest, "unsupported_grant_type", "AADSTS70003: The grant type is not supported.")
	case r.PostFormValue("scope") != s.URL+"/.default":
		deny(http.StatusBadRequest, "invalid_scope", "AADSTS70011: The scope is not valid.")
	case r.PostFormValue("client_id") != ClientID:
		deny(http.StatusBadRequest, "unauthorized_client", "AADSTS700016: Application not found.")
	case r.PostFormValue("client_secret") != Secret:
		deny(http.StatusUnauthorized, "invalid_client", "AADSTS7000215: Invalid client secret provided.")
	default:
		token := rand.Text()
		s.tokens[token] = s.now().Add(tokenLife)
		answer{http.StatusOK, object{"token_type": "Bearer", "expires_in": tokenLife.Seconds(), "access_token": token}}.write(w)
	}
}

// handler runs under the server's lock. box is nil for a call that names no mailbox.
type handler func(r *http.Request, box *mailbox) answer

func (s *Server) graph(handle handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		box := s.mailbox(r.PathValue("user"))
		if box != nil {
			if box.parallel.Add(1) > maxParallel {
				s.t.Errorf("msgraphtest: more than %d calls to one mailbox at once", maxParallel)
			}
			defer box.parallel.Add(-1)
			time.Sleep(time.Millisecond) // Long enough for calls to overlap.
		}
		a, f := s.decide(r, box, handle)
		if f.Hang != nil {
			f.Hang()
			panic(http.ErrAbortHandler)
		}
		if f.RetryAfter > 0 {
			w.Header().Set("Retry-After", strconv.FormatFloat(f.RetryAfter.Seconds(), 'f', -1, 64))
		}
		a.write(w)
	}
}

func (s *Server) decide(r *http.Request, box *mailbox, handle handler) (answer, Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	call := r.Method + " " + r.URL.Path
	s.calls = append(s.calls, call)
	if !strings.Contains(r.Header.Get("Prefer"), `IdType="ImmutableId"`) {
		s.t.Errorf("msgraphtest: %s does not ask for immutable ids", call)
	}
	if early := s.quietUntil.Sub(s.now()); early > 0 {
		s.t.Errorf("msgraphtest: %s came %v before Retry-After", call, early)
	}
	switch {
	case !s.now().Before(s.tokens[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]):
		return refuse(http.StatusUnauthorized, "InvalidAuthenticationToken", "The token is expired or unknown."), Fault{}
	case box == nil && r.PathValue("user") != "":
		return refuse(http.StatusNotFound, "ErrorInvalidUser", "The requested user is invalid."), Fault{}
	}
	f := s.fault(call)
	switch {
	case f.Body != "":
		return answer{http.StatusOK, f.Body}, f
	case f.Status != 0:
		s.quietUntil = s.now().Add(f.RetryAfter)
		return refuse(f.Status, "Injected", http.StatusText(f.Status)), f
	}
	return handle(r, box), f
}

func (s *Server) fault(call string) Fault {
	for _, f := range s.faults {
		if f.Times > 0 && strings.Contains(call, f.Match) {
			f.Times--
			return *f
		}
	}
	return Fault{}
}
