package mailtest

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"net/http/httptest"
	"net/mail"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// SendGrid stands in for POST /v3/mail/send, by its documentation. Its one verified sender is Sender's
// address. Like an account with click tracking on, it rewrites links unless a request turns that off.
type SendGrid struct {
	Inbox
	// URL is the mail URL that reaches the stand-in, and Key is the API key in it.
	URL, Key string

	stateMu     sync.Mutex
	failures    []int
	limit, used int
	window      time.Duration
	reset       time.Time
}

// NewSendGrid starts a stand-in that stops with the test.
func NewSendGrid(t testing.TB) *SendGrid {
	t.Helper()
	s := &SendGrid{Key: "SG.Key_" + rand.Text(), limit: 10_000, window: time.Second}
	server := httptest.NewServer(http.HandlerFunc(s.serve))
	t.Cleanup(server.Close)
	s.URL = "sendgrid://" + s.Key + "?base_url=" + url.QueryEscape(server.URL)
	return s
}

// FailNext answers one more request with the status.
func (s *SendGrid) FailNext(status int) {
	s.stateMu.Lock()
	defer s.stateMu.Unlock()
	s.failures = append(s.failures, status)
}

// Limit allows so many requests in each window, and answers the rest with 429.
func (s *SendGrid) Limit(requests int, window time.Duration) {
	s.stateMu.Lock()
	defer s.stateMu.Unlock()
	s.limit, s.window, s.reset = requests, window, time.Time{}
}

type refusal struct {
	status  int
	Message string `json:"message"`
	Field   any    `json:"field"`
	Help    any    `json:"help"`
}

func refuse(status int, field any, message string) *refusal {
	return &refusal{status: status, Field: field, Message: message}
}

func (s *SendGrid) serve(w http.ResponseWriter, r *http.Request) {
	no := s.admit(w.Header(), r)
	if no == nil {
		no = s.accept(w, r)
	}
	if no != nil {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(no.status)
		_ = json.NewEncoder(w).Encode(map[string]any{"errors": []*refusal{no}}) // fails only if the client left
	}
}

func (s *SendGrid) admit(h http.Header, r *http.Request) *refusal {
	switch {
	case r.URL.Path != "/v3/mail/send":
		return refuse(http.StatusNotFound, nil, "not found")
	case r.Method != http.MethodPost:
		return refuse(http.StatusMethodNotAllowed, nil, "method not allowed")
	case r.Header.Get("Authorization") != "Bearer "+s.Key:
		return refuse(http.StatusUnauthorized, nil, "The provided authorization grant is invalid, expired, or revoked")
	case !strings.HasPrefix(r.Header.Get("Content-Type"), "application/json"):
		return refuse(http.StatusUnsupportedMediaType, nil, "Content-Type should be application/json")
	}
	s.stateMu.Lock()
	defer s.stateMu.Unlock()
	if now := time.Now(); now.After(s.reset) {
		s.used, s.reset = 0, now.Add(s.window)
	}
	s.used++
	h.Set("X-RateLimit-Limit", strconv.Itoa(s.limit))
	h.Set("X-RateLimit-Remaining", strconv.Itoa(max(0, s.limit-s.used)))
	h.Set("X-RateLimit-Reset", strconv.FormatInt(s.reset.Unix()+1, 10))
	if s.used > s.limit {
		return refuse(http.StatusTooManyRequests, nil, "too many requests")
	}
	if queue := s.failures; len(queue) > 0 {
		s.failures = queue[1:]
		return refuse(queue[0], nil, http.StatusText(queue[0]))
	}
	return nil
}

type contact struct{ Email, Name string }

type sendRequest struct {
	Personalizations []struct{ To []contact }
	From             contact
	Subject          string
	Content          []struct{ Type, Value string }
	Headers          map[string]string
	Tracking         struct {
		Click map[string]bool `json:"click_tracking"`
		Open  map[string]bool `json:"open_tracking"`
	} `json:"tracking_settings"`
	Settings struct {
		Sandbox struct{ Enable bool } `json:"sandbox_mode"`
	} `json:"mail_settings"`
}

func (s *SendGrid) accept(w http.ResponseWriter, r *http.Request) *refusal {
	var req sendRequest
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, 30<<20))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&req); err != nil {
		if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
			return refuse(http.StatusRequestEntityTooLarge, nil, "The message is over 30 MB.")
		}
		return refuse(http.StatusBadRequest, nil, err.Error())
	}
	if no := req.checkRecipients(); no != nil {
		return no
	}
	if no := req.checkMessage(); no != nil || req.Settings.Sandbox.Enable {
		return no // sandbox mode answers 200, and delivers nothing
	}
	for _, p := range req.Personalizations {
		for _, to := range p.To {
			s.add(req.message(to.Email))
		}
	}
	w.Header().Set("X-Message-ID", rand.Text())
	w.WriteHeader(http.StatusAccepted)
	return nil
}

func (req sendRequest) checkRecipients() *refusal {
	count := 0
	for _, p := range req.Personalizations {
		if count += len(p.To); len(p.To) == 0 {
			return refuse(http.StatusBadRequest, "personalizations.to", "Each personalization needs a recipient.")
		}
		for _, to := range p.To {
			if a, err := mail.ParseAddress(to.Email); err != nil || a.Address != to.Email || !isASCII(to.Email) || strings.ContainsAny(to.Name, ",;") {
				return refuse(http.StatusBadRequest, "personalizations.to", "Does not contain a valid address.")
			}
		}
	}
	if count == 0 || count > 1000 {
		return refuse(http.StatusBadRequest, "personalizations", "There must be 1 to 1,000 recipients.")
	}
	return nil
}

func (req sendRequest) checkMessage() *refusal {
	switch {
	case req.From.Email == "" || !isASCII(req.From.Email+req.From.Name):
		return refuse(http.StatusBadRequest, "from", "The from object is required, without Unicode.")
	case req.From.Email != senderAddress:
		return refuse(http.StatusForbidden, "from", "The from address does not match a verified Sender Identity.")
	case req.Subject == "":
		return refuse(http.StatusBadRequest, "subject", "The subject is required.")
	case len(req.Content) == 0:
		return refuse(http.StatusBadRequest, "content", "The content is required.")
	}
	for i, c := range req.Content {
		if c.Type == "" || c.Value == "" || c.Type == "text/plain" && i > 0 {
			return refuse(http.StatusBadRequest, "content", "Content needs a type and a value, and text/plain comes first.")
		}
	}
	return nil
}

func (req sendRequest) message(to string) Message {
	m := Message{From: mail.Address{Name: req.From.Name, Address: req.From.Email}, To: to, Subject: req.Subject, Header: mail.Header{}}
	if name, err := new(mime.WordDecoder).DecodeHeader(req.From.Name); err == nil {
		m.From.Name = name
	}
	for name, value := range req.Headers {
		http.Header(m.Header).Set(name, value)
	}
	for _, c := range req.Content {
		setting := map[string]string{"text/plain": "enable_text", "text/html": "enable"}[c.Type]
		if on, set := req.Tracking.Click[setting]; on || !set {
			c.Value = textLink.ReplaceAllString(c.Value, "https://click-tracking.invalid/ls/click")
		}
		m.setBody(c.Type, c.Value)
	}
	return m
}
