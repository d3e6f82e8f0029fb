// Package sessioncookie keeps a refresh token out of scripts' reach, for a page on the server's own origin.
package sessioncookie

import (
	"context"
	"net/http"
	"time"
)

// Header asks, with any value, for the refresh token to travel in the cookie. CORS never allows it.
const Header = "X-Session-Cookie"

const name = "rolecall_session"

// Jar is the cookie of one request. A nil Jar is a request that didn't ask for one.
type Jar struct {
	w      http.ResponseWriter
	r      *http.Request
	secure bool
	life   time.Duration
}

type key struct{}

// Middleware gives a Jar to each request that asks for one. The cookie lasts for life, and is sent
// only over HTTPS if secure is set.
func Middleware(secure bool, life time.Duration, next http.Handler) http.Handler {
	var origins http.CrossOriginProtection
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if len(r.Header[Header]) == 0 || r.Method != http.MethodPost {
			next.ServeHTTP(w, r)
			return
		}
		if origins.Check(r) != nil {
			http.Error(w, "Only a page on this server's own origin may send "+Header+".", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), key{}, &Jar{w, r, secure, life})))
	})
}

// From returns the request's Jar, or nil.
func From(ctx context.Context) *Jar {
	j, _ := ctx.Value(key{}).(*Jar)
	return j
}

// cookieName has the prefix that keeps a sibling subdomain from planting its own cookie, where browsers allow it.
func (j *Jar) cookieName() string {
	if j.secure {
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
		j.set(token, int(j.life.Seconds()))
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
		Name: j.cookieName(), Value: value, Path: "/", MaxAge: maxAge, Secure: j.secure, HttpOnly: true, SameSite: http.SameSiteStrictMode,
	})
}
