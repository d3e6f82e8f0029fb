//go:build unix

package binarytest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func TestFirstRunDoesTheMainJob(t *testing.T) {
	t.Parallel()
	here := bareSite(t)
	if storetest.Postgres() {
		o := storetest.Empty(t)
		here = here.with("DATABASE_URL="+o.URL, "ROLECALL_SECRET="+o.Secret)
	}
	s := here.serve()
	wantText(t, s.printed(), s.URL+"/playground", "Next:")
	setUp := s.PostForm(s.await(`http://\S+/setup/\S+`), url.Values{"name": {"Sue"}, "email": {superuser}, "password": {password}})
	wantText(t, setUp.Body, "is now a superuser")

	ann, bob := s.signUp("ann@example.com"), s.signUp("bob@example.com")
	acme := ann.createTenant()
	token := ann.Must(`mutation($teams: [InvitedTeamInput!]!) { invite(input: {email: "bob@example.com", teams: $teams, delivery: LINK}) { token } }`,
		vars{"teams": []vars{{"teamId": acme.legal, "roleId": acme.viewerRole}}}).Str("invite.token")
	bob.Must(`mutation($token: String!) { acceptInvitation(token: $token) { id } }`, vars{"token": token})
	s.stop()

	// The data, and the tokens, outlive the process.
	s = here.serve()
	const team = `query($id: ID!) { team(id: $id) { name } }`
	bob.At(s.URL).Must(team, vars{"id": acme.legal}).Want("team.name", "Legal")
	_, err := bob.At(s.URL).Do(team, vars{"id": acme.sales})
	apiclient.WantCode(t, err, "FORBIDDEN")
	if strings.Contains(s.printed(), "/setup/") {
		t.Error("a server with a superuser printed a set-up link")
	}
}

func TestBadSettingStopsStartUp(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	here := newSite(t)
	here.start("", "--signup=closed").wantExit(2)

	// The short password is the first to reach the database, and gives it the secret that a later case lacks.
	for _, c := range []struct{ env, fix string }{
		{"ROLECALL_ADMIN_PASSWORD=short", "at least 8 characters"},
		{"ROLECALL_SECRET=" + strings.Repeat("x", 32), "is not the secret"},
		{"ROLECALL_ADDR=" + taken.Addr().String(), "free port"},
		{"ROLECALL_METRICS_ADDR=" + taken.Addr().String(), "free port"},
		{"ROLECALL_PUBLIC_URL=example.com", "Write it like"},
		{"ROLECALL_BLUEPRINTS=nowhere", "nowhere"},
		{"ROLECALL_MAIL_URL=smtp://127.0.0.1:1", "ROLECALL_MAIL_FROM"},
	} {
		name, _, _ := strings.Cut(c.env, "=")
		wantText(t, here.with(c.env).start("").wantExit(1), name, c.fix)
	}
}

func TestInformationalCommandsCreateNothing(t *testing.T) {
	t.Parallel()
	here := bareSite(t)
	wantText(t, here.run("--help"), "superuser", "--data-dir", "ROLECALL_DATA_DIR")
	wantText(t, here.run("version"), "rolecall ", " go1.")
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: here.run("schema")})
	must(t, err)
	if schema.Mutation.Fields.ForName("updateTeam").Directives.ForName("hasPermission") == nil {
		t.Error("the printed schema lacks the guards")
	}
	if left, _ := os.ReadDir(here.dir); len(left) > 0 {
		t.Errorf("they left %v", left)
	}
}

func TestMigrateAndServersAtOnce(t *testing.T) {
	t.Parallel()
	o := storetest.Empty(t)
	here := bareSite(t).with("DATABASE_URL="+o.URL, "ROLECALL_SECRET="+o.Secret)
	first, second, migrate := here.start(""), here.start(""), here.start("", "migrate")
	migrate.wantExit(0)
	first.serving().signUp("ann@example.com").At(second.serving().URL).Must(viewerQuery)
	wantText(t, here.run("migrate"), "up to date")
}

func TestSuperuserCommandBesideAServer(t *testing.T) {
	t.Parallel()
	here := newSite(t)
	s := here.serve()
	ann := s.signUp("ann@example.com")
	ann.Must(viewerQuery).Want("viewer.user.isSuperuser", false)

	wantText(t, here.start("short\n", "superuser", "ann@example.com").wantExit(1), "at least 8")
	here.start("a new password\r\n", "superuser", "Ann@example.com").wantExit(0)

	_, err := ann.Do(viewerQuery)
	apiclient.WantCode(t, err, "UNAUTHENTICATED")
	s.logIn("ann@example.com", "a new password").Must(viewerQuery).Want("viewer.user.isSuperuser", true)
}

func TestDemoHasALogInPerRoleAndLeavesNothing(t *testing.T) {
	t.Parallel()
	here := bareSite(t).with("DATABASE_URL=postgres://127.0.0.1:1/real", "ROLECALL_DATA_DIR=real")
	s := here.serve("demo")
	people := map[string]person{}
	for _, login := range regexp.MustCompile(`(?m)^  (\w+)@example.com`).FindAllStringSubmatch(s.printed(), -1) {
		people[login[1]] = s.logIn(login[1]+"@example.com", s.await(`Every password is (\w+)`))
	}
	acme := people["owner"].Must(`{ organizations { nodes { roles { name } teams(search: "Legal") { nodes { id } } } } }`).Get("organizations.nodes.0")
	for _, role := range acme.Strings("roles.*.name") {
		p, ok := people[role]
		if !ok {
			t.Fatalf("there is no log-in for the role %s", role)
		}
		if got := p.Can(acme.ID("teams.nodes.0.id"), "contract:edit"); got != (role != "viewer" && role != "basic") {
			t.Errorf("may the %s edit Legal's contracts? %v", role, got)
		}
	}
	s.stop()
	if left, _ := os.ReadDir(here.dir); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestShutdownFinishesTheRequestInFlight(t *testing.T) {
	t.Parallel()
	s := newSite(t).serve()
	addr := strings.TrimPrefix(s.URL, "http://")
	conn, err := net.Dial("tcp", addr)
	must(t, err)
	defer conn.Close()
	replies := bufio.NewReader(conn)

	// The server says "100 Continue" once the handler is waiting for the body.
	const body = `{"query": "mutation { signUp(input: {email: \"ann@example.com\", name: \"Ann\", password: \"long enough\"}) { session { expiresIn } } }"}`
	fmt.Fprintf(conn, "POST /graphql HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(body))
	_, err = http.ReadResponse(replies, nil)
	must(t, err)

	s.signal(syscall.SIGTERM)
	eventually(t, "new connections are refused", func() bool {
		_, err := s.Send(http.MethodGet, "/healthz", "", nil)
		return err != nil
	})
	fmt.Fprint(conn, body)
	reply, err := http.ReadResponse(replies, nil)
	must(t, err)
	answer, err := io.ReadAll(reply.Body)
	must(t, err)
	wantText(t, string(answer), `"expiresIn":900`)
	s.wantExit(0)
}
