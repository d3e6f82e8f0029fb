package apitest

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/mail/mailtest"
)

func deliveryOf(o *apptest.Org) apptest.Value {
	return o.Owner.Must(`query($id: ID!) { team(id: $id) { invitations { nodes { delivery deliveredAt deliveryError } } } }`,
		apptest.Vars{"id": o.Root}).Get("team.invitations.nodes.0")
}

func TestInvitationGoesThroughSMTPToAWorkingMembership(t *testing.T) {
	t.Parallel()
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{TLS: mailtest.StartTLS, User: "relay", Password: "hunter2"})
	app := apptest.New(t, "--mail-url="+server.URL, "--mail-from="+mailtest.Sender)
	red := app.Org("red")
	legal := red.Team("<b>Legal</b>")
	invitation := inviting(red, "ann@example.com", "viewer", "EMAIL", legal)
	invitation["input"].(apptest.Vars)["message"] = "See you on Monday"

	sent := red.Owner.Must(inviteOp, invitation)
	queued := strings.Join(app.Snapshot(), "\n")
	app.Drain()
	mail := server.Next(t, "ann@example.com")
	token := path.Base(mail.Link(t, app.URL("/invite/")))
	joined := app.Anonymous.Must(enrolOp, enrolling("ann@example.com", apptest.Vars{"token": token}))

	if !sent.IsNull("sent.token") || !sent.IsNull("sent.url") || strings.Contains(queued+app.Logged(), token) {
		t.Error("the token is somewhere other than in the mail")
	}
	for _, want := range []string{"red-owner invited you", "<b>Legal</b>, as viewer", "See you on Monday", " UTC"} {
		if !strings.Contains(mail.Text, want) || strings.Contains(mail.HTML, "<b>") {
			t.Errorf("want %q in the text, and no markup of a user's in the HTML:\n%s", want, mail.Text)
		}
	}
	joined.Want("signUp.session.user.emailVerified", true)
	if !app.Bearer(joined.Str("signUp.session.accessToken")).Can(legal, "contract:view") {
		t.Error("ann has not joined")
	}
}

func TestAcceptingAMailedInvitationVerifiesTheAddress(t *testing.T) {
	t.Parallel()
	const verified = `{ viewer { user { emailVerified } } }`
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	ann := app.Bearer(app.Anonymous.Must(enrolOp, enrolling("ann@example.com", nil)).Str("signUp.session.accessToken"))
	app.Mail("ann@example.com") // Her verification, which she ignores.
	_, byLink := linkTo(red, "ann@example.com")
	blue.Owner.Must(inviteOp, inviting(blue, "ann@example.com", "viewer", "EMAIL"))

	ann.Must(acceptOp, byLink)
	ann.Must(verified).Want("viewer.user.emailVerified", false)
	ann.Must(acceptOp, mailedToken(app, "ann@example.com"))

	ann.Must(verified).Want("viewer.user.emailVerified", true)
}

func TestAFailedDeliveryShowsOnTheInvitationUntilItIsResent(t *testing.T) {
	t.Parallel()
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	server.FailNext(550, "relay.internal knows no such user")
	app := apptest.New(t, "--mail-url="+server.URL, "--mail-from="+mailtest.Sender)
	red := app.Org("red")
	id := red.Owner.Must(inviteOp, inviting(red, "ann@example.com", "viewer", "EMAIL")).ID("sent.invitation.id")

	app.Drain()

	failed := deliveryOf(red)
	if text := failed.Str("deliveryError"); !strings.Contains(text, "refused") || strings.Contains(text, "relay.internal") || !failed.IsNull("deliveredAt") {
		t.Errorf("the delivery is %v", failed)
	}
	if !strings.Contains(app.Logged(), "knows no such user") {
		t.Error("the log lacks the mail server's reason")
	}
	red.Owner.Must(resendOp, apptest.Vars{"id": id})
	app.Drain()
	if sent := deliveryOf(red); !sent.IsNull("deliveryError") || sent.IsNull("deliveredAt") || len(server.Messages(t)) != 1 {
		t.Errorf("after resending, the delivery is %v", sent)
	}
}

func TestInvitationOutlastsAnOutageAtSendGrid(t *testing.T) {
	t.Parallel()
	server := mailtest.NewSendGrid(t)
	server.FailNext(500)
	app := apptest.New(t, "--mail-url="+server.URL, "--mail-from="+mailtest.Sender)
	red := app.Org("red")
	red.Owner.Must(inviteOp, inviting(red, "ann@example.com", "viewer", "EMAIL"))

	app.Drain()

	if sent := deliveryOf(red); !sent.IsNull("deliveryError") || sent.IsNull("deliveredAt") || len(server.Messages(t)) != 1 {
		t.Errorf("the delivery is %v", sent)
	}
}

func TestMailWhoseLinkIsDeadIsNotSent(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	for i, op := range []string{resendOp, revokeOp} {
		sent := red.Owner.Must(inviteOp, inviting(red, fmt.Sprintf("p%d@example.com", i), "viewer", "EMAIL"))
		red.Owner.Must(op, apptest.Vars{"id": sent.ID("sent.invitation.id")})
	}

	app.Drain()

	app.Anonymous.Must(previewOp, mailedToken(app, "p0@example.com")).Want("invitation.status", "PENDING")
	if n := len(app.Inbox.Messages(t)); n != 1 {
		t.Errorf("%d messages were sent", n)
	}
}

func TestOperatorChoosesTheMailsWordsAndWhereItLeads(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	wantDone(t, os.WriteFile(filepath.Join(dir, "invitation.txt"), []byte("Subject: {{product}}: {{.Organization}}\n\n{{.URL}}"), 0o600))
	app := apptest.New(t, "--mail-templates="+dir, "--product-name=Acme", "--app-url=https://app.example.com/join/")
	red := app.Org("red")

	red.Owner.Must(inviteOp, inviting(red, "ann@example.com", "viewer", "EMAIL"))

	if mail := app.Mail("ann@example.com"); mail.Subject != "Acme: red" || !strings.HasPrefix(mail.Link(t, "/invite/"), "https://app.example.com/join/invite/") {
		t.Errorf("got %q: %s", mail.Subject, mail.Text)
	}
}
