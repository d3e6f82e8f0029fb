// Package mail writes the product's messages and hands them to a transport. It neither queues nor retries.
//
//	templates, err := mail.LoadTemplates(overrideDir, "Rolecall")
//	transport, err := mail.Open(mail.Config{URL: url, From: from, Dir: dir})
//	msg, err := templates.Render("ann@example.com", mail.PasswordReset{URL: link, ExpiresAt: t})
//	err = transport.Send(ctx, msg) // then see IsPermanent and RetryAfter
//
// The URL chooses the transport:
//
//	(empty)                          .eml files in Config.Dir
//	smtp://user:password@host:587    STARTTLS is required, unless the host is loopback
//	smtps://user:password@host:465   TLS from the first byte
//	sendgrid://API_KEY               SendGrid's v3 API, with tracking off
//
// SMTP takes the options tls=required or tls=off (smtp:// only), ca=FILE (PEM certificates to trust in
// place of the system's) and helo=NAME. SendGrid takes region=eu or base_url=URL.
//
// A Message holds a usable link, so don't log it or store it in the clear.
package mail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
)

// sendTimeout bounds one Send.
const sendTimeout = 45 * time.Second

// Transport delivers messages. It is safe for concurrent use.
type Transport interface {
	// Send returns nil once the message is accepted, and otherwise an *Error. A message whose
	// Send failed with a temporary error may have been accepted all the same.
	Send(ctx context.Context, msg Message) error
	// String says where mail goes, without credentials.
	String() string
}

// Config chooses and sets up a transport.
type Config struct {
	URL string
	// From is the sender, as "ann@example.com" or "Ann <ann@example.com>". Only the folder can do without.
	From string
	// Dir is the folder that is used when URL is empty. It is made when first needed.
	Dir string
}

// Open checks the settings and returns their transport, without connecting.
func Open(cfg Config) (Transport, error) {
	raw := strings.TrimSpace(cfg.URL)
	if raw == "" {
		cfg.From = cmp.Or(cfg.From, "Rolecall <rolecall@localhost>")
	}
	from, err := parseSender(cfg.From)
	if err != nil {
		return nil, err
	}
	if raw == "" {
		return openFolder(cfg.Dir, from)
	}
	// The parser's error quotes the URL, password and all. An unescaped / ? or # in a password moves
	// the rest of it to another part of the URL.
	u, err := url.Parse(raw)
	if err != nil || u.Fragment != "" || strings.Trim(u.Path, "/") != "" || strings.Contains(u.RawQuery, "@") {
		return nil, errors.New("the mail URL is malformed: write it like smtp://user:password@host:587, and percent-encode any / ? # or % in the password")
	}
	switch u.Scheme {
	case "smtp", "smtps":
		return openSMTP(u, from)
	case "sendgrid":
		return openSendGrid(u, from)
	}
	return nil, errors.New("the mail URL must start with smtp://, smtps:// or sendgrid://, or be empty to write .eml files")
}

// options returns the URL's query, and refuses a misspelt option without quoting it.
func options(u *url.URL, known ...string) (url.Values, error) {
	query, err := url.ParseQuery(u.RawQuery)
	bad := err != nil
	for name := range query {
		bad = bad || !slices.Contains(known, name)
	}
	if bad {
		return nil, fmt.Errorf("the mail URL has an unknown option: %s:// takes %s", u.Scheme, strings.Join(known, ", "))
	}
	return query, nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}
