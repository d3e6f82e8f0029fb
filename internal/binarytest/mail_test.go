//go:build unix

package binarytest

import (
	"net"
	"path"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/mail/mailtest"
)

func TestKillBetweenCommitAndSendLosesNoMail(t *testing.T) {
	t.Parallel()
	// This mail server never greets, so the kill finds some mail being sent and the rest still queued.
	silent, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	defer silent.Close()
	must(t, silent.SetDeadline(time.Now().Add(patience)))
	s := newSite(t).with("ROLECALL_MAIL_FROM=" + mailtest.Sender)
	first := s.with("ROLECALL_MAIL_URL=smtp://" + silent.Addr().String()).serve()
	owner := first.logIn(superuser, password)
	acme := owner.createTenant()
	addresses := strings.Fields("a@example.com b@example.com c@example.com d@example.com e@example.com f@example.com")
	owner.Must(`mutation($team: ID!, $role: ID!, $text: String) { inviteMany(input: {teamId: $team, roleId: $role, text: $text}) { line } }`,
		vars{"team": acme.legal, "role": acme.viewerRole, "text": strings.Join(addresses, ",")})
	sending, err := silent.Accept()
	must(t, err)
	defer sending.Close()

	first.signal(syscall.SIGKILL)
	<-first.exited
	relay := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	second := s.with("ROLECALL_MAIL_URL=" + relay.URL).serve()

	for _, address := range addresses {
		token := path.Base(relay.Next(t, address).Link(t, "/invite/"))
		second.Must(`query($token: String!) { invitation(token: $token) { status } }`, vars{"token": token}).Want("invitation.status", "PENDING")
	}
	if second.stop(); len(relay.Messages(t)) != len(addresses) {
		t.Errorf("%d messages arrived for %d invitations", len(relay.Messages(t)), len(addresses))
	}
}
