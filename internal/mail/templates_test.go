package mail_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/mail"
)

func TestTemplatesSayEverythingAndKeepUsersTextAsText(t *testing.T) {
	const link, markup, expiry = "https://example.com/t0ken", "<b>Ann</b>", "2 March 2027 at 08:30 UTC"
	at := time.Date(2027, 3, 2, 9, 30, 0, 0, time.FixedZone("CET", 3600))
	templates := must(mail.LoadTemplates("", "Acme"))
	for _, c := range []struct {
		content mail.Content
		want    []string
	}{
		{mail.Invitation{
			Inviter: markup, Organization: "Globex", Teams: []mail.TeamRole{{Team: "Sales", Role: "editor"}}, Note: "Welcome", URL: link, ExpiresAt: at,
		}, []string{"Ann", "Globex", "Sales", "editor", "Welcome", link, expiry}},
		{mail.Verification{URL: link, ExpiresAt: at}, []string{link, expiry}},
		{mail.PasswordReset{URL: link, ExpiresAt: at}, []string{link, expiry}},
		{mail.SignupApproved{Name: markup, Organization: "Globex", URL: link}, []string{"Ann", "Globex", link}},
		{mail.SignupRejected{Name: "Bo", Reason: markup}, []string{"Bo", "Ann"}},
	} {
		msg := must(templates.Render("ann@example.com", c.content))
		for _, want := range append(c.want, "Acme") {
			if !strings.Contains(msg.Text, want) || !strings.Contains(msg.HTML, want) {
				t.Errorf("%T lacks %q", c.content, want)
			}
		}
		if msg.To != "ann@example.com" || msg.Subject == "" || strings.Contains(msg.HTML, markup) || strings.Contains(msg.Text, "&lt;") {
			t.Errorf("%T gave %+v", c.content, msg)
		}
	}
}

func override(t *testing.T, name, text string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestOverrideReplacesOnlyItsFile(t *testing.T) {
	reset := mail.PasswordReset{URL: "https://example.com/r"}
	dir := override(t, "password_reset.txt", "\ufeffSubject: Neues Passwort für {{product}}\r\n\r\nHier: {{.URL}}\r\n")
	msg := must(must(mail.LoadTemplates(dir, "")).Render("a@example.com", reset))
	if msg.Subject != "Neues Passwort für Rolecall" || msg.Text != "Hier: https://example.com/r\n" || !strings.Contains(msg.HTML, "Reset your password") {
		t.Errorf("got %+v", msg)
	}
	dir = override(t, "layout.html", `<main>{{template "body" .}}</main>{{define "button"}}<a class="own" href="{{.URL}}">go</a>{{end}}`)
	msg = must(must(mail.LoadTemplates(dir, "")).Render("a@example.com", reset))
	if !strings.HasPrefix(msg.HTML, "<main><h1") || !strings.Contains(msg.HTML, `class="own"`) {
		t.Errorf("got %s", msg.HTML)
	}
}

func TestBrokenOverrideFailsAtLoadNamingTheFile(t *testing.T) {
	for _, c := range [][2]string{
		{"invitation.txt", "Subject: Hi\n\n{{.URL"},
		{"invitation.txt", "Subject: Hi\n\n{{.URL}}{{if .Note}}{{.Nope}}{{end}}"},
		{"invitation.txt", "Subject: Hi\n\n{{.URL}}{{index .Teams 0}}"},
		{"invitation.txt", "{{.URL}}"},
		{"invitation.txt", "Subject: Gr\xfc\xdfe\n\n{{.URL}}"},
		{"verification.txt", "Subject: Hi\n\nNo link"},
		{"verification.html", "<p>No link</p>"},
		{"verification.html", `<a href="{{.URL}}`},
		{"signup_rejected.html", "{{.URL}}"},
		{"layout.html", "<p>No body</p>"},
		{"layout.html", "{{nope}}"},
		{"invite.html", "{{.URL}}"},
	} {
		if _, err := mail.LoadTemplates(override(t, c[0], c[1]), ""); err == nil || !strings.Contains(err.Error(), c[0]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
	if _, err := mail.LoadTemplates(filepath.Join(t.TempDir(), "absent"), ""); err == nil || !strings.Contains(err.Error(), "absent") {
		t.Errorf("a missing folder: got %v", err)
	}
}
