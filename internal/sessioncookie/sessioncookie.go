// Package sessioncookie keeps a refresh token out of scripts' reach, for a page on the server's own origin.
package sessioncookie

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// Header asks, with any value, for the refresh token to travel in the cookie. CORS never allows it.
const Header = "X-Session-Cookie"

const name = "rolecall_session"

// Policy says how the cookie is set, and for which pages.
type Policy struct {
	secure  bool
	life    time.Duration
	origins http.CrossOriginProtection
}

// New returns the policy of a server at publicURL, whose cookie lasts for life.
func New(publicURL string, life time.Duration) (*Policy, error) {
	u, err := url.Parse(publicURL)
	if err != nil {
		return nil, err
	}
	p := &Policy{secure: u.Scheme == "https", life: life}
	// Over plain HTTP a browser sends only Origin, which doesn't match a Host that a proxy has rewritten.
	return p, p.origins.AddTrustedOrigin(u.Scheme + "://" + strings.ToLower(u.Host))
}

// Jar is the cookie of one request. A nil Jar is a request that has no use of it.
type Jar struct {
	policy *Policy
	w      http.ResponseWriter
	r      *http.Request
}

// Jar returns the cookie of a POST. It returns nil for a nil Policy, for any other method, and for a
// post from another origin, which could sign the browser in to an account of that origin's choosing.
func (p *Policy) Jar(w http.ResponseWriter, r *http.Request) *Jar {
	if p == nil || r.Method != http.MethodPost || p.origins.Check(r) != nil {
		return nil
	}
	return &Jar{p, w, r}
}

type key struct{}

// Middleware gives a Jar to each POST that asks for one with Header.
func (p *Policy) Middleware(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if len(r.Header[Header]) == 0 || r.Method != http.MethodPost {
			next.ServeHTTP(w, r)
			return
		}
		jar := p.Jar(w, r)
		if jar == nil {
			http.Error(w, "Only a page on this server's own origin may send "+Header+".", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), key{}, jar)))
	})
}

// From returns the request's Jar, or nil.
func From(ctx context.Context) *Jar {
	j, _ := ctx.Value(key{}).(*Jar)
	return j
}

// cookieName has the prefix that keeps a sibling subdomain from planting its own cookie, where browsers allow it.
func (j *Jar) cookieName() string {
	if j.policy.secure {
		return "__Host-" + name
	}
	return name
}

// Token returns the refresh token that the browser sent, if any.
func (j *Jar) Token() string {
	if j == nil {
		return ""
	}
	c, err := j.r.Cookie(j.cookieName())
	if err != nil {
		return ""
	}
	return c.Value
}

// Keep puts the token in the cookie, and reports whether there was a Jar to put it in.
func (j *Jar) Keep(token string) bool {
	if j != nil {
		j.set(token, int(j.policy.life.Seconds()))
	}
	return j != nil
}

// Clear deletes the cookie.
func (j *Jar) Clear() {
	if j != nil {
		j.set("", -1)
	}
}

func (j *Jar) set(value string, maxAge int) {
	http.SetCookie(j.w, &http.Cookie{
		Name: j.cookieName(), Value: value, Path: "/", MaxAge: maxAge, Secure: j.policy.secure, HttpOnly: true, SameSite: http.SameSiteStrictMode,
	})
}
