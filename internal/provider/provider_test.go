package provider_test

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/provider"
	"github.com/rolecall-server/rolecall/internal/provider/providertest"
)

const callback = "http://127.0.0.1/callback"

var (
	client = provider.Client{ID: providertest.ClientID, Secret: providertest.ClientSecret}
	ann    = providertest.User{ID: 7, Name: "Ann", Email: "Ann@Example.com", Verified: true}
)

type fixture struct {
	*testing.T
	*provider.Provider
	server *providertest.Server
}

func google(t *testing.T) fixture {
	s := providertest.OpenID(t, "client_secret_post")
	return fixture{t, provider.Google(s.URL, client), s}
}

func openID(t *testing.T) fixture {
	s := providertest.OpenID(t, "client_secret_basic")
	return fixture{t, provider.OpenID("oidc", "Acme", s.URL, client), s}
}

func gitHub(t *testing.T) fixture {
	s := providertest.GitHub(t)
	return fixture{t, provider.GitHub(s.URL, client), s}
}

// authorize is the browser's part.
func (f fixture) authorize(u providertest.User) (provider.Attempt, string) {
	f.Helper()
	f.server.Register(callback)
	f.server.SignIn(u)
	a := provider.NewAttempt(callback)
	destination, err := f.AuthURL(f.Context(), a)
	if err != nil {
		f.Fatal(err)
	}
	browser := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	answer, err := browser.Get(destination)
	if err != nil {
		f.Fatal(err)
	}
	defer answer.Body.Close()
	back, _ := url.Parse(answer.Header.Get("Location"))
	if back.Query().Get("state") != a.State {
		f.Fatalf("came back to %s", back)
	}
	return a, back.Query().Get("code")
}

func (f fixture) signIn(u providertest.User) (*provider.Profile, error) {
	f.Helper()
	a, code := f.authorize(u)
	return f.Identify(f.Context(), a, code)
}

func (f fixture) want(u providertest.User, email string, vouched bool) {
	f.Helper()
	got, err := f.signIn(u)
	if err != nil {
		f.Fatalf("%+v: %v", u, fault.As(err).Cause)
	}
	if want := (provider.Profile{Subject: f.server.URL + " 7", Email: email, Name: "Ann", Vouched: vouched}); *got != want {
		f.Errorf("got %+v, want %+v", *got, want)
	}
}

func (f fixture) wantRefusal(err error, extension string, value any, cause string) {
	f.Helper()
	if e := fault.As(err); e == nil || e.Extensions[extension] != value || !strings.Contains(e.Cause.Error(), cause) {
		f.Errorf("got %#v, want %s %v caused by %q", e, extension, value, cause)
	}
}

func withClaims(claims map[string]any) providertest.User {
	u := ann
	u.Claims = claims
	return u
}

func TestGoogleVouchesOnlyForAddressesThatItHosts(t *testing.T) {
	f := google(t)
	f.want(ann, ann.Email, false)
	f.want(withClaims(map[string]any{"email": "ann@GMail.com"}), "ann@GMail.com", true)
	f.want(withClaims(map[string]any{"email": "ann@notgmail.com"}), "ann@notgmail.com", false)
	f.want(withClaims(map[string]any{"hd": "example.com", "email_verified": "true"}), ann.Email, true)
	f.want(withClaims(map[string]any{"hd": "example.com", "email_verified": "false"}), ann.Email, false)
	f.want(withClaims(map[string]any{"iss": strings.TrimPrefix(f.server.URL, "http://")}), ann.Email, false)
}

func TestOpenIDReadsTheAddressFromTheTokenOrUserInfo(t *testing.T) {
	f := openID(t)
	f.want(ann, ann.Email, true)
	f.want(withClaims(map[string]any{"email_verified": nil}), ann.Email, false)
	f.want(withClaims(map[string]any{"email": nil, "email_verified": nil}), ann.Email, true)
	f.server.RotateKey(true)
	f.want(ann, ann.Email, true)
}

