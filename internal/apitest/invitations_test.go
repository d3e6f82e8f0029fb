package apitest

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestInvitationGivesEachTeamItsRoleAndOverrides(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	legal, sales := red.Team("Legal"), red.Team("Sales")
	sent := red.Owner.Must(inviteOp, apptest.Vars{"input": apptest.Vars{"email": " Ann@Example.COM", "delivery": "LINK", "teams": []any{
		apptest.Vars{"teamId": legal, "roleId": red.Role("admin"), "deny": []string{"contract:delete"}},
		apptest.Vars{"teamId": sales, "roleId": red.Role("viewer"), "allow": []string{"contract:edit"}},
	}}})
	_, token := idAndToken(sent)

	sent.Want("sent.invitation.email", "ann@example.com")
	sent.Want("sent.url", app.URL("/invite/"+sent.Str("sent.token")))
	app.WantUnchanged(func() {
		app.Anonymous.Must(previewOp, token).Want("invitation", apptest.Vars{"status": "PENDING", "organizationName": "red", "inviterName": "red-owner",
			"teams": []apptest.Vars{{"teamName": "Legal", "roleName": "admin"}, {"teamName": "Sales", "roleName": "viewer"}}})
	})
	ann.Must(acceptOp, token)

	got := []bool{ann.Can(legal, "team:edit"), ann.Can(legal, "contract:delete"), ann.Can(sales, "contract:edit"), ann.Can(sales, "team:edit"), ann.Can(red.Root, "team:view")}
	if !slices.Equal(got, []bool{true, false, true, false, false}) {
		t.Errorf("ann's checks are %v", got)
	}
	if app.Drain(); len(app.Inbox.Messages(t)) > 0 {
		t.Error("delivery by link sent mail")
	}
}

func TestOnlyALiveInvitationIsADuplicateOrHoldsASeat(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--plans=duo=2", "--default-plan=duo")
	red := app.Org("red")
	for name, end := range map[string]func(id, token apptest.Vars){
		"expired":  func(_, _ apptest.Vars) { app.Clock.Advance(49 * time.Hour) },
		"declined": func(_, token apptest.Vars) { app.Anonymous.Must(declineOp, token) },
		"revoked":  func(id, _ apptest.Vars) { red.Owner.Must(revokeOp, id) },
	} {
		id, token := linkTo(red, "ann@example.com")
		apptest.WantReason(t, failure(red.Owner.Do(inviteOp, inviting(red, "ANN@example.com", "admin", "LINK"))), "CONFLICT", "ALREADY_INVITED")
		apptest.WantCode(t, failure(red.Owner.Do(inviteOp, inviting(red, "bob@example.com", "viewer", "LINK"))), "SEAT_LIMIT_REACHED")

		end(id, token)

		reason := map[bool]string{true: "INVITATION_EXPIRED", false: "INVITATION_CLOSED"}[name == "expired"]
		app.WantUnchanged(func() {
			apptest.WantReason(t, failure(app.Anonymous.Do(enrolOp, enrolling("ann@example.com", token))), "CONFLICT", reason)
		})
	}
	linkTo(red, "ann@example.com")
}

func TestAcceptingTooLateChangesNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--invitation-ttl=1h")
	red, ann := app.Org("red"), app.User("ann")
	_, token := linkTo(red, ann.Email)
	app.Clock.Advance(59 * time.Minute)
	ann.Must(previewOp, token).Want("invitation.status", "PENDING")

	app.Clock.Advance(time.Minute)

	ann.Must(previewOp, token).Want("invitation.status", "EXPIRED")
	app.WantUnchanged(func() { apptest.WantReason(t, failure(ann.Do(acceptOp, token)), "CONFLICT", "INVITATION_EXPIRED") })
}

func TestResendingKillsTheOldTokenAndRenewsTheExpiry(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	id, old := linkTo(red, ann.Email)
	app.Clock.Advance(47 * time.Hour)

	_, renewed := idAndToken(red.Owner.Must(resendOp, id))
	app.Clock.Advance(47 * time.Hour)

	apptest.WantCode(t, failure(ann.Do(acceptOp, old)), "NOT_FOUND")
	ann.Must(acceptOp, renewed)
	apptest.WantReason(t, failure(red.Owner.Do(resendOp, id)), "CONFLICT", "INVITATION_CLOSED")
}

