package apitest

import (
	"net/http"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestPlainRoutes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for path, text := range map[string]string{"/healthz": "ok", "/readyz": "ok", "/.well-known/jwks.json": `"ES256"`} {
		if r := app.Anonymous.Get(path); r.Status != http.StatusOK || !strings.Contains(r.Body, text) {
			t.Errorf("%s: got %d %q", path, r.Status, r.Body)
		}
	}
}

func TestRequestIDIsAnsweredAndLogged(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for offered, kept := range map[string]bool{"from-the-proxy.1": true, "not plain": false, "": false} {
		id := app.Anonymous.WithHeader("X-Request-Id", offered).Get("/healthz").Header.Get("X-Request-Id")
		if id == "" || (id == offered) != kept || !strings.Contains(app.Logged(), "requestId="+id) {
			t.Errorf("offered %q, got %q and the log:\n%s", offered, id, app.Logged())
		}
	}
}

func TestFixturesBuildAnOrganization(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--signup=invite", "--org-creation=superuser")
	red := app.Org("red")
	red.NewRole("editor", "contract:*")
	editor := red.Member("editor", red.Team("Legal"))
	editor.WantRole("editor")
	apptest.WantCode(t, editor.SetRole(editor, red.Role("admin")), "FORBIDDEN")
	if !editor.On(app.Replica()).Can(editor.TeamID, "contract:edit") {
		t.Error("the editor can't edit")
	}
	if err := red.Owner.Remove(editor); err != nil {
		t.Fatal(err)
	}
	editor.WantRole("")
	red.Owner.WantRole("owner")
	if n := len(app.Statements(func() { red.Role("admin") })); n != 1 {
		t.Errorf("counted %d statements for one query", n)
	}
}
