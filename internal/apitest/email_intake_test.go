package apitest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/emailagent"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/msgraph/msgraphtest"
)

func TestMailBecomesAnAnalyzedContractOnce(t *testing.T) {
	m := newMailroom(t, withPublicURL)
	old := msgraphtest.PDF("old.pdf")
	old.Age = time.Hour
	oldID := m.microsoft.Receive(m.inbox, old)
	sales := m.red.Team("Sales")
	m.owner.Must(configureAgentOp, agentSettings(sales, nil))
	m.owner.Must(enableAgentOp, apptest.Vars{"team": sales})
	m.start(apptest.Vars{"defaultChecklistId": newChecklist(m.owner, m.team, `{label: "On file", term: "file", op: IS_SET}`, liabilityRule)})

	mail := msgraphtest.PDF("Certificate.pdf")
	mail.Attachments = append([]msgraphtest.Attachment{
		{Name: "logo.png", ContentType: "image/png", Inline: true}, {Name: "banner.gif", Inline: true}, {Name: "smime.p7s"},
		{Name: "Forwarded", Kind: "item"}, {Name: "Shared.docx", Kind: "reference"},
		{Name: "Scan.jpg", ContentType: "image/jpeg"}, {Name: "Inline.pdf", Inline: true},
	}, mail.Attachments...)
	id := m.microsoft.Receive(m.inbox, mail)
	for _, announced := range []string{id, id, oldID, id} {
		m.microsoft.Announce(m.inbox, announced)
		m.app.Drain()
	}

	m.wantContracts("Certificate", "Inline", "Scan")
	got := teamFields(m.red.Member("VIEWER", m.team).Client, m.team, `contracts(first: 1) { nodes `+contractFields+` }`).Get("contracts.nodes.0")
	got.Want("contactEmail", "priya@northwind.example")
	got.Want("counterparty", "Northwind Freight")
	got.Want("status", "NEEDS_REVIEW")
	got.Want("findings.*.outcome", []string{"PASSED", "UNKNOWN"})
	if r := m.app.Anonymous.Get(strings.TrimPrefix(got.Str("file.url"), msgraphtest.PublicURL)); r.Body != "%PDF Certificate.pdf" {
		t.Errorf("the file is %d %.80q", r.Status, r.Body)
	}
	teamFields(m.owner, sales, `contractStats { total }`).Want("contractStats.total", 0)
	m.agent().Want("lastError", nil)
	m.wantCalls("/token", 2) // Each enabling gets a token, and nothing else does.
	if events := teamFields(m.owner, m.team, `activity { nodes { details } }`).String(); strings.Contains(strings.ToLower(events), "northwind") {
		t.Errorf("the audit log names the sender: %s", events)
	}
}

func TestPollingAloneGetsThroughPagesThrottlingAndLostTokens(t *testing.T) {
	m := newMailroom(t).start(nil)
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		m.receive(name + ".pdf")
	}
	m.microsoft.Inject(msgraphtest.Fault{Match: "/$value", Times: 1, Status: http.StatusTooManyRequests, RetryAfter: time.Hour})
	m.pollAfter(0)
	m.pollAfter(59 * time.Minute)
	m.wantContracts()
	m.wantTrouble("pause of 1h")
	m.pollAfter(2 * time.Minute)
	m.wantContracts("a", "b", "c", "d", "e")

	m.microsoft.ForgetDeltaTokens(m.inbox)
	m.microsoft.RevokeTokens()
	m.receive("f.pdf")
	m.pollAfter(time.Minute)
	m.wantContracts("a", "b", "c", "d", "e", "f")
	m.agent().Want("lastError", nil)
	m.agent().Want("subscriptionExpiresAt", nil)
	m.wantCalls("/subscriptions", 0)
}

func TestSubscriptionIsRenewedAndReplaced(t *testing.T) {
	m := newMailroom(t, withPublicURL)
	// The first subscription is made, but its answer is lost.
	m.microsoft.Inject(msgraphtest.Fault{Match: "POST /v1.0/subscriptions", Times: 1, Hang: func() {}})
	m.start(nil).pollAfter(time.Minute)
	m.wantCalls("DELETE", 1)
	first := m.agent().Str("subscriptionExpiresAt")

	m.pollAfter(time.Hour)
	m.wantCalls("PATCH", 0)
	m.pollAfter(48 * time.Hour)
	if renewed := m.agent().Str("subscriptionExpiresAt"); renewed <= first {
		t.Errorf("the subscription ends at %s, and did at %s", renewed, first)
	}
	m.microsoft.Lifecycle(m.inbox, "reauthorizationRequired")
	m.app.Drain()
	m.wantCalls("PATCH", 2)

	for _, event := range []string{"missed", "subscriptionRemoved"} {
		m.receive(event + ".pdf")
		m.microsoft.Lifecycle(m.inbox, event)
		m.app.Drain()
	}
	m.wantContracts("missed", "subscriptionRemoved")
	m.microsoft.Announce(m.inbox, m.receive("announced.pdf"))
	m.app.Drain()

	m.receive("while down.pdf")
	m.pollAfter(100 * time.Hour)
	m.microsoft.Announce(m.inbox, m.receive("back.pdf"))
	m.app.Drain()
	m.wantContracts("announced", "back", "missed", "subscriptionRemoved", "while down")
	m.agent().Want("lastError", nil)
}