func TestResendingIsJudgedLikeANewInvitation(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--plans=small=4", "--default-plan=small")
	red := app.Org("red")
	admin := red.Member("admin")
	owners, _ := idAndToken(red.Owner.Must(inviteOp, inviting(red, "heir@example.com", "owner", "LINK")))
	lapsed, _ := linkTo(red, "ann@example.com")
	apptest.WantReason(t, failure(admin.Do(resendOp, owners)), "FORBIDDEN", "ESCALATION")
	admin.Must(resendOp, lapsed).Want("sent.invitation.invitedBy.id", admin.ID)

	app.Clock.Advance(49 * time.Hour)
	linkTo(red, "ann@example.com")
	last, _ := linkTo(red, "bob@example.com")

	apptest.WantReason(t, failure(admin.Do(resendOp, lapsed)), "CONFLICT", "ALREADY_INVITED")
	apptest.WantCode(t, failure(red.Owner.Do(resendOp, owners)), "SEAT_LIMIT_REACHED")
	red.Owner.Must(revokeOp, last)
	red.Owner.Must(resendOp, owners).Want("sent.invitation.status", "PENDING")
}

func TestAcceptingManyTimesAtOnceMakesOneMembership(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	_, token := linkTo(red, ann.Email)

	codes := codesOfRace(8, func(int) error { return failure(ann.Do(acceptOp, token)) })

	if !slices.Equal(codes, make([]string, 8)) {
		t.Errorf("the answers were %q", codes)
	}
	ann.Must(`{ viewer { memberships { totalCount } } }`).Want("viewer.memberships.totalCount", 1)
	wantDone(t, red.Owner.Remove(&apptest.Member{Client: ann, TeamID: red.Root}))
	app.WantUnchanged(func() { ann.Must(acceptOp, token) })
}

func TestALinkOpenedUnderAnotherAccountStaysUsable(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, ann, eve := app.Org("red"), app.User("ann"), app.User("eve")
	_, token := linkTo(red, ann.Email)

	app.WantUnchanged(func() {
		apptest.WantReason(t, failure(eve.Do(acceptOp, token)), "FORBIDDEN", "WRONG_ACCOUNT")
		apptest.WantReason(t, failure(app.Anonymous.Do(enrolOp, enrolling("mallory@example.com", token))), "FORBIDDEN", "WRONG_ACCOUNT")
	})

	ann.Must(acceptOp, token).Want("acceptInvitation.status", "ACCEPTED")
}

func TestAnInvitationLetsItsHolderInUnderEverySignUpMode(t *testing.T) {
	for _, mode := range []string{"invite", "approval"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t, "--signup="+mode)
			red := app.Org("red")
			_, token := linkTo(red, "ann@example.com")

			got := app.Anonymous.Must(enrolOp, enrolling("Ann@example.com", token))

			got.Want("signUp.session.user.emailVerified", false)
			if !app.Bearer(got.Str("signUp.session.accessToken")).Can(red.Root, "team:view") {
				t.Error("ann has not joined")
			}
		})
	}
}

func TestInvitingAMemberLeavesTheirRole(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	viewer := red.Member("viewer")

	app.WantUnchanged(func() {
		apptest.WantReason(t, failure(red.Owner.Do(inviteOp, inviting(red, viewer.Email, "admin", "EMAIL"))), "CONFLICT", "ALREADY_MEMBER")
	})
}

func TestAnInvitationIsJudgedWhenSentAndAgainWhenAccepted(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	admin := red.Member("admin")
	apptest.WantReason(t, failure(admin.Do(inviteOp, inviting(red, ann.Email, "owner", "LINK"))), "FORBIDDEN", "ESCALATION")
	_, token := idAndToken(admin.Must(inviteOp, inviting(red, ann.Email, "admin", "LINK")))

	wantDone(t, red.Owner.SetRole(admin, red.Role("viewer")))

	app.WantUnchanged(func() { apptest.WantReason(t, failure(ann.Do(acceptOp, token)), "FORBIDDEN", "ESCALATION") })
}

