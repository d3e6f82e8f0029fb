package account_test

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
	"github.com/rolecall-server/rolecall/internal/token"
)

func (f *fixture) write(fn func(tx *store.Tx) error) {
	f.Helper()
	f.ok(f.Store.Write(f.ctx, store.Operator, store.Named("test"), func(tx *store.Tx) error {
		tx.SkipAudit()
		return fn(tx)
	}))
}

func TestLogInAnswersAlikeForAWrongPasswordAndAnUnknownAddress(t *testing.T) {
	f := newFixture(t)
	f.signUp(" Ann@Example.com")
	f.orgFor(bob)
	f.ok(f.logIn("ANN@example.com ", pass))
	for email, plain := range map[string]string{ann: "wrong password", bob: "", "nobody@example.com": pass} {
		f.refused("INVALID_CREDENTIALS", func() error { return f.logIn(email, plain) })
	}
}

func TestNoSecretRestsInTheClear(t *testing.T) {
	f := newFixture(t)
	s := f.signUp(ann)
	f.ok(f.RequestPasswordReset(f.ctx, ann))
	code := must(f.Arrive(f.ctx, vouched(bob))).Code
	rows := strings.Join(storetest.Snapshot(t, f.Store), "\n")
	for _, secret := range []string{pass, s.AccessToken, s.RefreshToken, code, f.mailed(ann, account.ResetPath)[0], f.mailed(ann, account.VerifyPath)[0]} {
		if strings.Contains(rows, secret) {
			t.Errorf("the database holds %q", secret)
		}
	}
}

func TestRacingLogInsUpgradeABcryptHash(t *testing.T) {
	f := newFixture(t)
	id := f.signUp(ann).User.ID
	f.write(func(tx *store.Tx) error {
		return tx.DB.User.UpdateOneID(id).SetPasswordHash(string(must(bcrypt.GenerateFromPassword([]byte("old"), bcrypt.MinCost)))).Exec(f.ctx)
	})
	f.race(6, map[string]int{"OK": 6}, func(int) error { return f.logIn(ann, "old") })
	if hash := must(f.Store.DB.User.Get(f.ctx, id)).PasswordHash; !strings.HasPrefix(hash, "$argon2id$") {
		t.Errorf("the hash is still %s", hash)
	}
}

func TestALogInOvertakenByAPasswordChangeIsRefused(t *testing.T) {
	f := newFixture(t)
	id, hash := f.signUp(ann).User.ID, must(f.Passwords.Hash(f.ctx, "password", newPass))
	result := make(chan error)
	f.write(func(tx *store.Tx) error {
		f.ok(tx.Lock(f.ctx, store.Account(ann)))
		f.ok(tx.DB.User.UpdateOneID(id).SetPasswordHash(hash).Exec(f.ctx))
		go func() { result <- f.logIn(ann, pass) }()
		// Time for the log-in to verify the old hash and wait for the lock. If it is later, it is refused too.
		time.Sleep(100 * time.Millisecond)
		return nil
	})
	f.want(<-result, "INVALID_CREDENTIALS")
}

func TestAnEndedSessionIsRefusedAtOnceOnEveryReplica(t *testing.T) {
	f := newFixture(t)
	other := f.replica()
	first, second, third := f.signUp(ann), must(f.LogIn(f.ctx, ann, pass)), must(f.LogIn(f.ctx, ann, pass))
	useThere := func(s *account.Session) error { return errOf(other.Authenticate(f.ctx, s.AccessToken)) }
	f.ok(useThere(first))
	f.ok(useThere(third))

	f.ok(f.LogOut(f.ctx, first.Caller(), false))
	f.want(useThere(first), "SESSION_ENDED")
	f.want(errOf(f.Refresh(f.ctx, first.RefreshToken)), "SESSION_ENDED")
	f.refused("SESSION_ENDED", func() error { return f.LogOut(f.ctx, first.Caller(), true) })
	f.ok(useThere(third))

	f.ok(f.LogOut(f.ctx, second.Caller(), true))
	f.want(useThere(third), "SESSION_ENDED")
}

func TestAWarmAuthenticateRunsNoSQL(t *testing.T) {
	f := newFixture(t)
	s := f.signUp(ann)
	f.ok(f.use(s))
	before := f.statements.Load()
	caller := must(f.Authenticate(f.ctx, s.AccessToken))
	if n := f.statements.Load() - before; n != 0 || caller.UserID != s.User.ID || caller.SessionID != s.ID {
		t.Errorf("%d statements, and the caller is %+v", n, caller)
	}
	f.clock.Advance(token.TTL)
	f.want(f.use(s), "TOKEN_EXPIRED")
}