func TestNotificationWithoutTheClientStateChangesNothing(t *testing.T) {
	m := newMailroom(t, withPublicURL).start(nil)
	id, path := m.receive("a.pdf"), emailagent.Route+m.agent().Str("id")
	for body, status := range map[string]int{
		`{"value": [{"clientState": "wrong", "resourceData": {"id": "` + id + `"}}, {"lifecycleEvent": "missed"}]}`: http.StatusAccepted,
		`{"value": `: http.StatusBadRequest,
	} {
		if r, err := m.app.Anonymous.Send(http.MethodPost, path, "application/json", strings.NewReader(body)); err != nil || r.Status != status {
			t.Errorf("%s got %d, %v", body, r.Status, err)
		}
	}
	m.app.Drain()
	m.wantContracts()
}

func TestOneBadMailDoesNotBlockTheInbox(t *testing.T) {
	m := newMailroom(t).start(nil)
	m.microsoft.Inject(msgraphtest.Fault{Match: m.receive("a.pdf", "b.pdf") + "/attachments/file0", Times: 2, Status: http.StatusInternalServerError})
	m.microsoft.Receive(m.inbox, msgraphtest.Mail{From: "not an address", FromName: "a\nb", Attachments: []msgraphtest.Attachment{{Name: ".pdf"}}})
	m.pollAfter(0)
	m.wantContracts("Untitled", "b")
	m.wantTrouble("tried again")
	m.pollAfter(time.Hour)
	m.pollAfter(time.Hour)
	m.wantContracts("Untitled", "a", "b")
	m.agent().Want("lastError", nil)

	huge := msgraphtest.PDF("huge.pdf", "c.pdf")
	huge.Attachments[0].Content = strings.Repeat("x", files.MaxBytes+1)
	id := m.microsoft.Receive(m.inbox, huge)
	m.pollAfter(0)
	m.pollAfter(24 * time.Hour)
	m.wantContracts("Untitled", "a", "b", "c")
	m.wantTrouble("at most 32 MiB")
	m.wantCalls(id+"/attachments/file0", 1)
}

func TestMailThatIsAlwaysThrottledDoesNotBlockTheInbox(t *testing.T) {
	m := newMailroom(t).start(apptest.Vars{"reminderDays": []int{7}})
	newContract(m.owner, m.team, apptest.Vars{"contactEmail": "ann@example.com", "expiresOn": dayIn(m.app, 7)})
	m.microsoft.Inject(msgraphtest.Fault{Match: m.receive("a.pdf") + "/attachments", Times: 8, Status: http.StatusServiceUnavailable, RetryAfter: time.Minute})
	m.pollAfter(0)
	m.receive("b.pdf")
	for range 4 {
		m.pollAfter(61 * time.Second)
	}
	m.wantContracts("Lease", "b")
	m.wantCalls("/sendMail", 1)
}

func TestMailIsKeptWhileItsWholeMailboxIsMissing(t *testing.T) {
	m := newMailroom(t, withPublicURL).start(nil)
	const visits = 4
	m.microsoft.Inject(msgraphtest.Fault{Match: "/users/", Times: 2 * visits, Status: http.StatusNotFound})
	m.microsoft.Announce(m.inbox, m.receive("a.pdf"))
	m.app.Drain()
	for range visits + 1 {
		m.pollAfter(time.Hour)
	}
	m.wantContracts("a")
}

func TestSubscriptionFollowsThePublicURL(t *testing.T) {
	m := newMailroom(t, withPublicURL).start(nil)
	m.app.EmailAgents.NotifyURL = strings.Replace(m.app.EmailAgents.NotifyURL, emailagent.Route, "/moved"+emailagent.Route, 1)
	moved := httptest.NewServer(http.StripPrefix("/moved", m.app.Handler()))
	defer moved.Close()
	m.microsoft.Forward(moved.URL, m.app.Clock.Now)

	m.pollAfter(48 * time.Hour)
	m.microsoft.Announce(m.inbox, m.receive("a.pdf"))
	m.app.Drain()
	m.wantContracts("a")
}

func TestPagingLinksToAnotherHostAreRefused(t *testing.T) {
	m := newMailroom(t).start(nil)
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the link was followed") }))
	defer elsewhere.Close()
	m.receive("a.pdf")
	for _, call := range []string{"/delta", "/attachments"} {
		m.microsoft.Inject(msgraphtest.Fault{Match: call, Times: 1, Body: `{"value": [], "@odata.nextLink": "` + elsewhere.URL + `/v1.0/next"}`})
		m.pollAfter(0)
		m.wantTrouble("led away from Microsoft Graph")
	}
	m.pollAfter(time.Hour)
	m.wantContracts("a")
}

func TestReplicasShareAnInbox(t *testing.T) {
	m := newMailroom(t, withPublicURL).start(apptest.Vars{"reminderDays": []int{7}})
	other := m.app.Replica()
	other.StartJobs()
	newContract(m.owner, m.team, apptest.Vars{"contactEmail": "ann@example.com", "expiresOn": dayIn(m.app, 7)})
	titles := []string{"Lease"}
	var arrivals sync.WaitGroup
	for i := range 8 {
		titles = append(titles, fmt.Sprint("mail ", i))
		arrivals.Go(func() {
			id := m.receive(fmt.Sprint("mail ", i, ".pdf"))
			m.microsoft.Announce(m.inbox, id)
			if err := other.EmailAgents.Poll(t.Context()); err != nil {
				t.Error(err)
			}
			m.microsoft.Announce(m.inbox, id)
		})
	}
	arrivals.Wait()
	m.app.Drain()
	m.wantContracts(titles...)
	m.wantCalls("/$value", 8)
	m.wantCalls("/sendMail", 1)
}
