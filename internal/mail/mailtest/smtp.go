package mailtest

import (
	"crypto/tls"
	"fmt"
	"io"
	"log"
	"net"
	"net/url"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// TLS is how an SMTP server encrypts.
type TLS int

// With StartTLS, the server takes neither a log-in nor mail before the upgrade.
const (
	NoTLS TLS = iota
	StartTLS
	ImplicitTLS
)

// SMTPOptions set up an SMTP server. The zero value is an open server without TLS.
type SMTPOptions struct {
	TLS TLS
	// User and Password, if set, are required by AUTH PLAIN.
	User, Password string
	// UTF8 turns on SMTPUTF8.
	UTF8 bool
}

// SMTP is an SMTP server on loopback.
type SMTP struct {
	Inbox
	// URL is the mail URL that reaches the server, with its credentials and its certificate.
	URL string

	opts     SMTPOptions
	failMu   sync.Mutex
	failures []*smtp.SMTPError
}

// NewSMTP starts a server that stops with the test.
func NewSMTP(t testing.TB, opts SMTPOptions) *SMTP {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := &SMTP{opts: opts}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) { return &session{server: s, conn: c}, nil }))
	server.Domain, server.ErrorLog = "localhost", log.New(io.Discard, "", 0)
	server.AllowInsecureAuth, server.EnableSMTPUTF8 = opts.TLS == NoTLS, opts.UTF8
	u := url.URL{Scheme: "smtp", Host: listener.Addr().String()}
	if opts.User != "" {
		u.User = url.UserPassword(opts.User, opts.Password)
	}
	if opts.TLS != NoTLS {
		var caFile string
		server.TLSConfig, caFile = selfSigned(t)
		u.RawQuery = url.Values{"tls": {"required"}, "ca": {caFile}}.Encode()
	}
	if opts.TLS == ImplicitTLS {
		u.Scheme, listener = "smtps", tls.NewListener(listener, server.TLSConfig)
	}
	s.URL = u.String()
	// Serve ends with an error when its listener closes, and either Close can find that done already.
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	return s
}

// FailNext refuses one more recipient with the code, such as 451 or 550, and the text.
func (s *SMTP) FailNext(code int, text string) {
	s.failMu.Lock()
	defer s.failMu.Unlock()
	s.failures = append(s.failures, &smtp.SMTPError{Code: code, Message: text})
}

type session struct {
	server   *SMTP
	conn     *smtp.Conn
	loggedIn bool
	to       string
}

func (s *session) AuthMechanisms() []string { return []string{sasl.Plain} }

func (s *session) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		if s.loggedIn = user == s.server.opts.User && password == s.server.opts.Password; !s.loggedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Mail(string, *smtp.MailOptions) error {
	if _, encrypted := s.conn.TLSConnectionState(); !encrypted && s.server.opts.TLS != NoTLS {
		return &smtp.SMTPError{Code: 530, Message: "Must issue a STARTTLS command first"}
	}
	if s.server.opts.User != "" && !s.loggedIn {
		return &smtp.SMTPError{Code: 530, Message: "Authentication required"}
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.server.failMu.Lock()
	defer s.server.failMu.Unlock()
	if queue := s.server.failures; len(queue) > 0 {
		s.server.failures = queue[1:]
		return queue[0]
	}
	if s.to != "" || !s.server.opts.UTF8 && !isASCII(to) {
		return &smtp.SMTPError{Code: 553, Message: "One recipient only, in ASCII unless SMTPUTF8 is on"}
	}
	s.to = to
	return nil
}

func (s *session) Data(r io.Reader) error {
	m, err := Parse(r)
	if err == nil && m.To != s.to {
		err = fmt.Errorf("the envelope is for %s, but the header for %s", s.to, m.To)
	}
	if err != nil {
		return &smtp.SMTPError{Code: 554, Message: err.Error()}
	}
	s.server.add(m)
	return nil
}

func (s *session) Reset() { s.to = "" }

func (s *session) Logout() error { return nil }

func isASCII(s string) bool { return len(s) == len([]rune(s)) }
