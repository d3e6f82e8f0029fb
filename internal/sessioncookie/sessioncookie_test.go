package sessioncookie

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"
)

// logIn posts to a handler that keeps a token, through a proxy that rewrites Host.
func logIn(t *testing.T, publicURL string, header http.Header) *httptest.ResponseRecorder {
	t.Helper()
	p, err := New(publicURL, time.Hour)
	if err != nil {
		t.Fatal(err)
	}
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "http://127.0.0.1:8080/graphql", nil)
	r.Header = header
	r.Header.Set(Header, "1")
	p.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { From(r.Context()).Keep("token") })).ServeHTTP(w, r)
	return w
}

func TestTheCookieIsSecureWhereThePublicURLIs(t *testing.T) {
	const secure = "__Host-rolecall_session=token; Path=/; Max-Age=3600; HttpOnly; Secure; SameSite=Strict"
	for publicURL, want := range map[string]string{
		"https://example.com": secure,
		"HTTPS://example.com": secure,
		"http://example.com":  "rolecall_session=token; Path=/; Max-Age=3600; HttpOnly; SameSite=Strict",
	} {
		if got := logIn(t, publicURL, http.Header{}).Header().Get("Set-Cookie"); got != want {
			t.Errorf("%s: got %q", publicURL, got)
		}
	}
}

func TestOnlyTheServersOwnPagesGetTheCookie(t *testing.T) {
	for _, c := range []struct {
		origin, site string
		own          bool
	}{
		{"http://accounts.example.com", "", true},
		{"http://127.0.0.1:8080", "", true},
		{"null", "same-origin", true},
		{"null", "", false},
		{"http://app.example.com", "", false},
		{"http://app.example.com", "same-site", false},
		{"null", "cross-site", false},
	} {
		w := logIn(t, "http://Accounts.example.com/", http.Header{"Origin": {c.origin}, "Sec-Fetch-Site": {c.site}})
		if set, refused := w.Header().Get("Set-Cookie") != "", w.Code == http.StatusForbidden; set != c.own || refused == c.own {
			t.Errorf("%+v: status %d, cookie set %v", c, w.Code, set)
		}
	}
}
