package account_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/mail/mailtest"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/outbox"
	"github.com/rolecall-server/rolecall/internal/password"
	"github.com/rolecall-server/rolecall/internal/peer"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
	"github.com/rolecall-server/rolecall/internal/token"
)

const (
	ann, bob = "ann@example.com", "bob@example.com"
	pass     = "correct horse"
	newPass  = "battery staple"
)

var blueprints = sync.OnceValue(func() *blueprint.Library { return must(blueprint.Load("")) })

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

type fixture struct {
	*testing.T
	*account.Service
	ctx        context.Context
	clock      *storetest.Clock
	options    store.Options
	statements atomic.Int64
	inbox      *mailtest.Inbox
	sendMail   func()
}

func newFixture(t *testing.T) *fixture {
	t.Parallel()
	f := &fixture{T: t, ctx: t.Context(), clock: &storetest.Clock{}, options: storetest.Options(t)}
	f.options.Clock, f.options.OnStatement = f.clock.Now, func(string) { f.statements.Add(1) }
	f.Service = f.replica()
	f.ok(f.Invites.Orgs.SyncCatalogue(f.ctx))

	dir, log := t.TempDir(), slog.New(slog.DiscardHandler)
	f.inbox, f.Outbox = mailtest.Folder(dir), outbox.New(f.Store, must(mail.LoadTemplates("", "")), must(mail.Open(mail.Config{Dir: dir})), log)
	f.Invites.MailThrough(f.Outbox)
	f.sendMail = func() {
		runner := jobs.New(f.Store, jobs.Options{Logger: log, Quick: true})
		f.Outbox.Register(runner)
		f.ok(runner.Start(f.ctx))
		f.ok(runner.Drain(f.ctx))
		f.ok(runner.Stop(f.ctx))
	}
	return f
}

// replica is another server on the same database.
func (f *fixture) replica() *account.Service {
	st := storetest.Open(f.T, f.options)
	invites := &invite.Service{Orgs: &org.Service{Store: st, Blueprints: blueprints()}, TTL: 48 * time.Hour, LinkBase: "https://app.example.com/invite/"}
	return &account.Service{
		Store: st, Checker: authz.New(st), Invites: invites, Passwords: password.New(password.Cheap),
		Tokens: must(token.New(token.Options{Keys: st.Keys.Signing, Now: st.Now})), LinkBase: "https://app.example.com",
	}
}

func (f *fixture) ok(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// want takes the error's reason or, if it has none, its code.
func (f *fixture) want(err error, want string) {
	f.Helper()
	if got := outcome(err); got != want {
		f.Fatalf("got %s (%v), want %s", got, err, want)
	}
}

func outcome(err error) string {
	e := fault.As(err)
	switch {
	case err == nil:
		return "OK"
	case e == nil:
		return err.Error()
	case e.Extensions["reason"] != nil:
		return e.Extensions["reason"].(string)
	}
	return string(e.Code)
}

// refused also requires that the database stays as it was.
func (f *fixture) refused(want string, act func() error) {
	f.Helper()
	before := storetest.Snapshot(f.T, f.Store)
	f.want(act(), want)
	if diff := cmp.Diff(before, storetest.Snapshot(f.T, f.Store)); diff != "" {
		f.Fatalf("the refusal changed the database:\n%s", diff)
	}
}

func (f *fixture) trySignUp(email, plain, invitationToken string) (*account.SignUpResult, error) {
	return f.SignUp(f.ctx, account.SignUpInput{Email: email, Name: "Someone", Password: plain, InvitationToken: invitationToken})
}

func (f *fixture) signUp(email string) *account.Session {
	return must(f.trySignUp(email, pass, "")).Session
}

func (f *fixture) logIn(email, plain string) error { return errOf(f.LogIn(f.ctx, email, plain)) }

func (f *fixture) use(s *account.Session) error { return errOf(f.Authenticate(f.ctx, s.AccessToken)) }

func (f *fixture) superuser(email string) store.Actor {
	return store.As(must(f.MakeSuperuser(f.ctx, email, "", pass)).ID)
}

func (f *fixture) verified(u *ent.User) bool {
	return must(f.Store.DB.User.Get(f.ctx, u.ID)).EmailVerified
}

// orgFor creates an organization that waits for whoever proves the address.
func (f *fixture) orgFor(email string) *ent.Organization {
	return must(f.Invites.Orgs.Create(f.ctx, store.Operator, org.NewOrganization{Name: "Acme", OwnerEmail: email}))
}

func (f *fixture) can(u *ent.User, teamID uuid.UUID, code string) bool {
	view := must(f.Checker.View(f.ctx, authz.Scope{UserID: u.ID, TeamID: teamID}))
	return view.Holds(view.Team(teamID), code)
}

// invite returns the token of an invitation to view a new organization, and that organization's root team.
func (f *fixture) invite(email string, delivery invitation.Delivery) (string, uuid.UUID) {
	o := f.orgFor("owner@example.com")
	m := access.Membership{TeamID: o.RootTeamID}
	for _, r := range must(authz.LoadShape(f.ctx, f.Store.DB, o.ID)).Roles {
		if r.Name == "viewer" {
			m.RoleID = r.ID
		}
	}
	sent := must(f.Invites.Invite(f.ctx, store.Operator, invite.New{Email: email, Teams: []access.Membership{m}, Delivery: delivery}))
	if sent.Token != nil {
		return *sent.Token, o.RootTeamID
	}
	return f.mailed(email, "/invite/")[0], o.RootTeamID
}

// mails returns every mail sent to the address so far.
func (f *fixture) mails(to string) (found []mailtest.Message) {
	f.sendMail()
	for _, m := range f.inbox.Messages(f.T) {
		if m.To == to {
			found = append(found, m)
		}
	}
	return found
}

// mailed returns the token of each link with this path that was mailed to the address.
func (f *fixture) mailed(to, linkPath string) (tokens []string) {
	for _, m := range f.mails(to) {
		if strings.Contains(m.Text, "https://app.example.com"+linkPath) {
			tokens = append(tokens, path.Base(m.Link(f.T, linkPath)))
		}
	}
	return tokens
}

// from makes later calls come from this address.
func (f *fixture) from(ip string) {
	r := httptest.NewRequestWithContext(f.Context(), http.MethodPost, "/", nil)
	r.RemoteAddr = ip + ":1234"
	peer.Middleware(nil, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { f.ctx = r.Context() })).ServeHTTP(nil, r)
}

// race runs n calls at once, and counts their outcomes.
func (f *fixture) race(n int, want map[string]int, act func(i int) error) {
	f.Helper()
	outcomes := make([]string, n)
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() { outcomes[i] = outcome(act(i)) })
	}
	all.Wait()
	got := map[string]int{}
	for _, o := range outcomes {
		got[o]++
	}
	if !cmp.Equal(got, want) {
		f.Fatalf("outcomes %v, want %v", got, want)
	}
}
