package config

import (
	"cmp"
	"errors"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// HTTP says where and to whom the API is served.
type HTTP struct {
	Addr           string   `env:"ROLECALL_ADDR" default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"Where to listen. Default: 127.0.0.1:8080."`
	PublicURL      string   `env:"ROLECALL_PUBLIC_URL" placeholder:"URL" help:"The server's address as users see it. Links are built from it. Default: from --addr."`
	CORSOrigins    []string `name:"cors-origins" env:"ROLECALL_CORS_ORIGINS" placeholder:"ORIGIN" help:"Origins whose pages may call the API, or *."`
	TrustedProxies []string `env:"ROLECALL_TRUSTED_PROXIES" placeholder:"CIDR" help:"Proxies whose X-Forwarded-For header is believed."`
	RateLimit      string   `env:"ROLECALL_RATE_LIMIT" enum:"on,off" default:"on" help:"on, or off for load tests."`
	Introspection  string   `env:"ROLECALL_INTROSPECTION" enum:"on,off" default:"on" help:"Serve introspection and the playground: on or off."`
}

// URL returns the public URL, with no slash at its end.
func (h HTTP) URL() string {
	if h.PublicURL != "" {
		return h.PublicURL
	}
	host, port, _ := net.SplitHostPort(h.Addr)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	return "http://" + net.JoinHostPort(host, port)
}

// Origins returns the origins whose pages may call the API: those listed, and the server's own, which
// a proxy may keep out of the Host header.
func (h HTTP) Origins() []string {
	origins := slices.Clone(h.CORSOrigins)
	if u := webURL(h.PublicURL); u != nil {
		origins = append(origins, strings.ToLower(u.Scheme+"://"+u.Host))
	}
	return origins
}

func (h *HTTP) check() error {
	_, proxiesErr := h.Proxies()
	return errors.Join(checkAddress("ROLECALL_ADDR", h.Addr), h.checkPublicURL(), h.checkOrigins(), proxiesErr)
}

// Proxies returns the trusted proxies' networks.
func (h HTTP) Proxies() ([]netip.Prefix, error) {
	return parseNetworks("ROLECALL_TRUSTED_PROXIES", h.TrustedProxies)
}

// parseNetworks takes a lone address as a network of one.
func parseNetworks(variable string, texts []string) (networks []netip.Prefix, err error) {
	for _, text := range texts {
		text = strings.TrimSpace(text)
		network, err := netip.ParsePrefix(text)
		if addr, addrErr := netip.ParseAddr(text); addrErr == nil {
			network = netip.PrefixFrom(addr, addr.BitLen())
		} else if err != nil {
			return nil, bad(variable, "holds %q. List addresses or networks, like 127.0.0.1,192.0.2.0/24", text)
		}
		networks = append(networks, network)
	}
	return networks, nil
}

func checkAddress(variable, addr string) error {
	_, port, splitErr := net.SplitHostPort(addr)
	_, portErr := strconv.ParseUint(port, 10, 16)
	if cmp.Or(splitErr, portErr) != nil {
		return bad(variable, "is %q. Write it like 127.0.0.1:8080, or :8080 for every interface", addr)
	}
	return nil
}

func (h *HTTP) checkPublicURL() error {
	if h.PublicURL == "" {
		return nil
	}
	h.PublicURL = strings.TrimRight(h.PublicURL, "/")
	if webURL(h.PublicURL) == nil {
		return bad("ROLECALL_PUBLIC_URL", "is not a plain http or https URL. Write it like https://accounts.example.com")
	}
	return nil
}

// checkOrigins puts each origin in the form in which browsers send it.
func (h *HTTP) checkOrigins() error {
	for i, origin := range h.CORSOrigins {
		origin = strings.ToLower(strings.TrimRight(strings.TrimSpace(origin), "/"))
		if origin != "*" {
			u := webURL(origin)
			if u == nil || u.Path != "" || strings.Contains(u.Host, "*") {
				return bad("ROLECALL_CORS_ORIGINS", "holds %q. Write each origin in full and without a path, like https://app.example.com", origin)
			}
			origin = strings.TrimSuffix(origin, map[string]string{"http": ":80", "https": ":443"}[u.Scheme])
		}
		h.CORSOrigins[i] = origin
	}
	return nil
}

// webURL returns nil unless text is an http or https URL with no credentials, query or fragment.
func webURL(text string) *url.URL {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || strings.ContainsAny(text, "?# ") {
		return nil
	}
	return u
}
