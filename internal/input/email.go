package input

import (
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"

	"github.com/rolecall-server/rolecall/internal/fault"
)

const maxEmailBytes = 254

// Email returns the one form in which an address is stored and compared: trimmed, in lower case,
// composed (NFC), and with its domain in Unicode.
func Email(field, raw string) (string, error) {
	trimmed := strings.TrimFunc(raw, invisible)
	if len(trimmed) > maxEmailBytes {
		return "", fault.BadInput(field, "An email address has at most %d characters.", maxEmailBytes)
	}
	address, ok := normalizeEmail(trimmed)
	if !ok {
		return "", fault.BadInput(field, "%q is not an email address. Write it like ann@example.com.", trimmed)
	}
	return address, nil
}

func normalizeEmail(s string) (string, bool) {
	local, domain, ok := strings.Cut(s, "@")
	if !ok || !utf8.ValidString(s) || strings.ContainsFunc(s, invisible) {
		return "", false
	}
	domain, err := idna.Lookup.ToUnicode(domain)
	if err != nil || domain == "" {
		return "", false
	}
	address := norm.NFC.String(strings.ToLower(local)) + "@" + domain
	parsed, err := mail.ParseAddress(address)
	return address, err == nil && parsed.Address == address && len(address) <= maxEmailBytes
}

func invisible(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Cf, r)
}
