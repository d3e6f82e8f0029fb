package peer

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
)

func peerOf(remote string, header http.Header) (p Peer) {
	r := httptest.NewRequest(http.MethodGet, "/", nil)
	r.RemoteAddr, r.Header = remote, header
	Middleware([]netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		p = From(r.Context())
	})).ServeHTTP(nil, r)
	return p
}

func TestForwardedForCountsOnlyFromTrustedProxies(t *testing.T) {
	for _, c := range []struct {
		remote    string
		forwarded []string
		want      string
	}{
		{"192.0.2.1:9", []string{"198.51.100.7"}, "192.0.2.1"},
		{"10.0.0.1:9", nil, "10.0.0.1"},
		{"10.0.0.1:9", []string{"203.0.113.9, 198.51.100.7, 10.0.0.2"}, "198.51.100.7"},
		{"10.0.0.1:9", []string{"203.0.113.9", "198.51.100.7:443"}, "198.51.100.7"},
		{"10.0.0.1:9", []string{"198.51.100.7, unknown"}, "10.0.0.1"},
		{"[::ffff:10.0.0.1]:9", []string{"2001:db8:1:2:3::4"}, "2001:db8:1:2::/64"},
	} {
		if got := peerOf(c.remote, http.Header{"X-Forwarded-For": c.forwarded}).Network(); got != c.want {
			t.Errorf("%s with %q: got %s, want %s", c.remote, c.forwarded, got, c.want)
		}
	}
}

func TestUserAgentIsBoundedText(t *testing.T) {
	got := peerOf("192.0.2.1:9", http.Header{"User-Agent": {"a\x00b\xffc" + strings.Repeat("é", 400)}}).UserAgent
	if want := "a bc" + strings.Repeat("é", 147); got != want {
		t.Errorf("got %q", got)
	}
}