func TestOpenIDRefusesAnIDTokenThatIsNotForThisSignIn(t *testing.T) {
	f := openID(t)
	for cause, claims := range map[string]map[string]any{
		"audience":          {"aud": "another-client"},
		"another client":    {"aud": []string{providertest.ClientID, "another-client"}, "azp": "another-client"},
		"issuer":            {"iss": strings.TrimPrefix(f.server.URL, "http://")},
		"expired":           {"exp": time.Now().Add(-time.Minute).Unix()},
		"nonce":             {"nonce": nil},
		"no usable subject": {"sub": nil},
		"another subject":   {"sub": "8", "email": nil},
	} {
		_, err := f.signIn(withClaims(claims))
		f.wantRefusal(err, "reason", "PROVIDER_FAILED", cause)
	}
	f.server.RotateKey(false)
	_, err := f.signIn(ann)
	f.wantRefusal(err, "reason", "PROVIDER_FAILED", "signature")
}

func TestGitHubGivesTheVerifiedPrimaryWhateverIsPublic(t *testing.T) {
	f, u := gitHub(t), ann
	f.want(u, ann.Email, true)
	u.PublicEmail, u.OtherEmails = "public@example.com", slices.Repeat([]string{"other@example.com"}, 120)
	f.want(u, ann.Email, true)
	u.Verified = false
	f.want(u, "", false)
	u.OtherEmails = nil
	_, err := f.signIn(u)
	f.wantRefusal(err, "reason", "NO_EMAIL", "unverified_user_email")
}

func TestACodeWorksOnceAndOnlyWithItsVerifier(t *testing.T) {
	for _, f := range []fixture{google(t), openID(t), gitHub(t)} {
		a, code := f.authorize(ann)
		if _, err := f.Identify(t.Context(), a, code); err != nil {
			t.Fatal(err)
		}
		_, err := f.Identify(t.Context(), a, code)
		f.wantRefusal(err, "reason", "SIGN_IN_EXPIRED", "")

		_, code = f.authorize(ann)
		_, err = f.Identify(t.Context(), a, code)
		f.wantRefusal(err, "reason", "SIGN_IN_EXPIRED", "")
	}
}

func TestAWrongClientSecretIsNamedOnlyInTheCause(t *testing.T) {
	wrong := provider.Client{ID: client.ID, Secret: "wrong"}
	g, h := google(t), gitHub(t)
	g.Provider, h.Provider = provider.Google(g.server.URL, wrong), provider.GitHub(h.server.URL, wrong)
	for cause, f := range map[string]fixture{"invalid_client": g, "incorrect_client_credentials": h} {
		_, err := f.signIn(ann)
		if f.wantRefusal(err, "reason", "PROVIDER_FAILED", cause); strings.Contains(err.Error(), cause) {
			t.Errorf("people are shown %q", err)
		}
	}
}

func TestOutagesAndRateLimitsPass(t *testing.T) {
	f := google(t)
	f.server.FailOnce(providertest.DiscoveryPath, http.StatusBadGateway)
	_, err := f.AuthURL(t.Context(), provider.NewAttempt(callback))
	f.wantRefusal(err, "reason", "PROVIDER_FAILED", "502")
	f.server.FailOnce(providertest.KeysPath, http.StatusInternalServerError)
	_, err = f.signIn(ann)
	f.wantRefusal(err, "reason", "PROVIDER_FAILED", "500")
	f.server.FailOnce(providertest.TokenPath, http.StatusTooManyRequests, "Retry-After", "17")
	_, err = f.signIn(ann)
	f.wantRefusal(err, "retryAfter", 17, "rate limited")
	f.want(ann, ann.Email, false)

	f = gitHub(t)
	reset := strconv.FormatInt(time.Now().Add(2*time.Hour).Unix(), 10)
	f.server.FailOnce(providertest.GitHubUserPath, http.StatusForbidden, "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", reset)
	_, err = f.signIn(ann)
	f.wantRefusal(err, "retryAfter", 3600, "rate limited")
	f.server.FailOnce(providertest.GitHubEmailsPath, http.StatusForbidden)
	_, err = f.signIn(ann)
	f.wantRefusal(err, "reason", "PROVIDER_FAILED", "403")
	f.want(ann, ann.Email, true)
}
