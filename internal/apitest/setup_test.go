package apitest

import (
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestSetUpLinkMakesOneSuperuser(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	link, err := app.FirstSuperuser(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	submit := func(password string, status int, text string) {
		t.Helper()
		r := app.Anonymous.PostForm(link, url.Values{"name": {"Ann"}, "email": {"Ann@example.com"}, "password": {password}})
		if r.Status != status || !strings.Contains(r.Body, text) {
			t.Fatalf("got status %d, want %d and %q in:\n%s", r.Status, status, text, r.Body)
		}
	}

	app.WantUnchanged(func() {
		if r := app.Anonymous.Get(link); r.Status != http.StatusOK {
			t.Errorf("the link answered %d", r.Status)
		}
		if r := app.Anonymous.Get(link + "x"); r.Status != http.StatusNotFound || strings.Contains(r.Body, "<form") {
			t.Errorf("a wrong link answered %d", r.Status)
		}
		submit("short", http.StatusBadRequest, "at least 8 characters")
	})
	submit(apptest.Password, http.StatusOK, "ann@example.com is now a superuser")
	app.WantUnchanged(func() { submit("another password", http.StatusNotFound, "was used or has expired") })

	if !app.LogIn("ann@example.com", apptest.Password).Session.User.IsSuperuser {
		t.Error("Ann is no superuser")
	}
	if again, err := app.FirstSuperuser(t.Context()); again != "" || err != nil {
		t.Errorf("the next start offers %q, %v", again, err)
	}
	if log := app.Logged(); strings.Contains(log, path.Base(link)) || !strings.Contains(log, "/setup/{token}") {
		t.Errorf("the log must name the route and not the token:\n%s", log)
	}
}
