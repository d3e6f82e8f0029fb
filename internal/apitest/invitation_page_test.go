package apitest

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

func pageOf(token apptest.Vars) string { return "/invite/" + token["token"].(string) }

func wantInvitationPage(t *testing.T, r apiclient.Response, status int, text string) {
	t.Helper()
	if _, body, _ := strings.Cut(r.Body, "<main>"); r.Status != status || !strings.Contains(body, text) {
		t.Errorf("got %d, want %d with %q:\n%s", r.Status, status, text, body)
	}
}

func TestFetchingTheInvitationPageChangesNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	_, token := linkTo(red, "ann@example.com", red.Team("<script>"))

	app.WantUnchanged(func() {
		for _, query := range []string{"", "?action=decline", "?action=signup&name=Ann&password=" + url.QueryEscape(apptest.Password)} {
			wantInvitationPage(t, app.Anonymous.Get(pageOf(token)+query), http.StatusOK, "&lt;script&gt;")
		}
		wantInvitationPage(t, app.Anonymous.PostForm(pageOf(token)+"?action=decline", nil), http.StatusBadRequest, "incomplete")
	})
}

func TestInvitationPageTellsOfAnAccountOnlyToWhoeverReadsItsMail(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue, ann := app.Org("red"), app.Org("blue"), app.User("ann")
	_, byLink := linkTo(red, ann.Email)
	blue.Owner.Must(inviteOp, inviting(blue, ann.Email, "viewer", "EMAIL"))

	wantInvitationPage(t, app.Anonymous.Get(pageOf(byLink)), http.StatusOK, "Sign up and accept")
	wantInvitationPage(t, app.Anonymous.Get(pageOf(mailedToken(app, ann.Email))), http.StatusOK, "Log in and accept")
}

func TestALinkInHandDoesNotOpenTheInviteesAccount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	_, token := linkTo(red, ann.Email)
	post := func(action, password string) apiclient.Response {
		return app.Anonymous.PostForm(pageOf(token), url.Values{"action": {action}, "name": {"Eve"}, "password": {password}})
	}

	app.WantUnchanged(func() {
		wantInvitationPage(t, post("signup", "the inviter's choice"), http.StatusConflict, "Log in and accept")
		wantInvitationPage(t, post("login", "the inviter's guess"), http.StatusForbidden, "password is wrong")
	})

	if r := post("login", apptest.Password); r.Status != http.StatusSeeOther || !ann.Can(red.Root, "team:view") {
		t.Errorf("her own password got %d", r.Status)
	}
	if n := app.Store.DB.Session.Query().Where(session.UserID(ann.ID)).CountX(t.Context()); n != 1 {
		t.Errorf("ann has %d sessions, want only her own", n)
	}
}

func TestInvitationPageSaysWhyALinkIsDead(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	id, revoked := linkTo(red, "ann@example.com")
	_, expired := linkTo(red, "bob@example.com")
	red.Owner.Must(revokeOp, id)
	app.Clock.Advance(49 * time.Hour)

	wantInvitationPage(t, app.Anonymous.Get(pageOf(revoked)), http.StatusGone, "withdrawn")
	wantInvitationPage(t, app.Anonymous.PostForm(pageOf(expired), url.Values{"action": {"decline"}}), http.StatusGone, "has expired")
	wantInvitationPage(t, app.Anonymous.Get("/invite/%00nonsense"), http.StatusNotFound, "t work")
}
