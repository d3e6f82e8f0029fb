package apitest

import (
	"fmt"
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

const (
	signUpAs = `mutation($email: String!) { signUp(input: {email: $email, name: "Ann", password: "first password"}) { signupRequestId session { accessToken } } }`
	logInAnn = `mutation($password: String!) { logIn(email: "ann@example.com", password: $password) { user { emailVerified } } }`
)

func signUpAnn(app *apptest.App) *apptest.Client {
	return app.Bearer(app.Anonymous.Must(signUpAs, apptest.Vars{"email": "ann@example.com"}).Str("signUp.session.accessToken"))
}

func wantPage(t *testing.T, got apiclient.Response, status int, text string) {
	t.Helper()
	if got.Status != status || !strings.Contains(got.Body, text) {
		t.Fatalf("got %d, want %d and %q in:\n%s", got.Status, status, text, got.Body)
	}
}

func TestTheVerificationPageConfirmsOnlyOnAPostWithThePassword(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ann := signUpAnn(app)
	link := app.Mail("ann@example.com").Link(t, "/verify/")
	app.WantUnchanged(func() {
		wantPage(t, app.Anonymous.Get(link), http.StatusOK, "Confirm your address")
		wantPage(t, app.Anonymous.PostForm(link, nil), http.StatusBadRequest, "not the account")
		wantPage(t, app.Anonymous.Get(link+"x"), http.StatusNotFound, "has expired")
	})
	wantPage(t, app.Anonymous.PostForm(link, url.Values{"password": {"first password"}}), http.StatusOK, "Address confirmed")
	ann.Must(`{ viewer { user { emailVerified } } }`).Want("viewer.user.emailVerified", true)
}

func TestTheResetPagesUseTheLinkOnlyOnAPost(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ann := app.User("Ann")
	wantPage(t, app.Anonymous.PostForm("/reset", url.Values{"email": {"<b>ann"}}), http.StatusBadRequest, `value="&lt;b&gt;ann"`)
	wantPage(t, app.Anonymous.PostForm("/reset", url.Values{"email": {" Ann@example.com"}}), http.StatusOK, "Check your mail")
	link := app.Mail(ann.Email).Link(t, "/reset/")
	app.WantUnchanged(func() {
		wantPage(t, app.Anonymous.Get(link), http.StatusOK, "Choose a new password")
		wantPage(t, app.Anonymous.PostForm(link, url.Values{"password": {"short"}}), http.StatusBadRequest, "at least 8")
	})
	wantPage(t, app.Anonymous.PostForm(link, url.Values{"password": {"second password"}}), http.StatusOK, "Password changed")
	wantPage(t, app.Anonymous.Get(link), http.StatusNotFound, "Get a new link")
	app.Anonymous.Must(logInAnn, apptest.Vars{"password": "second password"})
	if strings.Contains(app.Logged(), path.Base(link)) {
		t.Error("the token was logged")
	}
}

func TestAFrontEndVerifiesAndResetsThroughTheAPI(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--app-url=https://app.example.com")
	ann := signUpAnn(app)
	token := func(prefix string) apptest.Vars {
		return apptest.Vars{"token": path.Base(app.Mail("ann@example.com").Link(t, "https://app.example.com"+prefix))}
	}
	ann.Must(`mutation($token: String!) { verifyEmail(token: $token) }`, token("/verify/"))
	ann.Must(`mutation { resendVerification }`).Want("resendVerification", false)

	app.Anonymous.Must(`mutation { requestPasswordReset(email: "ann@example.com") }`)
	app.Anonymous.Must(`mutation($token: String!) { resetPassword(token: $token, password: "second password") }`, token("/reset/"))
	app.Anonymous.Must(logInAnn, apptest.Vars{"password": "second password"}).Want("logIn.user.emailVerified", true)
}

func TestPeopleListAndEndTheirSessionsAndRenameThemselves(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ann := app.User("Ann")
	app.User("Bob")
	app.Anonymous.WithHeader("User-Agent", "Phone/1.0").Must(logInAnn, apptest.Vars{"password": apptest.Password})
	const list = `{ viewer { user { name } sessions { totalCount nodes { id userAgent isCurrent } } } }`
	got := ann.Must(list)
	got.Want("viewer.sessions.nodes.*.isCurrent", []bool{true, false})
	got.Want("viewer.sessions.nodes.1.userAgent", "Phone/1.0")

	ann.Must(`mutation($id: ID!) { endSession(sessionId: $id) updateProfile(name: " Ann Lee ") { id } }`, apptest.Vars{"id": got.ID("viewer.sessions.nodes.1.id")})
	got = ann.Must(list)
	got.Want("viewer.sessions.totalCount", 1)
	got.Want("viewer.user.name", "Ann Lee")
}

func TestASuperuserDecidesSignUps(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--signup=approval")
	request := func(email string) apptest.Vars {
		return apptest.Vars{"id": app.Anonymous.Must(signUpAs, apptest.Vars{"email": email}).ID("signUp.signupRequestId")}
	}
	ann, bob, _ := request("ann@example.com"), request("bob@example.com"), request("cy@example.com")
	root := app.Superuser()
	root.Must(`mutation($id: ID!) { approveSignup(input: {requestId: $id, organizationName: "Acme", blueprint: "workspaces", teamKind: "team",
		modules: [{module: "reports", privilege: VIEW}]}) { id } }`, ann)
	root.Must(`mutation($id: ID!) { rejectSignup(requestId: $id, reason: "Full") { reason } }`, bob).Want("rejectSignup.reason", "Full")

	got := root.Must(`{ pending: signupRequests { nodes { email } } all: signupRequests(status: null) { nodes { status } } }`)
	got.Want("pending.nodes.*.email", []string{"cy@example.com"})
	got.Want("all.nodes.*.status", []string{"APPROVED", "REJECTED", "PENDING"})
	app.LogIn("ann@example.com", "first password").Must(`{ viewer { memberships { nodes { role { name } } } } }`).
		Want("viewer.memberships.nodes.*.role.name", []string{"owner", "admin"})
}

func TestThrottlesFollowTheirSettings(t *testing.T) {
	t.Parallel()
	direct := apptest.New(t, "--rate-limit=on")
	for name, c := range map[string]struct {
		app  *apptest.App
		want string
	}{
		"an untrusted header": {direct, "RATE_LIMITED"},
		"a trusted proxy":     {direct.Replica("--trusted-proxies=127.0.0.1"), "UNAUTHENTICATED"},
		"limits off":          {direct.Replica("--rate-limit=off"), "UNAUTHENTICATED"},
	} {
		var err error
		for i := range 11 {
			_, err = c.app.Anonymous.WithHeader("X-Forwarded-For", fmt.Sprintf("192.0.2.%d", i)).Do(logInAnn, apptest.Vars{"password": "a wrong guess"})
		}
		if got := apiclient.Code(err); got != c.want {
			t.Errorf("%s: the 11th guess got %s, want %s", name, got, c.want)
		}
	}
}