func TestOnlyAVerifiedUserSeesAndAnswersTheirInvitations(t *testing.T) {
	t.Parallel()
	const (
		list    = `{ viewer { invitations { id organizationName teams { roleName } } } }`
		accept  = `mutation($id: ID!) { acceptMyInvitation(invitationId: $id) { status } }`
		decline = `mutation($id: ID!) { declineMyInvitation(invitationId: $id) }`
	)
	app := apptest.New(t)
	red, blue, ann := app.Org("red"), app.Org("blue"), app.User("ann")
	squatter := app.Bearer(app.Anonymous.Must(enrolOp, enrolling("bob@example.com", nil)).Str("signUp.session.accessToken"))
	toBob, _ := linkTo(red, "bob@example.com")
	fromRed, _ := linkTo(red, ann.Email)
	fromBlue, _ := linkTo(blue, ann.Email)

	squatter.Must(list).Want("viewer.invitations", []any{})
	for _, op := range []string{accept, decline} {
		apptest.WantCode(t, failure(squatter.Do(op, toBob)), "NOT_FOUND")
		apptest.WantCode(t, failure(ann.Do(op, toBob)), "NOT_FOUND")
	}
	ann.Must(list).Want("viewer.invitations.*.organizationName", []string{"blue", "red"})
	ann.Must(accept, fromRed)
	ann.Must(decline, fromBlue)

	ann.Must(list).Want("viewer.invitations", []any{})
	if !ann.Can(red.Root, "team:view") || ann.Can(blue.Root, "organization:view") {
		t.Error("ann should be in red alone")
	}
}

func TestEachInviterHasRateLimitsOfTheirOwn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--rate-limit=on", "--invitations-per-hour=6", "--bulk-invites-per-day=3")
	red := app.Org("red")
	admin := red.Member("admin")
	id := apptest.Vars{"id": red.Owner.Must(inviteOp, inviting(red, "ann@example.com", "viewer", "EMAIL")).ID("sent.invitation.id")}
	for range 4 {
		red.Owner.Must(resendOp, id)
	}

	apptest.WantCode(t, failure(red.Owner.Do(resendOp, id)), "RATE_LIMITED")
	linkTo(red, "bob@example.com")
	var limited *apptest.Error
	app.WantUnchanged(func() {
		limited = apptest.WantCode(t, failure(red.Owner.Do(inviteOp, inviting(red, "cy@example.com", "viewer", "LINK"))), "RATE_LIMITED")
	})
	admin.Must(inviteManyOp, pasting(red, "a@example.com b@example.com"))
	apptest.WantCode(t, failure(admin.Do(inviteManyOp, pasting(red, "c@example.com d@example.com"))), "RATE_LIMITED")

	wait, err := time.ParseDuration(fmt.Sprint(limited.Extensions["retryAfter"], "s"))
	wantDone(t, err)
	app.Clock.Advance(wait)
	linkTo(red, "cy@example.com")
}

func TestAcceptingAgainTellsNothingOfTeamsThatWereLeft(t *testing.T) {
	t.Parallel()
	const accept = `mutation($token: String!) { acceptInvitation(token: $token) { teams { team { name } } } }`
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	legal := red.Team("Legal")
	_, token := linkTo(red, ann.Email, legal, red.Team("Sales"))
	ann.Must(accept, token).Want("acceptInvitation.teams.*.team.name", []string{"Legal", "Sales"})

	wantDone(t, red.Owner.Remove(&apptest.Member{Client: ann, TeamID: legal}))
	ann.Must(accept, token).Want("acceptInvitation.teams.*.team.name", []string{"Sales"})

	wantDone(t, editMember(red.Owner, &apptest.Member{Client: ann, TeamID: red.Root}, `suspended: true`))
	ann.Must(accept, token).Want("acceptInvitation.teams", []any{})
}
