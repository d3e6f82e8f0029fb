package apitest

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/provider/providertest"
)

const (
	frontEnd           = "https://app.example.com/signed-in"
	exchangeSignInCode = `mutation($code: String!, $verifier: String) { exchangeSignInCode(code: $code, verifier: $verifier) { accessToken user { email emailVerified } } }`
)

var annAtProvider = providertest.User{ID: 7, Name: "Ann", Email: "Ann@Example.com", Verified: true}

// providerApp is an app with a stand-in for each provider.
type providerApp struct {
	*apptest.App
	at map[string]*providertest.Server
}

func newProviderApp(t *testing.T, flags ...string) providerApp {
	t.Parallel()
	at := map[string]*providertest.Server{
		"google": providertest.OpenID(t, "client_secret_post"), "github": providertest.GitHub(t), "oidc": providertest.OpenID(t, "client_secret_basic"),
	}
	flags = append(flags, "--google-issuer="+at["google"].URL, "--github-url="+at["github"].URL, "--oidc-issuer="+at["oidc"].URL, "--return-urls="+frontEnd)
	for name := range at {
		flags = append(flags, "--"+name+"-client-id="+providertest.ClientID, "--"+name+"-client-secret="+providertest.ClientSecret)
	}
	app := apptest.New(t, flags...)
	for name, server := range at {
		server.Register(app.URL("/auth/" + name + "/callback"))
	}
	return providerApp{app, at}
}

// tab keeps cookies, and takes one step at a time, so it never leaves loopback for the front end.
type tab struct {
	testing.TB
	client http.Client
}

func newTab(t testing.TB) *tab {
	jar, _ := cookiejar.New(nil)
	return &tab{t, http.Client{Jar: jar, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}}
}

// open returns where the answer leads, if it is a redirect, and its body.
func (b *tab) open(address string, wantStatus int) (next, body string) {
	b.Helper()
	answer, err := b.client.Get(address)
	if err != nil {
		b.Fatal(err)
	}
	defer answer.Body.Close()
	text, _ := io.ReadAll(answer.Body)
	if answer.StatusCode != wantStatus {
		b.Fatalf("GET %s: got %s, want %d\n%s", address, answer.Status, wantStatus, text)
	}
	return answer.Header.Get("Location"), string(text)
}

// setOut goes to the provider, and returns the callback that it answers with.
func (b *tab) setOut(start string) string {
	b.Helper()
	authorize, _ := b.open(start, http.StatusSeeOther)
	callback, _ := b.open(authorize, http.StatusFound)
	return callback
}

// finish opens the callback, and returns the query that the front end gets.
func (b *tab) finish(callback string) url.Values {
	b.Helper()
	back, _ := b.open(callback, http.StatusSeeOther)
	base, query, _ := strings.Cut(back, "?")
	values, err := url.ParseQuery(query)
	if base != frontEnd || err != nil {
		b.Fatalf("came back to %s", back)
	}
	return values
}

func (a providerApp) start(name string, more ...string) string {
	return a.URL("/auth/"+name) + "?" + strings.Join(append(more, "return_to="+url.QueryEscape(frontEnd+"?tab=2&code=planted")), "&")
}

func (a providerApp) roundTrip(name string, more ...string) url.Values {
	a.T.Helper()
	b := newTab(a.T)
	return b.finish(b.setOut(a.start(name, more...)))
}

func TestEachProviderSignsInToTheOneAccountOfAnAddress(t *testing.T) {
	app := newProviderApp(t, "--oidc-label=Acme SSO")
	options := app.Anonymous.Must(`{ signInOptions { signupMode providers { name label url } } }`)
	options.Want("signInOptions.signupMode", "OPEN")
	options.Want("signInOptions.providers.*.label", []string{"Google", "GitHub", "Acme SSO"})

	for _, p := range options.List("signInOptions.providers") {
		name, verifier, u := p.Str("name"), oauth2.GenerateVerifier(), annAtProvider
		p.Want("url", app.URL("/auth/"+name))
		u.Claims = map[string]any{"hd": "example.com"}
		app.at[name].SignIn(u)
		back := app.roundTrip(name, "code_challenge="+oauth2.S256ChallengeFromVerifier(verifier))
		if back.Get("tab") != "2" || len(back["code"]) != 1 || len(back) != 2 {
			t.Fatalf("%s came back with %v", name, back)
		}
		got := app.Anonymous.Must(exchangeSignInCode, apptest.Vars{"code": back.Get("code"), "verifier": verifier})
		got.Want("exchangeSignInCode.user", map[string]any{"email": "ann@example.com", "emailVerified": true})
		app.Bearer(got.Str("exchangeSignInCode.accessToken")).Must(`{ viewer { user { name } } }`).Want("viewer.user.name", "Ann")
		if strings.Contains(app.Logged(), back.Get("code")) {
			t.Error("the code was logged")
		}
	}
	if n := app.Store.DB.User.Query().CountX(t.Context()); n != 1 {
		t.Errorf("%d accounts", n)
	}
}

