package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/textproto"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

type security string

const (
	noTLS       security = "no TLS"
	startTLS    security = "STARTTLS"
	implicitTLS security = "TLS"
)

// relay sends each message over an SMTP connection of its own.
type relay struct {
	host, port     string
	user, password string
	helo           string
	security       security
	tls            *tls.Config
	from           netmail.Address
	secrets        secrets
}

func openSMTP(u *url.URL, from netmail.Address) (Transport, error) {
	query, err := options(u, "tls", "ca", "helo")
	if err != nil {
		return nil, err
	}
	r := &relay{host: u.Hostname(), port: cmp.Or(u.Port(), "587"), user: u.User.Username(), helo: oneLine(query.Get("helo")), from: from}
	r.password, _ = u.User.Password()
	r.secrets = newSecrets(r.user, r.password)
	switch mode := query.Get("tls"); {
	case u.Scheme == "smtps" && (mode == "" || mode == "required"):
		r.security, r.port = implicitTLS, cmp.Or(u.Port(), "465")
	case u.Scheme == "smtp" && (mode == "off" || mode == "" && isLoopback(r.host)):
		r.security = noTLS
	case mode == "" || mode == "required":
		r.security = startTLS
	default:
		return nil, errors.New("the mail URL's option tls takes required or, for smtp:// only, off")
	}
	if port, err := strconv.ParseUint(r.port, 10, 16); err != nil || port == 0 || r.host == "" {
		return nil, errors.New("the mail URL needs a host and a valid port: write it like smtp://user:password@host:587")
	}
	if r.tls, err = tlsConfig(r.host, query.Get("ca")); err != nil {
		return nil, err
	}
	return r, nil
}

func tlsConfig(host, caFile string) (*tls.Config, error) {
	cfg := &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}
	if caFile == "" {
		return cfg, nil
	}
	pem, err := os.ReadFile(caFile)
	if err != nil {
		return nil, fmt.Errorf("read the mail URL's ca file: %w", err)
	}
	if cfg.RootCAs = x509.NewCertPool(); !cfg.RootCAs.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("the mail URL's ca file %s holds no PEM certificate", caFile)
	}
	return cfg, nil
}

func (r *relay) String() string {
	return fmt.Sprintf("SMTP server %s (%s)", net.JoinHostPort(r.host, r.port), r.security)
}

func (r *relay) Send(ctx context.Context, m Message) error {
	m, err := m.prepared()
	if err != nil {
		return err
	}
	msg, err := compose(r.from, m)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	// Once the server has the message, a failed goodbye must not cause a second copy.
	if err = r.deliver(ctx, msg, isASCII(m.To+r.from.Address)); err == nil || msg.IsDelivered() {
		return nil
	}
	if ctx.Err() != nil {
		return r.secrets.failure(false, "%s did not answer in time: %v", r, ctx.Err())
	}
	return r.secrets.failure(refused(err), "%s: %v", r, err)
}

func (r *relay) deliver(ctx context.Context, msg *gomail.Msg, ascii bool) error {
	client, err := r.client(ctx)
	if err != nil {
		return err
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	if err != nil {
		return err
	}
	if err := r.logIn(session); err != nil {
		return fmt.Errorf("log in: %w", err)
	}
	if ok, _ := session.Extension("SMTPUTF8"); !ok && !ascii {
		return permanent("it takes no address with letters beyond ASCII before the @ (SMTPUTF8)")
	}
	if err := client.SendWithSMTPClient(session, msg); err != nil {
		return err
	}
	return client.CloseWithSMTPClient(session)
}

// client returns a client whose connection closes when ctx ends. Left alone, go-mail heeds a context
// only while it dials, and leaves the connection open after a failed handshake.
func (r *relay) client(ctx context.Context) (*gomail.Client, error) {
	dial := (&net.Dialer{}).DialContext
	if r.security == implicitTLS {
		dial = (&tls.Dialer{Config: r.tls}).DialContext
	}
	policy := gomail.NoTLS
	if r.security == startTLS {
		policy = gomail.TLSMandatory
	}
	opts := []gomail.Option{
		gomail.WithTimeout(sendTimeout), gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(r.tls), gomail.WithoutNoop(),
		gomail.WithDialContextFunc(func(context.Context, string, string) (net.Conn, error) {
			conn, err := dial(ctx, "tcp", net.JoinHostPort(r.host, r.port))
			if err == nil {
				context.AfterFunc(ctx, func() { _ = conn.Close() }) // closed already, if all went well
			}
			return conn, err
		}),
	}
	if r.helo != "" {
		opts = append(opts, gomail.WithHELO(r.helo))
	}
	return gomail.NewClient(r.host, opts...)
}

func (r *relay) logIn(session *smtp.Client) error {
	if r.user == "" {
		return nil
	}
	const anyConnection = true // the URL's TLS rule has been met by now
	_, offer := session.Extension("AUTH")
	switch offered := strings.Fields(strings.ToUpper(offer)); {
	case slices.Contains(offered, "PLAIN"):
		return session.Auth(smtp.PlainAuth("", r.user, r.password, r.host, anyConnection))
	case slices.Contains(offered, "LOGIN"):
		return session.Auth(smtp.LoginAuth(r.user, r.password, r.host, anyConnection))
	case slices.Contains(offered, "CRAM-MD5"):
		return session.Auth(smtp.CRAMMD5Auth(r.user, r.password))
	}
	return permanent("it offers none of PLAIN, LOGIN and CRAM-MD5: add tls=required to the mail URL, or remove the user")
}

// refused reports whether the server answered with a 5xx code.
func refused(err error) bool {
	if e, ok := errors.AsType[*gomail.SendError](err); ok {
		return e.ErrorCode() >= 500
	}
	if e, ok := errors.AsType[*textproto.Error](err); ok {
		return e.Code >= 500
	}
	return IsPermanent(err)
}
