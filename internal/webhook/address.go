package webhook

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/rolecall-server/rolecall/internal/fault"
)

const maxURLBytes = 2000

var (
	errNotPublic = errors.New("The host's address is not public. Use a public host, or ask the operator to allow its network.")
	errNotHTTPS  = errors.New("Plain http is only for networks that the operator has allowed. Use https.")
)

// notPublic holds the ranges of IANA's special-purpose registries, and Azure's one internal address
// outside them. For IPv6 it lists only those within globalIPv6.
var notPublic = prefixes(
	"0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "168.63.129.16/32", "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24",
	"192.0.2.0/24", "192.88.99.0/24", "192.168.0.0/16", "198.18.0.0/15", "198.51.100.0/24", "203.0.113.0/24", "224.0.0.0/3",
	"2001::/23", "2001:db8::/32", "2002::/16", "3fff::/20",
)

var (
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	nat64      = netip.MustParsePrefix("64:ff9b::/96")
)

func prefixes(texts ...string) (list []netip.Prefix) {
	for _, text := range texts {
		list = append(list, netip.MustParsePrefix(text))
	}
	return list
}

// guard keeps tenants from reaching the operator's network. It holds the networks that are allowed anyway.
type guard []netip.Prefix

// check judges the address that is about to be dialled, so it doesn't matter what a name resolved to before.
func (g guard) check(addr netip.Addr, https bool) error {
	if addr = addr.Unmap().WithZone(""); nat64.Contains(addr) {
		addr = netip.AddrFrom4([4]byte(addr.AsSlice()[12:]))
	}
	holds := func(p netip.Prefix) bool { return p.Contains(addr) }
	switch {
	case slices.ContainsFunc(g, holds):
		return nil
	case !addr.Is4() && !holds(globalIPv6) || slices.ContainsFunc(notPublic, holds):
		return errNotPublic
	case !https:
		return errNotHTTPS
	}
	return nil
}

// checkURL refuses early what check is sure to refuse later. It looks no name up.
func (g guard) checkURL(raw string) (string, error) {
	raw = strings.TrimSpace(raw)
	u, err := url.Parse(raw)
	switch {
	case len(raw) > maxURLBytes:
		return "", fault.BadInput("url", "The URL has at most %d characters.", maxURLBytes)
	case err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Hostname() == "" || !validPort(u.Port()) || strings.ContainsAny(raw, " #"):
		return "", fault.BadInput("url", "That is not a URL to post to. Write it like https://example.com/hooks/rolecall.")
	case u.User != nil:
		return "", fault.BadInput("url", "The URL can't hold a user name or password. Verify the signature instead.")
	}
	if err := g.checkHost(u.Hostname(), u.Scheme == "https"); err != nil {
		return "", fault.BadInput("url", "%s", err)
	}
	return u.String(), nil
}

func (g guard) checkHost(host string, https bool) error {
	if strings.EqualFold(strings.TrimSuffix(host, "."), "localhost") {
		host = "127.0.0.1"
	}
	if addr, err := netip.ParseAddr(host); err == nil {
		return g.check(addr, https)
	}
	if !https && len(g) == 0 {
		return errNotHTTPS
	}
	return nil
}

func validPort(port string) bool {
	n, err := strconv.ParseUint(port, 10, 16)
	return port == "" || err == nil && n > 0
}
