package apitest

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/msgraph/msgraphtest"
)

const (
	agentFields      = `{ id enabled inboxEmail lastError lastSyncedAt subscriptionExpiresAt reminderDays defaultChecklist { name } }`
	configureAgentOp = `mutation($input: EmailAgentInput!) { configureEmailAgent(input: $input) ` + agentFields + ` }`
	enableAgentOp    = `mutation($team: ID!) { enableEmailAgent(teamId: $team) { enabled } }`
	disableAgentOp   = `mutation($team: ID!) { disableEmailAgent(teamId: $team) { enabled } }`

	withPublicURL = "--public-url=" + msgraphtest.PublicURL
)

func inboxOf(team uuid.UUID) string { return team.String() + "@" + msgraphtest.Domain }

func agentSettings(team uuid.UUID, changes apptest.Vars) apptest.Vars {
	return inputOf(apptest.Vars{
		"teamId": team, "inboxEmail": inboxOf(team), "tenantId": msgraphtest.TenantID, "clientId": msgraphtest.ClientID, "clientSecret": msgraphtest.Secret,
	}, changes)
}

// mailroom is a team with an inbox at the stand-in for Microsoft.
type mailroom struct {
	*testing.T
	app       *apptest.App
	microsoft *msgraphtest.Server
	red       *apptest.Org
	owner     *apptest.Client
	team      uuid.UUID
	inbox     string
}

func newMailroom(t *testing.T, flags ...string) *mailroom {
	t.Parallel()
	microsoft := msgraphtest.New(t)
	app := apptest.New(t, append(microsoft.Flags(), append(flags, "--email-agent-poll=12h")...)...)
	atMorning(app)
	microsoft.Forward(app.Anonymous.URL, app.Clock.Now)
	red := app.Org("red", "contracts")
	team := red.Team("Legal")
	return &mailroom{t, app, microsoft, red, red.Owner.Client, team, inboxOf(team)}
}

func (m *mailroom) configure(changes apptest.Vars) (apptest.Value, error) {
	return m.owner.Do(configureAgentOp, agentSettings(m.team, changes))
}

func (m *mailroom) do(op string) error {
	_, err := m.owner.Do(op, apptest.Vars{"team": m.team})
	return err
}

// start configures and enables the agent, and lets it make its first visit.
func (m *mailroom) start(changes apptest.Vars) *mailroom {
	m.Helper()
	m.owner.Must(configureAgentOp, agentSettings(m.team, changes))
	m.owner.Must(enableAgentOp, apptest.Vars{"team": m.team})
	m.app.Drain()
	return m
}

// pollAfter moves the clock, and lets the agent make a visit.
func (m *mailroom) pollAfter(d time.Duration) {
	m.Helper()
	m.app.Clock.Advance(d)
	wantDone(m.T, m.app.EmailAgents.Poll(m.Context()))
	m.app.Drain()
}

func (m *mailroom) receive(documents ...string) string {
	return m.microsoft.Receive(m.inbox, msgraphtest.PDF(documents...))
}

func (m *mailroom) agent() apptest.Value {
	return teamFields(m.owner, m.team, "emailAgent "+agentFields).Get("emailAgent")
}

func (m *mailroom) wantContracts(titles ...string) {
	m.Helper()
	got := teamFields(m.owner, m.team, `contracts { nodes { title } }`).Strings("contracts.nodes.*.title")
	if slices.Sort(got); !slices.Equal(got, titles) {
		m.Errorf("the contracts are %q, want %q. The agent: %v", got, titles, m.agent())
	}
}

func (m *mailroom) wantTrouble(text string) {
	m.Helper()
	if got := m.agent().Get("lastError").String(); !strings.Contains(got, text) {
		m.Errorf("lastError is %s, want %q in it", got, text)
	}
}

func (m *mailroom) wantCalls(match string, want int) {
	m.Helper()
	if got := m.microsoft.Calls(match); got != want {
		m.Errorf("%d calls to %s, want %d", got, match, want)
	}
}