func TestOnlyTheBrowserThatSetOutComesBackAndOnlyOnce(t *testing.T) {
	app := newProviderApp(t)
	app.at["github"].SignIn(annAtProvider)
	own, other := newTab(t), newTab(t)
	first, second, late := own.setOut(app.start("github")), own.setOut(app.start("github")), own.setOut(app.start("github"))
	other.setOut(app.start("github"))
	app.WantUnchanged(func() {
		other.open(first, http.StatusBadRequest)
		own.open(strings.Replace(first, "/github/", "/oidc/", 1), http.StatusBadRequest)
		own.open(app.URL("/auth/github/callback?code=x"), http.StatusBadRequest)
		own.open(app.URL("/auth/facebook"), http.StatusNotFound)
	})

	replica := app.Replica("--public-url=" + app.URL(""))
	for _, callback := range []string{strings.Replace(second, app.URL(""), replica.Anonymous.URL, 1), first} {
		app.Anonymous.Must(exchangeSignInCode, apptest.Vars{"code": own.finish(callback).Get("code")})
	}
	own.open(first, http.StatusBadRequest)
	app.Clock.Advance(10 * time.Minute)
	own.open(late, http.StatusBadRequest)
}

func TestSignInReturnsOnlyToAllowedAddresses(t *testing.T) {
	app := newProviderApp(t, "--app-url=https://www.example.com/app", "--return-urls=myapp://signed-in")
	b := newTab(t)
	for status, addresses := range map[int][]string{
		http.StatusSeeOther: {frontEnd, "https://APP.example.com/signed-in?next=/a#b", "https://www.example.com/app/x", app.URL("/"), "myapp://signed-in"},
		http.StatusBadRequest: {
			"https://other.example.com/signed-in", "http://app.example.com/signed-in", "https://app.example.com:444/signed-in", frontEnd + "/more", frontEnd + "-not",
			"https://app.example.com.example.org/signed-in", "https://app.example.com@example.org/signed-in", "//app.example.com/signed-in", "/signed-in",
			"https://www.example.com/application", "https://www.example.com/app/../x", "https://www.example.com/app/%2e%2e/x", `https://www.example.com/app/..\x`,
			"javascript:alert(1)", frontEnd + "?" + strings.Repeat("a", 1024),
		},
	} {
		for _, address := range addresses {
			b.open(app.URL("/auth/github?return_to="+url.QueryEscape(address)), status)
		}
	}
}

func TestAFailedSignInTellsTheFrontEndWhy(t *testing.T) {
	app := newProviderApp(t, "--signup=invite")
	want := func(reason string) {
		t.Helper()
		app.WantUnchanged(func() {
			if back := app.roundTrip("github"); back.Get("error") != reason || back.Get("error_description") == "" || back.Has("code") {
				t.Errorf("came back with %v, want %s", back, reason)
			}
		})
	}
	want("ACCESS_DENIED")
	app.at["github"].SignIn(annAtProvider)
	want("SIGNUP_CLOSED")
	app.at["github"].FailOnce(providertest.GitHubUserPath, http.StatusTooManyRequests)
	want("RATE_LIMITED")
	app.at["github"].FailOnce(providertest.GitHubEmailsPath, http.StatusBadGateway)
	if want("PROVIDER_FAILED"); !strings.Contains(app.Logged(), "502 Bad Gateway") {
		t.Error("the cause was not logged")
	}
}

func TestAnInvitationSurvivesTheRoundTrip(t *testing.T) {
	app := newProviderApp(t, "--signup=approval")
	red := app.Org("red")
	token := red.Owner.Must(`mutation($team: ID!, $role: ID!) { invite(input: {email: "ann@example.com", delivery: LINK, teams: [{teamId: $team, roleId: $role}]}) { token } }`,
		apptest.Vars{"team": red.Root, "role": red.Role("viewer")}).Str("invite.token")
	app.at["github"].SignIn(providertest.User{ID: 8, Email: "bob@example.com", Verified: true})
	if back := app.roundTrip("github", "invitation="+token); back.Get("error") != "WRONG_ACCOUNT" {
		t.Fatalf("came back with %v", back)
	}

	app.at["github"].SignIn(annAtProvider)
	b, start := newTab(t), app.URL("/auth/github?invitation="+token)
	if _, page := b.open(app.URL("/invite/"+token), http.StatusOK); !strings.Contains(page, start) {
		t.Fatalf("the invitation's page doesn't offer GitHub:\n%s", page)
	}
	b.open(b.setOut(start), http.StatusOK)
	session := app.Anonymous.Must(exchangeSignInCode, apptest.Vars{"code": app.roundTrip("github").Get("code")})
	if !app.Bearer(session.Str("exchangeSignInCode.accessToken")).Can(red.Root, "team:view") {
		t.Error("the invitee did not join")
	}
}

func TestTheTripsCookieIsLockedDownOverHTTPS(t *testing.T) {
	app := newProviderApp(t, "--public-url=https://accounts.example.com")
	answer, err := newTab(t).client.Get(app.Anonymous.URL + "/auth/github?return_to=" + url.QueryEscape(frontEnd+"?"+strings.Repeat(`"&`, 490)))
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	c := answer.Cookies()[0]
	if !strings.HasPrefix(c.Name, "__Host-") || !c.Secure || !c.HttpOnly || c.SameSite != http.SameSiteLaxMode || c.Path != "/" || len(c.String()) > 4096 {
		t.Errorf("the cookie is %s", c)
	}
}
