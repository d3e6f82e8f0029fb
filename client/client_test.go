package client_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/client"
	"github.com/rolecall-server/rolecall/client/api"
	"github.com/rolecall-server/rolecall/client/permission"
)

func TestServerKeyAsksAboutAnyone(t *testing.T) {
	org := newOrganization(t)
	viewer := org.member("viewer")
	var out struct{ CreateServerKey struct{ Secret string } }
	check(t, superuser(t).Do(t.Context(), `mutation ($name: String!) { createServerKey(name: $name, access: CHECK) { secret } }`, map[string]any{"name": "backend"}, &out))
	backend := anonymous.As(out.CreateServerKey.Secret)

	for code, want := range map[string]bool{permission.TeamView: true, permission.TeamEdit: false} {
		asked, err := backend.UserCan(t.Context(), viewer.id, org.root, code)
		check(t, err)
		own, err := viewer.Can(t.Context(), org.root, code)
		check(t, err)
		if asked != want || own != want {
			t.Errorf("%s: UserCan says %v and Can says %v, want %v", code, asked, own, want)
		}
	}
	teams, err := api.TeamsWith(t.Context(), backend, org.id, permission.TeamView, &viewer.id, nil)
	check(t, err)
	if got := teams.TeamsWith.Nodes; len(got) != 1 || got[0].Id != org.root {
		t.Errorf("teams = %v, want the root", got)
	}
	if allowed, err := backend.UserCan(t.Context(), "", org.root, permission.TeamView); allowed || err == nil {
		t.Errorf("with no user id: got %v, %v", allowed, err)
	}
}

func TestErrorsCarryTheirDetails(t *testing.T) {
	org := newOrganization(t)

	_, err := api.CreateTeam(t.Context(), org.member("viewer"), api.CreateTeamInput{ParentId: org.root, Name: "Red"})
	if e := wantCode(t, err, client.ErrForbidden); e.Required != "team:create" || e.CurrentRole != "viewer" || e.RequiredRole != "admin" || e.Path != "createTeam" {
		t.Errorf("got %+v", e)
	}
	if errors.Is(err, client.ErrNotFound) {
		t.Error("FORBIDDEN is also NOT_FOUND")
	}

	_, err = api.RemoveMember(t.Context(), org.owner, org.root, org.owner.id)
	if e := wantCode(t, err, client.ErrConflict); e.Reason != "LAST_OWNER" {
		t.Errorf("got %+v", e)
	}

	_, err = api.SetPlan(t.Context(), superuser(t), org.id, new("free"))
	check(t, err)
	_, err = org.invite(newAddress(), "viewer")
	if e := wantCode(t, err, client.ErrSeatLimit); e.Limit != 1 || e.Used != 2 {
		t.Errorf("got %+v", e)
	}

	wantCode(t, anonymous.Do(t.Context(), `{ nonsense }`, nil, nil), "GRAPHQL_VALIDATION_FAILED")
	wantCode(t, anonymous.Do(t.Context(), strings.Repeat(" ", 1<<20)+`{ __typename }`, nil, nil), client.ErrBadInput)
}

func TestUpdateTellsLeavingOutFromClearing(t *testing.T) {
	org := newOrganization(t)
	member := org.member("admin")
	org.update(member, api.UpdateMemberInput{Deny: &[]string{"team:edit"}, ExpiresAt: new(new(time.Now().Add(time.Hour)))})

	if m := org.update(member, api.UpdateMemberInput{Suspended: new(false)}); len(m.Deny) != 1 || m.ExpiresAt == nil {
		t.Errorf("fields that were left out changed: %+v", m)
	}
	if m := org.update(member, api.UpdateMemberInput{Deny: new([]string), ExpiresAt: new(*time.Time)}); len(m.Deny) != 0 || m.ExpiresAt != nil {
		t.Errorf("fields were not cleared: %+v", m)
	}
}

func TestAnAnswerThatIsNotRolecallsDenies(t *testing.T) {
	for body, status := range map[string]int{"Bad gateway": 502, "<html>": 200, `{}`: 200, `{"data":{"canAll":[]}}`: 200} {
		proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = w.Write([]byte(body))
		}))
		c, err := client.New(proxy.URL, client.Options{})
		check(t, err)
		if allowed, _ := c.Can(t.Context(), "team", permission.TeamView); allowed {
			t.Errorf("%s was taken for a yes", body)
		}
		proxy.Close()
	}
}

func TestNewRefusesABadAddress(t *testing.T) {
	for _, url := range []string{"", "localhost:8080", "http://", "http://localhost/graphql/"} {
		if _, err := client.New(url, client.Options{}); err == nil {
			t.Errorf("%q was accepted", url)
		}
	}
}

func TestImportingCompilesNothingOfTheServer(t *testing.T) {
	const module = "github.com/rolecall-server/rolecall"
	imported := func(patterns ...string) []string {
		out, err := exec.Command("go", append([]string{"list", "-deps"}, patterns...)...).Output()
		check(t, err)
		return strings.Fields(string(out))
	}

	for _, pkg := range imported("./...") {
		if strings.HasPrefix(pkg, module) && !strings.HasPrefix(pkg, module+"/client") || strings.HasPrefix(pkg, "entgo.io") {
			t.Errorf("the SDK imports %s", pkg)
		}
	}
	for _, pkg := range imported(".", "./api", "./permission") {
		if strings.Contains(pkg, "gqlgen") {
			t.Errorf("%s is imported outside package directive", pkg)
		}
	}
}
