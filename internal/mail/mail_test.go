package mail_test

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/mail/mailtest"
)

const password = `p@ss/"w#rd?%`

var hello = mail.Message{To: "ann@example.com", Subject: "Hello", Text: "Hello\n"}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func send(t *testing.T, url string, msg mail.Message) error {
	t.Helper()
	return must(mail.Open(mail.Config{URL: url, From: mailtest.Sender})).Send(t.Context(), msg)
}

func wantFailure(t *testing.T, err error, permanent bool, cause string) {
	t.Helper()
	if err == nil || mail.IsPermanent(err) != permanent || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v (permanent: %t); want %q (permanent: %t)", err, mail.IsPermanent(err), cause, permanent)
	}
}

func TestEveryTransportDeliversTheSameMessage(t *testing.T) {
	dir, grid := t.TempDir(), mailtest.NewSendGrid(t)
	inboxes := map[string]*mailtest.Inbox{"": mailtest.Folder(dir), grid.URL: &grid.Inbox}
	for _, mode := range []mailtest.TLS{mailtest.NoTLS, mailtest.StartTLS, mailtest.ImplicitTLS} {
		server := mailtest.NewSMTP(t, mailtest.SMTPOptions{TLS: mode, User: "me@example.com", Password: password})
		inboxes[server.URL] = &server.Inbox
	}
	link := "https://example.com/invite/" + strings.Repeat("t0K_", 30) + "?a=1&b=2"
	msg := mail.Message{
		To: "ann@bücher.example", Subject: "Grüße\r\nBcc: eve@example.com",
		Text: "Zoë\n.\n" + link + "\n", HTML: `<a href="` + strings.ReplaceAll(link, "&", "&amp;") + `">Zoë</a>`,
	}
	for url, inbox := range inboxes {
		transport := must(mail.Open(mail.Config{URL: url, Dir: dir, From: `"Société, SA" <no-reply@example.com>`}))
		if err := transport.Send(t.Context(), msg); err != nil {
			t.Fatal(err)
		}
		got := inbox.Next(t, "ann@xn--bcher-kva.example")
		if got.Subject != "Grüße Bcc: eve@example.com" || got.Header.Get("Bcc") != "" || got.From.Name != "Société, SA" ||
			got.Text != msg.Text || got.HTML != msg.HTML || !slices.Equal(got.Links(), []string{link}) {
			t.Errorf("%s delivered %+v", transport, got)
		}
		wantFailure(t, transport.Send(t.Context(), mail.Message{To: "a@example.com\r\nBcc: b@example.com", Subject: "s", Text: "t"}), true, "recipient")
		wantFailure(t, transport.Send(t.Context(), mail.Message{To: "a@example.com"}), true, "subject")
		if n := len(inbox.Messages(t)); n != 1 {
			t.Errorf("%s delivered %d messages", transport, n)
		}
	}
}

func TestFolderIsPrivateAndHoldsOnlyWholeFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "mail")
	if err := must(mail.Open(mail.Config{Dir: dir})).Send(t.Context(), hello); err != nil {
		t.Fatal(err)
	}
	files := must(os.ReadDir(dir))
	if len(files) != 1 || must(files[0].Info()).Mode() != 0o600 || must(os.Stat(dir)).Mode().Perm() != 0o700 {
		t.Fatalf("got %v", files)
	}
	notAFolder := filepath.Join(dir, files[0].Name())
	wantFailure(t, must(mail.Open(mail.Config{Dir: notAFolder})).Send(t.Context(), hello), false, "can't write")
}

func TestURLChoosesTransport(t *testing.T) {
	for url, want := range map[string]string{
		"smtp://u:secret@mail.invalid":   "SMTP server mail.invalid:587 (STARTTLS)",
		"smtp://localhost.invalid:25":    "SMTP server localhost.invalid:25 (STARTTLS)",
		"smtp://mail.invalid:25?tls=off": "SMTP server mail.invalid:25 (no TLS)",
		"smtp://[::1]:1025":              "SMTP server [::1]:1025 (no TLS)",
		"smtps://mail.invalid":           "SMTP server mail.invalid:465 (TLS)",
		"sendgrid://SG.secret":           "SendGrid at https://api.sendgrid.com",
		"sendgrid://SG.secret?region=eu": "SendGrid at https://api.eu.sendgrid.com",
	} {
		if got := must(mail.Open(mail.Config{URL: url, From: mailtest.Sender})).String(); got != want {
			t.Errorf("%s: got %s, want %s", url, got, want)
		}
	}
}

