package account_test

import (
	"testing"
	"time"

	"golang.org/x/oauth2"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/signuprequest"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/store"
)

func vouched(email string) account.Arrival {
	return account.Arrival{Provider: "github", Subject: "1", Email: email, Name: "Ann", Vouched: true, Handover: true}
}

func unvouched(email string) account.Arrival {
	return account.Arrival{Provider: "google", Subject: "1", Email: email, Name: "Ann", Handover: true}
}

func TestAProviderAccountIsKnownByItsSubjectNotItsAddress(t *testing.T) {
	f := newFixture(t)
	f.race(4, map[string]int{"OK": 4}, func(int) error { return errOf(f.Arrive(f.ctx, vouched("Ann@Example.com"))) })
	u := must(f.Store.DB.User.Query().Only(f.ctx))
	other := f.signUp(bob)
	for _, email := range []string{bob, ""} {
		if got := must(f.Arrive(f.ctx, vouched(email))).User; got.ID != u.ID || *got.Email != ann {
			t.Errorf("with the address %q, signed in as %v", email, got)
		}
	}
	f.ok(f.use(other))
	f.refused("NO_EMAIL", func() error { return errOf(f.Arrive(f.ctx, unvouched(""))) })
	must(f.SetDisabled(f.ctx, store.Operator, u.ID, true))
	f.refused("ACCOUNT_DISABLED", func() error { return errOf(f.Arrive(f.ctx, vouched(ann))) })
}

func TestOnlyAVouchedAddressLinksToAnExistingAccount(t *testing.T) {
	f := newFixture(t)
	f.Mode = account.ModeInvite
	f.refused("SIGNUP_CLOSED", func() error { return errOf(f.Arrive(f.ctx, vouched(ann))) })
	u := must(f.CreateUser(f.ctx, store.Operator, account.NewUser{Email: ann, Name: "Ann Lee", Password: new(pass)}))
	f.Mode = account.ModeOpen
	f.refused("EMAIL_TAKEN", func() error { return errOf(f.Arrive(f.ctx, unvouched(ann))) })
	f.Mode = account.ModeInvite
	if got := must(f.Arrive(f.ctx, vouched(ann))).User; got.ID != u.ID || got.Name != "Ann Lee" {
		t.Errorf("signed in as %v", got)
	}
	f.ok(f.logIn(ann, pass))
}

func TestAnUnvouchedArrivalConfirmsThroughTheSameProvider(t *testing.T) {
	f := newFixture(t)
	u := must(f.Arrive(f.ctx, unvouched(ann))).User
	own, other := unvouched(ann), vouched(bob)
	must(f.Arrive(f.ctx, other))
	own.VerificationToken = f.mailed(ann, account.VerifyPath)[0]
	other.VerificationToken = own.VerificationToken
	f.refused("WRONG_ACCOUNT", func() error { return errOf(f.Arrive(f.ctx, other)) })
	must(f.Arrive(f.ctx, own))
	if u.EmailVerified || !must(f.Arrive(f.ctx, unvouched(ann))).User.EmailVerified {
		t.Error("want the address verified only after the confirmation, and the link kept")
	}
}

func TestAnArrivalAcceptsItsInvitationOrNothingHappens(t *testing.T) {
	f := newFixture(t)
	f.Mode = account.ModeApproval
	for _, account := range []string{"new", "linked"} {
		token, root := f.invite(ann, invitation.DeliveryLink)
		right, wrong := vouched(ann), unvouched(bob)
		right.InvitationToken, wrong.InvitationToken = token, token
		f.refused("WRONG_ACCOUNT", func() error { return errOf(f.Arrive(f.ctx, wrong)) })
		if u := must(f.Arrive(f.ctx, right)).User; !f.can(u, root, "team:view") {
			t.Errorf("a %s account did not join", account)
		}
	}
}

func TestAnArrivalWaitsForApprovalAndDisplacesAnUnprovenRequest(t *testing.T) {
	f := newFixture(t)
	f.Mode = account.ModeApproval
	strangers := *must(f.trySignUp(ann, pass, "")).RequestID
	f.want(errOf(f.Arrive(f.ctx, vouched(ann))), "SIGNUP_PENDING")
	f.refused("SIGNUP_PENDING", func() error { return errOf(f.Arrive(f.ctx, vouched(ann))) })
	f.want(errOf(f.ApproveSignup(f.ctx, store.Operator, account.Approval{RequestID: strangers})), "NOT_FOUND")

	id := must(f.Store.DB.SignupRequest.Query().Where(signuprequest.Email(ann)).OnlyID(f.ctx))
	must(f.ApproveSignup(f.ctx, store.Operator, account.Approval{RequestID: id}))
	f.want(f.logIn(ann, pass), "INVALID_CREDENTIALS")
	if !must(f.Arrive(f.ctx, vouched(ann))).User.EmailVerified {
		t.Error("the provider's proof was lost")
	}
}

func TestACodeWorksOnceSoonAndOnlyWithItsVerifier(t *testing.T) {
	f := newFixture(t)
	verifier, in := oauth2.GenerateVerifier(), vouched(ann)
	plain := must(f.Arrive(f.ctx, in)).Code
	in.Challenge = oauth2.S256ChallengeFromVerifier(verifier)
	bound := must(f.Arrive(f.ctx, in)).Code
	for _, try := range [][2]string{{bound, ""}, {bound, "another verifier"}, {bound, in.Challenge}, {plain, verifier}} {
		f.refused("CODE_INVALID", func() error { return errOf(f.ExchangeCode(f.ctx, try[0], try[1])) })
	}
	f.race(4, map[string]int{"OK": 1, "CODE_INVALID": 3}, func(int) error { return errOf(f.ExchangeCode(f.ctx, bound, verifier)) })
	f.clock.Advance(time.Minute)
	f.want(errOf(f.ExchangeCode(f.ctx, plain, "")), "CODE_INVALID")
}
