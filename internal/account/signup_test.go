package account_test

import (
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/store"
)

func TestRacingSignUpsMakeOneAccount(t *testing.T) {
	f := newFixture(t)
	spellings := []string{ann, " Ann@Example.com", "ANN@EXAMPLE.COM\t"}
	f.race(9, map[string]int{"OK": 1, "EMAIL_TAKEN": 8}, func(i int) error { return errOf(f.trySignUp(spellings[i%3], pass, "")) })
}

func TestAnInvitationLetsItsHolderInUnderEveryMode(t *testing.T) {
	f := newFixture(t)
	for _, mode := range []account.Mode{account.ModeOpen, account.ModeInvite, account.ModeApproval} {
		f.Mode = mode
		email := string(mode) + "@example.com"
		token, root := f.invite(" "+strings.ToUpper(email), invitation.DeliveryLink)
		f.refused("WRONG_ACCOUNT", func() error { return errOf(f.trySignUp(bob, pass, token)) })
		u := must(f.trySignUp(email, pass, token)).Session.User
		if !f.can(u, root, "team:view") || f.verified(u) {
			t.Errorf("%s: want a member whose address is unproven", mode)
		}
	}
}

func TestASignUpWhoseInvitationFailsCreatesNothing(t *testing.T) {
	f := newFixture(t)
	f.Mode = account.ModeInvite
	token, _ := f.invite(ann, invitation.DeliveryLink)
	f.clock.Advance(49 * time.Hour)
	for token, want := range map[string]string{"": "SIGNUP_CLOSED", "unknown": "NOT_FOUND", token: "INVITATION_EXPIRED"} {
		f.refused(want, func() error { return errOf(f.trySignUp(ann, pass, token)) })
	}
}

func TestApprovalTurnsARequestIntoAnAccountWithItsOrganization(t *testing.T) {
	f := newFixture(t)
	root, member := f.superuser("root@example.com"), f.signUp(bob)
	f.Mode = account.ModeApproval
	result := must(f.trySignUp(ann, pass, ""))
	if result.Session != nil {
		t.Fatal("a request was signed in")
	}
	f.want(f.logIn(ann, pass), "SIGNUP_PENDING")
	f.want(f.logIn(ann, newPass), "INVALID_CREDENTIALS")
	f.refused("EMAIL_TAKEN", func() error { return errOf(f.trySignUp(ann, newPass, "")) })

	in := account.Approval{RequestID: *result.RequestID, OrganizationName: "Acme", Blueprint: "workspaces", TeamKind: "personal"}
	approve := func() error { return errOf(f.ApproveSignup(f.ctx, root, in)) }
	f.refused("SUPERUSER_ONLY", func() error { return errOf(f.ApproveSignup(f.ctx, member.Caller().Actor(), in)) })
	in.Modules = []access.ModulePrivilege{{Module: "nothing", Privilege: access.PrivilegeView}}
	f.refused("BAD_USER_INPUT", approve)
	in.Modules[0].Module = "campaign"
	f.race(3, map[string]int{"OK": 1, "SIGNUP_DECIDED": 2}, func(int) error { return approve() })

	u := must(f.LogIn(f.ctx, ann, pass)).User
	view := must(f.Checker.View(f.ctx, authz.Scope{UserID: u.ID, TeamID: *u.CurrentTeamID}))
	admin := view.Shape.Role(view.Subject.On(*u.CurrentTeamID).RoleID)
	var campaign []string
	for _, g := range admin.Grants {
		if g.Fits("personal") && access.ModuleOf(g.Pattern) == "campaign" {
			campaign = append(campaign, g.Pattern)
		}
	}
	if admin.Name != "admin" || strings.Join(campaign, " ") != "campaign:view" || !f.can(u, view.Shape.Root.ID, "organization:delete") {
		t.Errorf("want an owner, and an admin role that only views campaigns; got %s with %v", admin.Name, campaign)
	}
	if mails := f.mails(ann); len(mails) != 2 || u.EmailVerified {
		t.Errorf("want an unverified address with two mails, the approval and the verification; got %d", len(mails))
	}
}

func TestRejectionMailsTheReasonAndAllowsAnotherRequest(t *testing.T) {
	f := newFixture(t)
	f.Mode = account.ModeApproval
	id := *must(f.trySignUp(ann, pass, "")).RequestID
	f.refused("BAD_USER_INPUT", func() error { return errOf(f.RejectSignup(f.ctx, store.Operator, id, " ")) })
	must(f.RejectSignup(f.ctx, store.Operator, id, "We are full."))
	f.want(f.logIn(ann, pass), "SIGNUP_REJECTED")
	f.refused("SIGNUP_DECIDED", func() error { return errOf(f.ApproveSignup(f.ctx, store.Operator, account.Approval{RequestID: id})) })
	if text := f.mails(ann)[0].Text; !strings.Contains(text, "We are full.") {
		t.Errorf("the mail says %q", text)
	}
	must(f.trySignUp(ann, newPass, ""))
	f.want(f.logIn(ann, newPass), "SIGNUP_PENDING")
}

func TestAnInvitationOvertakesAPendingRequest(t *testing.T) {
	f := newFixture(t)
	f.Mode = account.ModeApproval
	id := *must(f.trySignUp(ann, "a stranger's password", "")).RequestID
	token, _ := f.invite(ann, invitation.DeliveryLink)
	must(f.trySignUp(ann, pass, token))
	f.refused("NOT_FOUND", func() error { return errOf(f.ApproveSignup(f.ctx, store.Operator, account.Approval{RequestID: id})) })
}

func TestAnUnprovenSignUpNamesOnlyANamelessAccount(t *testing.T) {
	f := newFixture(t)
	f.orgFor(ann)
	f.write(func(tx *store.Tx) error {
		return tx.DB.User.Create().SetEmail(bob).SetName("Bob").SetNameKey("bob").Exec(f.ctx)
	})
	if got := f.signUp(ann).User.Name + ", " + f.signUp(bob).User.Name; got != "Someone, Bob" {
		t.Errorf("the names are %s", got)
	}
}