func TestBadSettingsAreRefusedWithoutQuotingSecrets(t *testing.T) {
	for _, url := range []string{
		"secret", "smtp://", "smtp://u:secret%@h", "smtp://u:secret/x@h", "smtp://u:12#secret@h", "smtp://u:12?secret@h", "smtp://u:secret@h:99999",
		"smtp://u:secret@h?tsl=off", "smtps://u:secret@h?tls=off", "smtp://h?tls=maybe", "smtp://h?ca=missing.pem", "http://u:secret@h",
		"sendgrid://", "sendgrid://secret@h", "sendgrid://secret?region=mars", "sendgrid://secret?base_url=http://api.invalid",
	} {
		if _, err := mail.Open(mail.Config{URL: url, From: mailtest.Sender}); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v", url, err)
		}
	}
	if _, err := mail.Open(mail.Config{URL: "smtp://mail.invalid"}); err == nil {
		t.Error("SMTP opened without a sender")
	}
}

func TestSMTPFailures(t *testing.T) {
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{TLS: mailtest.StartTLS, User: "me", Password: password})
	server.FailNext(451, "Greylisted")
	wantFailure(t, send(t, server.URL, hello), false, "Greylisted")
	server.FailNext(550, "No such user, "+password)
	wantFailure(t, send(t, server.URL, hello), true, "No such user, [hidden]")
	wantFailure(t, send(t, strings.Replace(server.URL, "me:", "you:", 1), hello), true, "535")
	base, _, _ := strings.Cut(server.URL, "?")
	wantFailure(t, send(t, base+"?tls=required", hello), false, "certificate")
	wantFailure(t, send(t, base, hello), true, "tls=required")

	plain := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	wantFailure(t, send(t, plain.URL+"?tls=required", hello), false, "does not support STARTTLS")
	if n := len(server.Messages(t)) + len(plain.Messages(t)); n != 0 {
		t.Errorf("%d messages got through", n)
	}
}

func TestUnicodeMailboxNeedsSMTPUTF8(t *testing.T) {
	msg := mail.Message{To: "josé@example.com", Subject: "Hola", Text: "Hola"}
	wantFailure(t, send(t, mailtest.NewSMTP(t, mailtest.SMTPOptions{}).URL, msg), true, "SMTPUTF8")
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{UTF8: true})
	if err := send(t, server.URL, msg); err != nil {
		t.Fatal(err)
	}
	server.Next(t, msg.To)
}

func TestCancellingHangsUpOnASilentServer(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	transport := must(mail.Open(mail.Config{URL: "smtp://" + listener.Addr().String(), From: mailtest.Sender}))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- transport.Send(ctx, hello) }()
	conn := must(listener.Accept())
	cancel()
	wantFailure(t, <-done, false, "canceled")
	if _, err := io.ReadAll(conn); err != nil {
		t.Errorf("want a closed connection, got %v", err)
	}
	for _, c := range []io.Closer{conn, listener} {
		if err := c.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestSendGridFailures(t *testing.T) {
	server := mailtest.NewSendGrid(t)
	for status, permanent := range map[int]bool{200: true, 400: true, 403: true, 413: true, 500: false, 503: false} {
		server.FailNext(status)
		wantFailure(t, send(t, server.URL, hello), permanent, "SendGrid answered")
	}
	wantFailure(t, send(t, strings.Replace(server.URL, "SG.", "SG.x", 1), hello), true, "401: The provided authorization")
	unverified := must(mail.Open(mail.Config{URL: server.URL, From: "other@example.com"}))
	wantFailure(t, unverified.Send(t.Context(), hello), true, "verified Sender")

	server.Limit(1, 10*time.Minute)
	if err := send(t, server.URL, hello); err != nil {
		t.Fatal(err)
	}
	err := send(t, server.URL, hello)
	wantFailure(t, err, false, "429")
	if wait := mail.RetryAfter(err); wait.Round(time.Minute) != 10*time.Minute || len(server.Messages(t)) != 1 {
		t.Errorf("got a wait of %s and %d messages", wait, len(server.Messages(t)))
	}
}
