package account_test

import (
	"net/url"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func TestProvingAnAddressShutsOutWhoeverRegisteredIt(t *testing.T) {
	proofs := map[string]func(*fixture){
		"password reset": func(f *fixture) {
			f.ok(f.RequestPasswordReset(f.ctx, ann))
			f.ok(f.ResetPassword(f.ctx, f.mailed(ann, account.ResetPath)[0], newPass))
		},
		"mailed invitation": func(f *fixture) {
			token, _ := f.invite(ann, invitation.DeliveryEmail)
			must(f.trySignUp(ann, newPass, token))
		},
		"provider":     func(f *fixture) { must(f.Arrive(f.ctx, vouched(ann))) },
		"command line": func(f *fixture) { must(f.MakeSuperuser(f.ctx, ann, "", newPass)) },
	}
	for name, prove := range proofs {
		t.Run(name+" against a password", func(t *testing.T) {
			f := newFixture(t)
			root := f.orgFor(ann).RootTeamID
			stranger := f.signUp(ann)
			if f.ok(f.use(stranger)); f.can(stranger.User, root, "organization:view") {
				t.Fatal("an unproven registrant got the organization")
			}
			prove(f)
			f.want(f.logIn(ann, pass), "INVALID_CREDENTIALS")
			f.want(f.use(stranger), "SESSION_ENDED")
			f.want(errOf(f.Refresh(f.ctx, stranger.RefreshToken)), "SESSION_ENDED")
			if !f.can(stranger.User, root, "organization:delete") {
				t.Error("the address's owner did not get the organization")
			}
		})
		t.Run(name+" against a provider", func(t *testing.T) {
			f := newFixture(t)
			code := must(f.Arrive(f.ctx, unvouched(ann))).Code
			prove(f)
			f.want(errOf(f.ExchangeCode(f.ctx, code, "")), "CODE_INVALID")
			f.want(errOf(f.Arrive(f.ctx, unvouched(ann))), "EMAIL_TAKEN")
		})
	}
}

func TestALinkInvitationProvesNothing(t *testing.T) {
	f := newFixture(t)
	f.signUp(ann)
	token, _ := f.invite(ann, invitation.DeliveryLink)
	f.refused("EMAIL_TAKEN", func() error { return errOf(f.trySignUp(ann, newPass, token)) })
}

func TestVerificationTakesTheRegistrantAndKeepsTheirCredentials(t *testing.T) {
	f := newFixture(t)
	s, other := f.signUp(ann), f.signUp(bob)
	root := f.orgFor(ann).RootTeamID
	token := f.mailed(ann, account.VerifyPath)[0]
	f.refused("REGISTRANT_REQUIRED", func() error { return f.VerifyEmail(f.ctx, account.Caller{}, token, nil) })
	f.refused("REGISTRANT_REQUIRED", func() error { return f.VerifyEmail(f.ctx, other.Caller(), token, nil) })
	f.refused("BAD_USER_INPUT", func() error { return f.VerifyEmail(f.ctx, account.Caller{}, token, new(newPass)) })
	f.refused("NOT_FOUND", func() error { return f.ResetPassword(f.ctx, token, newPass) })

	f.ok(f.VerifyEmail(f.ctx, s.Caller(), token, nil))
	f.ok(f.VerifyEmail(f.ctx, account.Caller{}, token, nil))
	f.ok(f.use(s))
	f.ok(f.logIn(ann, pass))
	if !f.can(s.User, root, "organization:delete") || must(f.ResendVerification(f.ctx, s.Caller())) {
		t.Error("want a verified owner who needs no more mail")
	}
}

func TestAnExpiredVerificationLinkCanBeSentAgain(t *testing.T) {
	f := newFixture(t)
	s := f.signUp(ann)
	old := f.mailed(ann, account.VerifyPath)[0]
	f.clock.Advance(48 * time.Hour)
	f.want(f.VerifyEmail(f.ctx, s.Caller(), old, nil), "NOT_FOUND")
	must(f.ResendVerification(f.ctx, s.Caller()))
	for _, token := range f.mailed(ann, account.VerifyPath) {
		if token != old {
			f.ok(f.VerifyEmail(f.ctx, account.Caller{}, token, new(pass)))
		}
	}
	if !f.verified(s.User) {
		t.Error("the address is not verified")
	}
}

func TestAResetLinkWorksOnceAndKeepsAVerifiedAccountsProviders(t *testing.T) {
	f := newFixture(t)
	s := must(f.ExchangeCode(f.ctx, must(f.Arrive(f.ctx, vouched(ann))).Code, ""))
	f.ok(f.RequestPasswordReset(f.ctx, ann))
	f.ok(f.RequestPasswordReset(f.ctx, " ANN@example.com"))
	tokens := f.mailed(ann, account.ResetPath)
	f.refused("BAD_USER_INPUT", func() error { return f.ResetPassword(f.ctx, tokens[0], "short") })

	f.race(4, map[string]int{"OK": 1, "NOT_FOUND": 3}, func(i int) error { return f.ResetPassword(f.ctx, tokens[i%2], newPass) })
	f.want(f.use(s), "SESSION_ENDED")
	f.ok(f.logIn(ann, newPass))
	if names := must(f.Providers(f.ctx, s.User)); len(names) != 1 {
		t.Errorf("providers: %v", names)
	}
}

func TestAResetLinkExpiresAndGoesOnlyToEnabledAccounts(t *testing.T) {
	f := newFixture(t)
	f.signUp(ann)
	must(f.SetDisabled(f.ctx, store.Operator, f.signUp(bob).User.ID, true))
	for _, email := range []string{bob, "nobody@example.com"} {
		f.refused("OK", func() error { return f.RequestPasswordReset(f.ctx, email) })
	}
	f.ok(f.RequestPasswordReset(f.ctx, ann))
	f.clock.Advance(time.Hour)
	f.want(f.ResetPassword(f.ctx, f.mailed(ann, account.ResetPath)[0], newPass), "NOT_FOUND")
}

func TestExpiryIsRightWhenServerAndDatabaseAreInOtherZones(t *testing.T) {
	f := newFixture(t)
	f.signUp(ann)
	f.ok(f.RequestPasswordReset(f.ctx, ann))
	token := f.mailed(ann, account.ResetPath)[0]

	f.options.Clock = func() time.Time { return f.clock.Now().In(time.FixedZone("west", -8*3600)) }
	if u := must(url.Parse(f.options.URL)); storetest.Postgres() {
		query := u.Query()
		query.Set("timezone", "Asia/Tokyo")
		u.RawQuery = query.Encode()
		f.options.URL = u.String()
	}
	abroad := f.replica()
	f.clock.Advance(45 * time.Minute)
	f.ok(errOf(abroad.AwaitingReset(f.ctx, token)))
	f.clock.Advance(15 * time.Minute)
	f.want(errOf(abroad.AwaitingReset(f.ctx, token)), "NOT_FOUND")
}