func TestEnablingAnEmailAgentProvesItsCredentials(t *testing.T) {
	m := newMailroom(t)
	apptest.WantReason(t, m.do(enableAgentOp), "CONFLICT", "NOT_CONFIGURED")
	for plain, changes := range map[string]apptest.Vars{
		"refused the client secret": {"clientSecret": "wrong-value"}, "no such tenant": {"tenantId": "other.example"},
		"no app registration": {"clientId": uuid.NewString()}, "no such mailbox": {"inboxEmail": "nobody@example.com"},
		"Mail.Read": {},
	} {
		if len(changes) == 0 {
			m.microsoft.Inject(msgraphtest.Fault{Match: "/delta", Times: 1, Status: http.StatusForbidden})
		}
		m.owner.Must(configureAgentOp, agentSettings(m.team, changes)).Want("configureEmailAgent.enabled", false)
		if e := apptest.WantReason(t, m.do(enableAgentOp), "CONFLICT", "MICROSOFT_REFUSED"); !strings.Contains(e.Message, plain) {
			t.Errorf("got %q, want %q in it", e.Message, plain)
		}
		m.agent().Want("enabled", false)
	}

	m.start(apptest.Vars{"reminderDays": []int{7, 30, 7}})
	m.owner.Must(configureAgentOp, agentSettings(m.team, apptest.Vars{"clientSecret": nil}))
	m.agent().Want("enabled", true)
	m.agent().Want("reminderDays", []int{30, 7})
	if stored := strings.Join(m.app.Snapshot(), "\n") + m.app.Logged(); strings.Contains(stored, msgraphtest.Secret) {
		t.Error("the client secret is stored or logged in the clear")
	}

	for _, changes := range []apptest.Vars{
		{"inboxEmail": "ceo@" + msgraphtest.Domain, "clientSecret": nil}, {"tenantId": "a/b"}, {"reminderDays": []int{-1}}, {"reminderDays": []int{366}},
	} {
		_, err := m.configure(changes)
		apptest.WantCode(t, err, "BAD_USER_INPUT")
	}
	m.owner.Must(configureAgentOp, agentSettings(m.team, apptest.Vars{"inboxEmail": "other@" + msgraphtest.Domain})).Want("configureEmailAgent.enabled", false)
}

func TestAnInboxServesOneEmailAgent(t *testing.T) {
	m := newMailroom(t)
	same := apptest.Vars{"inboxEmail": strings.ToUpper(m.inbox)}
	blue := m.app.Org("blue")
	blue.Owner.Must(configureAgentOp, agentSettings(blue.Root, same))
	m.start(nil)

	_, err := m.owner.Do(configureAgentOp, agentSettings(m.red.Team("Sales"), same))
	apptest.WantReason(t, err, "CONFLICT", "INBOX_TAKEN")
	_, err = blue.Owner.Do(enableAgentOp, apptest.Vars{"team": blue.Root})
	apptest.WantReason(t, err, "CONFLICT", "INBOX_TAKEN")
}

func TestEmailAgentStopsWhenDisabledOrArchivedAndCatchesUp(t *testing.T) {
	m := newMailroom(t, withPublicURL).start(nil)
	wantStopped := func(document string) {
		t.Helper()
		m.receive(document)
		m.pollAfter(time.Minute)
		calls := m.microsoft.Calls("")
		m.pollAfter(time.Minute)
		m.wantCalls("", calls)
		if m.microsoft.Subscribed(m.inbox) {
			t.Error("the subscription is still there")
		}
	}
	wantDone(t, m.do(disableAgentOp))
	wantStopped("a.pdf")
	m.wantContracts()
	wantDone(t, m.do(enableAgentOp))
	m.app.Drain()
	m.wantContracts("a")

	wantDone(t, m.do(`mutation($team: ID!) { archiveTeam(teamId: $team) }`))
	wantStopped("b.pdf")
	wantDone(t, m.do(`mutation($team: ID!) { restoreTeam(teamId: $team) { id } }`))
	m.wantContracts("a")
	m.agent().Want("enabled", false)
	m.wantTrouble("team was archived")

	m.start(nil).wantContracts("a", "b")
	m.owner.Must(`mutation($id: ID!) { archiveOrganization(organizationId: $id) }`, apptest.Vars{"id": m.red.ID})
	wantStopped("c.pdf")
}

