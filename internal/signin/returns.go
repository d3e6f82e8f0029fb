package signin

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/internal/fault"
)

const maxReturnBytes = 1024

// Returns lists where a browser may be sent with a sign-in code. An entry whose path ends in a slash,
// or is empty, allows every path below it. Any other allows only its own. The query is free.
type Returns []*url.URL

// ParseReturns reads the list's entries.
func ParseReturns(entries ...string) (Returns, error) {
	list := make(Returns, len(entries))
	for i, entry := range entries {
		u, ok := parseReturn(entry)
		if !ok || u.RawQuery != "" || u.Fragment != "" || strings.Contains(entry, "*") {
			return nil, fmt.Errorf("%q is not a plain URL with no wildcard or query, like https://app.example.com/signed-in", entry)
		}
		list[i] = u
	}
	return list, nil
}

// Check refuses a URL that the list doesn't allow.
func (list Returns) Check(raw string) error {
	if u, ok := parseReturn(raw); ok && slices.ContainsFunc(list, func(entry *url.URL) bool { return allows(entry, u) }) {
		return nil
	}
	return fault.BadInput("return_to", "return_to is not an address that this server sends people back to. Its operator can add it to ROLECALL_RETURN_URLS.")
}

// parseReturn refuses what a browser or a server could read as another place than Go does.
func parseReturn(raw string) (*url.URL, bool) {
	u, err := url.Parse(raw)
	if err != nil || len(raw) > maxReturnBytes || u.Scheme == "" || u.Host == "" || u.User != nil {
		return nil, false
	}
	if u.Path == "" {
		u.Path = "/"
	}
	return u, u.RawPath == "" && !strings.ContainsAny(u.Path, `\%;`) && !slices.Contains(strings.Split(u.Path, "/"), "..")
}

func allows(entry, u *url.URL) bool {
	below := strings.HasSuffix(entry.Path, "/") && strings.HasPrefix(u.Path, entry.Path)
	return u.Scheme == entry.Scheme && strings.EqualFold(u.Host, entry.Host) && (below || u.Path == entry.Path)
}
