// Package peer says where a request came from.
package peer

import (
	"context"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"unicode"
)

const maxUserAgent = 300

// Peer is the client behind a request. The zero Peer is the command line.
type Peer struct {
	Addr      netip.Addr
	UserAgent string
}

// Network names the client for a rate limit. One IPv6 subscriber has a whole /64.
func (p Peer) Network() string {
	if p.Addr.Is6() {
		return netip.PrefixFrom(p.Addr, 64).Masked().String()
	}
	return p.Addr.String()
}

type key struct{}

// source keeps what From needs, so that a request that never asks pays for no parsing.
type source struct {
	remoteAddr string
	header     http.Header
	proxies    []netip.Prefix
}

// Middleware lets From describe each request. X-Forwarded-For is believed only as far as it was
// written by the trusted proxies.
func Middleware(proxies []netip.Prefix, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), key{}, &source{r.RemoteAddr, r.Header, proxies})))
	})
}

// From returns the client of the request that ctx belongs to.
func From(ctx context.Context) Peer {
	s, ok := ctx.Value(key{}).(*source)
	if !ok {
		return Peer{}
	}
	agent := s.header.Get("User-Agent")
	agent = strings.ToValidUTF8(agent[:min(len(agent), maxUserAgent)], "")
	return Peer{Addr: s.client(), UserAgent: strings.Join(strings.FieldsFunc(agent, unicode.IsControl), " ")}
}

// client walks back from the connection's address to the first hop that is not a trusted proxy.
func (s *source) client() netip.Addr {
	addr := parse(s.remoteAddr)
	hops := strings.Split(strings.Join(s.header.Values("X-Forwarded-For"), ","), ",")
	for _, hop := range slices.Backward(hops) {
		previous := parse(strings.TrimSpace(hop))
		if !previous.IsValid() || !slices.ContainsFunc(s.proxies, func(p netip.Prefix) bool { return p.Contains(addr) }) {
			break
		}
		addr = previous
	}
	return addr
}

func parse(text string) netip.Addr {
	addr, err := netip.ParseAddr(text)
	if err != nil {
		withPort, _ := netip.ParseAddrPort(text)
		addr = withPort.Addr()
	}
	return addr.Unmap().WithZone("")
}
