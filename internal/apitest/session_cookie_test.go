package apitest

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
	"github.com/rolecall-server/rolecall/internal/sessioncookie"
)

// postForCookie sends an operation that asks for the cookie, and returns the answer with any cookie that it set.
func postForCookie(t *testing.T, c *apiclient.Client, query string) (apiclient.Response, *http.Cookie) {
	t.Helper()
	body, _ := json.Marshal(apptest.Vars{"query": query})
	r, err := c.WithHeader(sessioncookie.Header, "1").Send(http.MethodPost, "/graphql", "application/json", strings.NewReader(string(body)))
	if err != nil {
		t.Fatal(err)
	}
	cookie, _ := http.ParseSetCookie(r.Header.Get("Set-Cookie"))
	return r, cookie
}

func TestTheRefreshTokenCanStayInACookie(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--public-url=https://rolecall.example.com")
	ann := app.User("ann")
	const refresh = `mutation { refreshSession(refreshToken: "") { refreshToken } }`

	r, first := postForCookie(t, app.Anonymous.Client, `mutation { logIn(email: "ann@example.com", password: "`+apptest.Password+`") { refreshToken } }`)
	if first == nil || !first.HttpOnly || !first.Secure || first.SameSite != http.SameSiteStrictMode || !strings.Contains(r.Body, `"refreshToken":""`) {
		t.Fatalf("got the cookie %v and the answer %s", first, r.Body)
	}
	browser := app.Anonymous.WithHeader("Cookie", first.Name+"="+first.Value)

	_, err := browser.Do(refresh)
	apptest.WantCode(t, err, "UNAUTHENTICATED")
	if r, set := postForCookie(t, browser.WithHeader("Sec-Fetch-Site", "same-site"), refresh); r.Status != http.StatusForbidden || set != nil {
		t.Errorf("another origin got %d and the cookie %v", r.Status, set)
	}
	if r, next := postForCookie(t, browser, refresh); next == nil || next.Value == first.Value || strings.Contains(r.Body, next.Value) {
		t.Errorf("refreshing gave the cookie %v and the answer %s", next, r.Body)
	}
	if _, last := postForCookie(t, ann.Client, `mutation { logOut }`); last == nil || last.MaxAge >= 0 {
		t.Errorf("logging out left the cookie %v", last)
	}
}

func TestWithoutTheConsoleTheRootSaysHowToGetIt(t *testing.T) {
	t.Parallel()
	if r := apptest.New(t).Anonymous.Get("/"); r.Status != http.StatusOK || !strings.Contains(r.Body, "make build") {
		t.Errorf("got %d: %s", r.Status, r.Body)
	}
}

func TestTheViewerSaysWhetherTheyMayCreateOrganizations(t *testing.T) {
	t.Parallel()
	open := apptest.New(t)
	closed, ann := open.Replica("--org-creation=superuser"), open.User("ann")
	for c, want := range map[*apptest.Client]bool{ann: true, ann.On(closed): false, open.Superuser().On(closed): true} {
		c.Must(`{ viewer { canCreateOrganizations } }`).Want("viewer.canCreateOrganizations", want)
	}
}
