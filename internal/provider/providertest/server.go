// Package providertest runs stand-ins for sign-in providers on loopback. They enforce the providers'
// documented rules, and are stricter in one: PKCE with S256 is required.
package providertest

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
)

// The one client that a stand-in knows.
const (
	ClientID     = "rolecall-client"
	ClientSecret = "client/secret+1"
)

// User is who is at the browser.
type User struct {
	ID          int64
	Name, Email string
	Verified    bool
	// Claims are added to an ID token, or replace its own. A nil value removes the claim.
	Claims map[string]any
	// PublicEmail is the address on a GitHub profile. OtherEmails are verified, and listed before Email.
	PublicEmail string
	OtherEmails []string
}

// Server is a stand-in. With nobody signed in, it denies authorization.
type Server struct {
	URL string

	mux *http.ServeMux
	// mu is held for the whole of each request.
	mu       sync.Mutex
	user     *User
	callback string
	codes    map[string]grant
	tokens   map[string]grant
	failures map[string]failure
	keys     keyring
}

// grant is what a user agreed to.
type grant struct {
	User
	request url.Values
}

func (g grant) hasScope(scope string) bool {
	return strings.Contains(" "+g.request.Get("scope")+" ", " "+scope+" ")
}

type failure struct {
	status int
	header []string
}

func start(t testing.TB) *Server {
	s := &Server{mux: http.NewServeMux(), codes: map[string]grant{}, tokens: map[string]grant{}, failures: map[string]failure{}}
	server := httptest.NewServer(http.HandlerFunc(s.serve))
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f, failing := s.failures[r.URL.Path]
	if !failing {
		s.mux.ServeHTTP(w, r)
		return
	}
	delete(s.failures, r.URL.Path)
	for i := 0; i < len(f.header); i += 2 {
		w.Header().Set(f.header[i], f.header[i+1])
	}
	writeJSON(w, f.status, map[string]string{"message": http.StatusText(f.status)})
}

// Register sets the client's one redirect URL.
func (s *Server) Register(callback string) { s.set(func() { s.callback = callback }) }

// SignIn makes the user the one who agrees to the next authorizations.
func (s *Server) SignIn(u User) { s.set(func() { s.user = &u }) }

// FailOnce answers the next request for the path with the status and headers, given as names and values.
func (s *Server) FailOnce(path string, status int, header ...string) {
	s.set(func() { s.failures[path] = failure{status, header} })
}

func (s *Server) set(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

func (s *Server) authorize(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	if q.Get("client_id") != ClientID || q.Get("redirect_uri") != s.callback {
		http.Error(w, "unknown client_id or redirect_uri", http.StatusBadRequest)
		return
	}
	back := url.Values{"state": {q.Get("state")}}
	switch {
	case q.Get("response_type") != "code" || q.Get("state") == "" || q.Get("code_challenge_method") != "S256" || len(q.Get("code_challenge")) != 43:
		back.Set("error", "invalid_request")
	case s.user == nil:
		back.Set("error", "access_denied")
	default:
		back.Set("code", rand.Text())
		s.codes[back.Get("code")] = grant{*s.user, q}
	}
	http.Redirect(w, r, s.callback+"?"+back.Encode(), http.StatusFound)
}

// redeem spends the request's code, and returns an access token if the verifier is the code's.
func (s *Server) redeem(r *http.Request) (g grant, accessToken string, ok bool) {
	g, ok = s.codes[r.PostFormValue("code")]
	delete(s.codes, r.PostFormValue("code"))
	sum := sha256.Sum256([]byte(r.PostFormValue("code_verifier")))
	if !ok || base64.RawURLEncoding.EncodeToString(sum[:]) != g.request.Get("code_challenge") {
		return grant{}, "", false
	}
	accessToken = rand.Text()
	s.tokens[accessToken] = g
	return g, accessToken, true
}

// withToken refuses a request that has no access token.
func (s *Server) withToken(next func(http.ResponseWriter, *http.Request, grant)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if g, ok := s.tokens[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]; ok {
			next(w, r, g)
			return
		}
		writeJSON(w, http.StatusUnauthorized, map[string]string{"message": "Bad credentials"})
	}
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body)
}
