//go:build unix

package binarytest

import (
	"net/http"
	"syscall"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/msgraph/msgraphtest"
)

func TestKillWhileTakingInMailLosesAndRepeatsNoContract(t *testing.T) {
	t.Parallel()
	const inbox = "legal@" + msgraphtest.Domain
	microsoft := msgraphtest.New(t)
	s := newSite(t).with("ROLECALL_PUBLIC_URL=" + msgraphtest.PublicURL)
	first := s.serve(microsoft.Flags()...)
	microsoft.Forward(first.URL, time.Now)
	owner := first.logIn(superuser, password)
	team := owner.createTenant().legal
	list := owner.Must(`mutation($team: ID!) { createChecklist(teamId: $team, name: "Basics", items: [{label: "On file", term: "file", op: IS_SET}]) { id } }`, vars{"team": team})
	owner.Must(`mutation($team: ID!, $input: EmailAgentInput!) { configureEmailAgent(input: $input) { id } enableEmailAgent(teamId: $team) { id } }`,
		vars{"team": team, "input": vars{
			"teamId": team, "inboxEmail": inbox, "defaultChecklistId": list.ID("createChecklist.id"),
			"tenantId": msgraphtest.TenantID, "clientId": msgraphtest.ClientID, "clientSecret": msgraphtest.Secret,
		}})
	eventually(t, "it subscribes", func() bool { return microsoft.Subscribed(inbox) })

	// The kill comes between a mail's first document and its second.
	microsoft.Inject(msgraphtest.Fault{Match: "/file1/$value", Times: 1, Hang: func() { _ = first.cmd.Process.Signal(syscall.SIGKILL); <-first.exited }})
	microsoft.Announce(inbox, microsoft.Receive(inbox, msgraphtest.PDF("a.pdf", "b.pdf")))
	eventually(t, "it is killed", first.hasExited)
	microsoft.Receive(inbox, msgraphtest.PDF("c.pdf"))
	microsoft.ForgetDeltaTokens(inbox)
	microsoft.Inject(msgraphtest.Fault{Match: "/delta", Times: 1, Status: http.StatusTooManyRequests, RetryAfter: time.Second})

	owner = s.serve(microsoft.Flags()...).logIn(superuser, password)
	const dashboard = `query($team: ID!) { team(id: $team) { contracts { nodes { title status } } } }`
	eventually(t, "the last mail is in", func() bool {
		time.Sleep(200 * time.Millisecond)
		return len(owner.Must(dashboard, vars{"team": team}).List("team.contracts.nodes")) >= 3
	})
	got := owner.Must(dashboard, vars{"team": team})
	got.Want("team.contracts.nodes.*.title", []string{"c", "b", "a"})
	got.Want("team.contracts.nodes.*.status", []string{"COMPLIANT", "COMPLIANT", "COMPLIANT"})
}