func TestRemindersAreMailedOnceOnEachOfTheirDays(t *testing.T) {
	const day = 24 * time.Hour
	m := newMailroom(t).start(apptest.Vars{"reminderDays": []int{30, 7, 0}})
	add := func(team uuid.UUID, contact string, days int) uuid.UUID {
		return newContract(m.owner, team, apptest.Vars{"contactEmail": contact, "expiresOn": dayIn(m.app, days)})
	}
	var seen int
	wantMailed := func(after time.Duration, want ...string) {
		t.Helper()
		m.pollAfter(after)
		var got []string
		for _, sent := range m.microsoft.Sent(m.inbox)[seen:] {
			got, seen = append(got, sent.To), seen+1
		}
		if !slices.Equal(got, want) {
			t.Errorf("on %s, reminders went to %q, want %q", dayIn(m.app, 0), got, want)
		}
	}
	expires := dayIn(m.app, 30)
	add(m.team, "ann@example.com", 30)
	add(m.team, "bob@example.com", 29)
	add(m.team, "", 30)
	add(m.red.Root, "other-team@example.com", 30)
	m.owner.Must(`mutation($id: ID!) { archiveContract(contractId: $id) }`, apptest.Vars{"id": add(m.team, "archived@example.com", 30)})

	m.microsoft.Inject(msgraphtest.Fault{Match: "/sendMail", Times: 1, Status: http.StatusForbidden})
	wantMailed(0)
	m.wantTrouble("Mail.Send")
	wantMailed(time.Minute, "ann@example.com")
	if got := m.microsoft.Sent(m.inbox)[0].Subject; got != "Reminder: Lease expires on "+expires {
		t.Errorf("the subject is %q", got)
	}
	wantMailed(time.Minute)
	wantMailed(day)
	wantMailed(23*day, "ann@example.com", "bob@example.com")

	m.microsoft.Inject(msgraphtest.Fault{Match: "/sendMail", Times: 1, Hang: func() {}})
	wantMailed(5*day, "bob@example.com")
	wantMailed(time.Minute)
	m.wantTrouble("may not have been sent")
	wantMailed(day, "ann@example.com")
	m.agent().Want("lastError", nil)
	wantMailed(day)
}

func TestRemindersOutlastAnOutage(t *testing.T) {
	m := newMailroom(t).start(apptest.Vars{"reminderDays": []int{7}})
	for range 3 {
		newContract(m.owner, m.team, apptest.Vars{"contactEmail": "ann@example.com", "expiresOn": dayIn(m.app, 7)})
	}
	m.microsoft.Inject(msgraphtest.Fault{Match: "/delta", Times: 1, Status: http.StatusBadGateway})
	m.microsoft.Inject(msgraphtest.Fault{Match: "/sendMail", Times: 1, Status: http.StatusBadGateway})
	for _, calls := range []int{0, 1, 3} {
		m.pollAfter(time.Minute)
		m.wantCalls("/sendMail", calls)
	}
}

func TestRestoredTeamDoesNotLockTheNextUserOfItsInboxOut(t *testing.T) {
	m := newMailroom(t).start(nil)
	wantDone(t, m.do(`mutation($team: ID!) { archiveTeam(teamId: $team) }`))
	m.pollAfter(time.Minute)
	sales := m.red.Team("Sales")
	settings := agentSettings(sales, apptest.Vars{"inboxEmail": m.inbox})
	m.owner.Must(configureAgentOp, settings)
	m.owner.Must(enableAgentOp, apptest.Vars{"team": sales})
	wantDone(t, m.do(`mutation($team: ID!) { restoreTeam(teamId: $team) { id } }`))

	m.owner.Must(configureAgentOp, settings).Want("configureEmailAgent.enabled", true)
	apptest.WantReason(t, m.do(enableAgentOp), "CONFLICT", "INBOX_TAKEN")
}
