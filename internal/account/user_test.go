package account_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

func TestCreateUserVerifiesAndNeverTakesOverAnAccountInUse(t *testing.T) {
	f := newFixture(t)
	root, member := f.superuser("root@example.com"), f.signUp(bob)
	team := f.orgFor(ann).RootTeamID
	f.refused("SUPERUSER_ONLY", func() error {
		return errOf(f.CreateUser(f.ctx, member.Caller().Actor(), account.NewUser{Email: ann, Name: "Ann"}))
	})
	f.refused("EMAIL_TAKEN", func() error { return errOf(f.CreateUser(f.ctx, root, account.NewUser{Email: bob, Name: "Bob"})) })
	if u := must(f.CreateUser(f.ctx, root, account.NewUser{Email: ann, Name: "Ann"})); !f.can(u, team, "organization:delete") {
		t.Error("the organization still awaits proof")
	}
	f.refused("EMAIL_TAKEN", func() error { return errOf(f.trySignUp(ann, pass, "")) })
}

func TestDisablingEndsSessionsAndEnablingDoesNotReviveThem(t *testing.T) {
	f := newFixture(t)
	root, s := f.superuser("root@example.com"), f.signUp(ann)
	f.refused("SUPERUSER_ONLY", func() error { return errOf(f.SetDisabled(f.ctx, s.Caller().Actor(), root.ID, true)) })
	f.ok(f.use(s))
	must(f.SetDisabled(f.ctx, root, s.User.ID, true))
	f.want(f.use(s), "SESSION_ENDED")
	f.want(f.logIn(ann, pass), "ACCOUNT_DISABLED")
	f.want(f.logIn(ann, newPass), "INVALID_CREDENTIALS")
	must(f.SetDisabled(f.ctx, root, s.User.ID, false))
	f.want(f.use(s), "SESSION_ENDED")
	f.ok(f.use(must(f.LogIn(f.ctx, ann, pass))))
}

func TestTheServerKeepsOneSuperuser(t *testing.T) {
	f := newFixture(t)
	both := []store.Actor{f.superuser(ann), f.superuser(bob)}
	f.race(2, map[string]int{"OK": 1, "SUPERUSER_ONLY": 1}, func(i int) error { return errOf(f.SetDisabled(f.ctx, both[i], both[1-i].ID, true)) })
	last := must(f.Store.DB.User.Query().Where(user.Disabled(false)).OnlyID(f.ctx))
	f.refused("LAST_SUPERUSER", func() error { return errOf(f.SetDisabled(f.ctx, store.As(last), last, true)) })
}

func TestSetUpLinksMakeOneSuperuser(t *testing.T) {
	f := newFixture(t)
	tokens := []string{must(f.NewSetUpToken(f.ctx)), must(f.NewSetUpToken(f.ctx))}
	f.refused("NOT_FOUND", func() error { return errOf(f.SetUp(f.ctx, "", ann, "Ann", pass)) })
	f.refused("BAD_USER_INPUT", func() error { return errOf(f.SetUp(f.ctx, tokens[0], ann, "Ann", "short")) })
	f.race(4, map[string]int{"OK": 1, "NOT_FOUND": 3}, func(i int) error {
		return errOf(f.SetUp(f.ctx, tokens[i%2], fmt.Sprintf("root%d@example.com", i), "Root", pass))
	})
	if must(f.NewSetUpToken(f.ctx)) != "" || !must(f.Store.DB.User.Query().Only(f.ctx)).IsSuperuser {
		t.Error("want one superuser, and no further link")
	}
}

func TestTheEnvironmentsSuperuserIsMadeOnce(t *testing.T) {
	f := newFixture(t)
	f.race(3, map[string]int{"OK": 3}, func(int) error { return errOf(f.EnsureSuperuser(f.ctx, ann, pass)) })
	s := must(f.LogIn(f.ctx, ann, pass))
	f.refused("OK", func() error { return errOf(f.EnsureSuperuser(f.ctx, ann, newPass)) })
	if !s.User.IsSuperuser || !s.User.EmailVerified {
		t.Errorf("made %v", s.User)
	}
}

func TestSwitchTeamSavesOnlyATeamWithAccess(t *testing.T) {
	f := newFixture(t)
	actor := f.signUp(ann).Caller().Actor()
	own, foreign := must(f.Invites.Orgs.Create(f.ctx, actor, org.NewOrganization{Name: "Own"})), f.orgFor(bob)
	f.refused("NOT_FOUND", func() error { return errOf(f.SwitchTeam(f.ctx, actor, foreign.RootTeamID)) })
	if u := must(f.SwitchTeam(f.ctx, actor, own.RootTeamID)); *u.CurrentTeamID != own.RootTeamID {
		t.Errorf("saved %v", u.CurrentTeamID)
	}
}

// limit turns the throttles on under a stopped clock, so that a slow machine earns no turns.
func (f *fixture) limit() {
	f.options.Clock = func() time.Time { return time.Unix(1_800_000_000, 0) }
	f.Service = f.replica()
	f.Limits = account.NewLimits()
}

func TestGuessingIsThrottledWithoutLockingTheOwnerOut(t *testing.T) {
	f := newFixture(t)
	f.signUp(ann)
	f.limit()
	f.from("192.0.2.1")
	for range 12 {
		f.ok(f.logIn(ann, pass))
	}
	f.race(15, map[string]int{"INVALID_CREDENTIALS": 10, "RATE_LIMITED": 5}, func(int) error { return f.logIn(ann, "a wrong guess") })
	f.want(f.logIn(ann, pass), "RATE_LIMITED")
	f.from("192.0.2.2")
	f.ok(f.logIn(ann, pass))
}

func TestAttemptsAreThrottledByAddressAndByClient(t *testing.T) {
	for name, c := range map[string]struct {
		perAddress, perClient int
		try                   func(f *fixture, email string) error
	}{
		"log-in":  {30, 100, func(f *fixture, email string) error { return f.logIn(email, pass) }},
		"sign-up": {10, 60, func(f *fixture, email string) error { return errOf(f.trySignUp(email, pass, "")) }},
		"reset":   {5, 20, func(f *fixture, email string) error { return f.RequestPasswordReset(f.ctx, email) }},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.limit()
			f.Mode = account.ModeInvite
			try := func(client int, email string) bool {
				f.from(fmt.Sprintf("192.0.2.%d", client))
				return outcome(c.try(f, email)) != "RATE_LIMITED"
			}
			for i := range c.perAddress + 1 {
				if allowed := try(i+1, ann); allowed != (i < c.perAddress) {
					t.Fatalf("attempt %d at one address: allowed = %v", i+1, allowed)
				}
			}
			for i := range c.perClient + 1 {
				if allowed := try(0, fmt.Sprintf("user%d@example.com", i)); allowed != (i < c.perClient) {
					t.Fatalf("attempt %d from one client: allowed = %v", i+1, allowed)
				}
			}
		})
	}
}
