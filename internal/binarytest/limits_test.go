//go:build linux

package binarytest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apiclient"
)

// memoryCapKiB bounds all of the server's writable memory, thread stacks included. Past it, the server dies.
const memoryCapKiB = 400 << 10

func cappedServer(t *testing.T) server {
	here := newSite(t).with("GOMAXPROCS=2")
	here.wrapper = []string{"/bin/sh", "-c", fmt.Sprintf(`ulimit -d %d && ulimit -s 1024 && exec "$@"`, memoryCapKiB), "sh"}
	s := here.serve()
	t.Cleanup(func() {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid))
		t.Logf("peak resident memory: %s", regexp.MustCompile(`VmHWM:.*`).Find(status))
	})
	return s
}

func repeatf(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

func TestEachLimitRefusesUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	s := cappedServer(t)
	sue := s.logIn(superuser, password)
	acme := sue.createTenant()
	request := func(query string, v vars) string {
		text, err := json.Marshal(vars{"query": query, "variables": v})
		must(t, err)
		return string(text)
	}
	team := func(selection string) string {
		return request(fmt.Sprintf(`{ team(id: "%s") { %s } }`, acme.root, selection), nil)
	}
	nest := func(n int, open, inner, end string) string {
		return strings.Repeat(open, n) + inner + strings.Repeat(end, n)
	}
	checks := make([]vars, 1001)
	for i := range checks {
		checks[i] = vars{"teamId": acme.root, "permission": "team:view"}
	}

	for _, c := range []struct{ limit, body, says string }{
		{"body", request("{ __typename }", vars{"x": strings.Repeat("x", 1<<20)}), "1 MiB"},
		{"nested variables", `{"query": "{ __typename }", "variables": {"x": ` + nest(400_000, "[", "", "]") + `}}`, "nesting limit"},
		{"many variables", `{"query": "{ __typename }", "variables": {"x": [` + strings.Repeat("{},", 300_000) + `0]}}`, "JSON values"},
		{"nested query", request(nest(200_000, "{a", "", "}"), nil), "limit"},
		{"depth", team(nest(15, "parent {", "id", "}")), "depth limit"},
		{"aliases", request("{"+repeatf(3000, "a%[1]d: __typename ")+"}", nil), "alias"},
		{"repeated fields", request("{"+strings.Repeat("__typename ", 9000)+"}", nil), "limit"},
		{"fragments", request("{ ...F0 }"+repeatf(50, "fragment F%[1]d on Query { ...F%[2]d ...F%[2]d }")+"fragment F50 on Query { __typename }", nil), "limit"},
		{"cost", team(nest(4, "children(first: 200) { nodes {", "id", "} }")), "cost limit"},
		{"page size", team("children(first: 201) { totalCount }"), "200"},
		{"batch", "[" + strings.Repeat(`{"query": "{ __typename }"},`, 20) + `{"query": "{ __typename }"}]`, "20"},
		{"checks", request(`query($checks: [CheckInput!]!) { canAll(checks: $checks) }`, vars{"checks": checks}), "1000"},
		{"name", request(createTeamMutation, vars{"parent": acme.root, "name": strings.Repeat("x", 201)}), "200 characters"},
		{"settings", request(`mutation($id: ID!, $s: JSON) { updateTeam(input: {teamId: $id, settings: $s}) { id } }`,
			vars{"id": acme.root, "s": vars{"x": strings.Repeat("x", 64<<10)}}), "64 KiB"},
	} {
		atOnce(16, func() {
			r, err := sue.Send(http.MethodPost, "/graphql", "application/json", strings.NewReader(c.body))
			if err != nil || !strings.Contains(r.Body, "BAD_USER_INPUT") || !strings.Contains(strings.ReplaceAll(r.Body, ",", ""), c.says) {
				t.Errorf("%s: got %.300s, %v; want a refusal that says %q", c.limit, r.Body, err, c.says)
			}
		})
	}
	sue.Must(viewerQuery)
}

// endless is a body that is larger than the memory cap, and doesn't say so in advance.
func endless(prefix string) io.Reader {
	return io.MultiReader(strings.NewReader(prefix), io.LimitReader(spaces{}, 2*memoryCapKiB<<10))
}

type spaces struct{}

func (spaces) Read(b []byte) (int, error) {
	for i := range b {
		b[i] = ' '
	}
	return len(b), nil
}

func TestHugeBodiesAreCutOffUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	s := cappedServer(t)
	sue := s.logIn(superuser, password)
	part := func(name, more string) string {
		return "\r\n--b\r\nContent-Disposition: form-data; name=" + name + "\r\n\r\n" + more
	}
	upload := part("operations", `{"query": "mutation($f: Upload) { logOut }", "variables": {"f": null}}`) + part("map", `{"0": ["variables.f"]}`) + part("0; filename=a", "")
	for contentType, prefix := range map[string]string{"application/json": `{"query": "`, "multipart/form-data; boundary=b": upload} {
		atOnce(4, func() {
			// The server may hang up before the client has read its answer.
			r, err := sue.WithHeader("Apollo-Require-Preflight", "true").Send(http.MethodPost, "/graphql", contentType, endless(prefix))
			if err == nil && r.Status != http.StatusRequestEntityTooLarge {
				t.Errorf("%s: got %d %.300s", contentType, r.Status, r.Body)
			}
		})
	}
	s.logIn(superuser, password)
}

func TestManyLogInsAtOnceUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	s := cappedServer(t)
	// Hashed all at once, these would take 40 times 19 MiB, nearly twice the cap.
	atOnce(40, func() {
		if _, err := s.Do(logInMutation, vars{"email": superuser, "password": password}); err != nil && apiclient.Code(err) != "RATE_LIMITED" {
			t.Error(err)
		}
	})
	s.logIn(superuser, password)
}

func atOnce(n int, fn func()) {
	var all sync.WaitGroup
	for range n {
		all.Go(fn)
	}
	all.Wait()
}