func TestAnAPIKeyWorksUntilItExpiresOrItsHolderIsDisabled(t *testing.T) {
	f := newFixture(t)
	key := token.NewAPIKey()
	f.write(func(tx *store.Tx) error {
		holder := must(tx.DB.User.Create().SetKind(user.KindServerKey).SetName("ci").SetNameKey("ci").Save(f.ctx))
		return tx.DB.APIKey.Create().SetID(key.ID).SetUserID(holder.ID).SetName("ci").SetPrefix(key.Prefix).SetHash(key.Hash).
			SetExpiresAt(tx.Now.Add(time.Hour)).Exec(f.ctx)
	})
	caller := must(f.Authenticate(f.ctx, key.Secret))
	f.want(f.LogOut(f.ctx, caller, false), "PEOPLE_ONLY")
	f.want(errOf(f.Authenticate(f.ctx, "rck_zzzz"+key.Secret[8:])), "KEY_INVALID")
	f.want(errOf(f.Authenticate(f.ctx, token.NewAPIKey().Secret)), "KEY_INVALID")

	must(f.SetDisabled(f.ctx, store.Operator, caller.UserID, true))
	f.want(errOf(f.Authenticate(f.ctx, key.Secret)), "ACCOUNT_DISABLED")
	f.clock.Advance(time.Hour)
	f.want(errOf(f.Authenticate(f.ctx, key.Secret)), "KEY_EXPIRED")
}

func TestTwoTabsRefreshAtOnceAndLaterReuseEndsTheSession(t *testing.T) {
	f := newFixture(t)
	start, elsewhere := f.signUp(ann), must(f.LogIn(f.ctx, ann, pass))
	tabs := make([]*account.Session, 2)
	f.race(2, map[string]int{"OK": 2}, func(i int) (err error) {
		tabs[i], err = f.Refresh(f.ctx, start.RefreshToken)
		return err
	})
	f.clock.Advance(account.RefreshGrace + time.Second)
	for i, tab := range tabs {
		tabs[i] = must(f.Refresh(f.ctx, tab.RefreshToken))
		f.ok(f.use(tabs[i]))
	}

	f.want(errOf(f.Refresh(f.ctx, start.RefreshToken)), "TOKEN_REUSED")
	for _, tab := range tabs {
		f.want(f.use(tab), "SESSION_ENDED")
		f.want(errOf(f.Refresh(f.ctx, tab.RefreshToken)), "SESSION_ENDED")
	}
	f.ok(f.use(elsewhere))
}

func TestASessionLastsWhileItIsRefreshed(t *testing.T) {
	f := newFixture(t)
	busy, idle := f.signUp(ann), must(f.LogIn(f.ctx, ann, pass))
	f.clock.Advance(account.RefreshTTL - time.Hour)
	busy = must(f.Refresh(f.ctx, busy.RefreshToken))
	f.clock.Advance(2 * time.Hour)
	f.want(errOf(f.Refresh(f.ctx, idle.RefreshToken)), "SESSION_ENDED")
	if listed := must(f.Sessions(f.ctx, busy.Caller(), page.Request{First: 10})).Nodes; len(listed) != 1 || listed[0].ID != busy.ID {
		t.Errorf("listed %v", listed)
	}

	f.ok(f.Sweep(f.ctx))
	f.ok(f.use(must(f.Refresh(f.ctx, busy.RefreshToken))))
	db := f.Store.DB
	if got := [3]int{db.Session.Query().CountX(f.ctx), db.RefreshToken.Query().CountX(f.ctx), db.Ticket.Query().CountX(f.ctx)}; got != [3]int{1, 2, 0} {
		t.Errorf("sessions, refresh tokens and tickets left: %v", got)
	}
}

func TestPeopleEndOnlyTheirOwnSessions(t *testing.T) {
	f := newFixture(t)
	here, stranger := f.signUp(ann), f.signUp(bob)
	there := must(f.LogIn(f.ctx, ann, pass))
	f.refused("NOT_FOUND", func() error { return f.EndSession(f.ctx, stranger.Caller(), there.ID) })
	f.ok(f.EndSession(f.ctx, here.Caller(), there.ID))
	f.want(f.use(there), "SESSION_ENDED")
	f.ok(f.use(here))
}

func TestChangePasswordKeepsOnlyThisSession(t *testing.T) {
	f := newFixture(t)
	here, there := f.signUp(ann), must(f.LogIn(f.ctx, ann, pass))
	f.ok(f.RequestPasswordReset(f.ctx, ann))
	f.refused("BAD_USER_INPUT", func() error { return f.ChangePassword(f.ctx, here.Caller(), "wrong password", newPass) })
	f.refused("BAD_USER_INPUT", func() error { return f.ChangePassword(f.ctx, here.Caller(), pass, "short") })

	f.ok(f.ChangePassword(f.ctx, here.Caller(), pass, newPass))
	f.ok(f.use(here))
	f.want(f.use(there), "SESSION_ENDED")
	f.want(f.logIn(ann, pass), "INVALID_CREDENTIALS")
	f.ok(f.logIn(ann, newPass))
	f.want(f.ResetPassword(f.ctx, f.mailed(ann, account.ResetPath)[0], pass), "NOT_FOUND")
}
