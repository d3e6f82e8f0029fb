package webhook

import (
	"encoding/base64"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// The addresses here are only judged. Nothing is dialled but this file's own listeners.

func TestGuardPassesOnlyPublicAddresses(t *testing.T) {
	for want, addresses := range map[error]string{
		nil: "1.1.1.1 100.128.0.0 172.32.0.0 223.255.255.255 2606:4700::1 ::ffff:1.1.1.1 64:ff9b::101:101",
		errNotPublic: `0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.0 100.100.100.200 127.0.0.1 127.255.0.1 168.63.129.16 169.254.169.254 172.16.0.0
			172.31.255.255 192.0.0.192 192.168.1.1 198.19.0.1 224.0.0.1 240.0.0.1 255.255.255.255
			:: ::1 ::7f00:1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 2001::1 2002:a00:1:: 2001:db8::1 fd00:ec2::254 fe80::1%eth0 fec0::1 ff02::1`,
	} {
		for text := range strings.FieldsSeq(addresses) {
			if got := guard(nil).check(netip.MustParseAddr(text), true); !errors.Is(got, want) {
				t.Errorf("%s got %v, want %v", text, got, want)
			}
		}
	}
}

func TestURLIsCheckedOnSaving(t *testing.T) {
	office := guard(prefixes("10.1.0.0/16"))
	for _, c := range []struct {
		guard      guard
		url, words string
	}{
		{nil, " https://example.com:8443/hook?a=b ", ""},
		{nil, "http://example.com", "Use https"},
		{nil, "https://LocalHost./", "not public"},
		{nil, "https://[::ffff:10.1.0.1]/", "not public"},
		{nil, "https://ann:secret@example.com", "password"},
		{nil, "https://example.com:99999", "not a URL"},
		{nil, "https://example.com/\r\nHost: x", "not a URL"},
		{nil, "file:///hook", "not a URL"},
		{nil, "https://example.com/" + strings.Repeat("a", maxURLBytes), "at most"},
		{office, "http://10.1.2.3/", ""},
		{office, "http://billing.internal/", ""},
		{office, "https://10.2.0.1/", "not public"},
		{office, "http://1.1.1.1/", "Use https"},
	} {
		if _, err := c.guard.checkURL(c.url); (err == nil) != (c.words == "") || err != nil && !strings.Contains(err.Error(), c.words) {
			t.Errorf("%.50q got %v, want %q", c.url, err, c.words)
		}
	}
}

func TestGuardRunsBeforeEachConnection(t *testing.T) {
	for name, c := range map[string]struct {
		tls, allowed bool
		problem      string
	}{
		"http": {false, false, "not public"}, "https": {true, false, "not public"},
		"allowed http": {false, true, ""}, "allowed https with its own certificate": {true, true, "certificate"},
	} {
		var connected atomic.Bool
		server := httptest.NewUnstartedServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
		server.Config.ErrorLog = log.New(io.Discard, "", 0)
		server.Config.ConnState = func(net.Conn, http.ConnState) { connected.Store(true) }
		if c.tls {
			server.StartTLS()
		} else {
			server.Start()
		}
		var g guard
		if c.allowed {
			g = prefixes("127.0.0.1/32")
		}
		o := newPoster(g).post(t.Context(), server.URL, http.Header{}, nil)
		server.Close()
		if connected.Load() != c.allowed || (o.problem == "") != (c.problem == "") || !strings.Contains(o.problem, c.problem) {
			t.Errorf("%s: connected: %t, problem: %q", name, connected.Load(), o.problem)
		}
	}
}

// The example is the one that the Standard Webhooks libraries test with.
func TestSignatureMatchesTheReference(t *testing.T) {
	key, _ := base64.StdEncoding.DecodeString("MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw")
	got := sign([][]byte{key}, "msg_p5jXN8AQM9LWM0D4loKWxJek", time.Unix(1614265330, 0), []byte(`{"test": 2432232314}`))
	if want := "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
