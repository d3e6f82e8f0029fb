package apitest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

func zenQuestion(user, team any, permission string) apptest.Vars {
	return apptest.Vars{
		"subject": apptest.Vars{"type": "user", "id": user}, "resource": apptest.Vars{"type": "team", "id": team},
		"action": apptest.Vars{"name": permission}, "context": apptest.Vars{"ignored": true},
	}
}

// zenPost sends a string as it is, and anything else as JSON.
func zenPost(t *testing.T, c *apiclient.Client, endpoint string, body any) apiclient.Response {
	t.Helper()
	text, ok := body.(string)
	if !ok {
		encoded, _ := json.Marshal(body)
		text = string(encoded)
	}
	r, err := c.Send(http.MethodPost, "/access/v1/"+endpoint, "application/json", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantZen(t *testing.T, r apiclient.Response, status int, words string) {
	t.Helper()
	if r.Status != status || !strings.Contains(r.Body, words) {
		t.Errorf("got %d %.300s, want %d with %s", r.Status, r.Body, status, words)
	}
}

func TestAuthZENAnswersEveryCallerAsCanDoes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	legal := red.Team("Legal")
	viewer := red.Member("viewer", legal)
	gateway := app.Bearer(app.Superuser().Must(`mutation { createServerKey(name: "Gateway", access: CHECK) { secret } }`).Str("createServerKey.secret"))
	statuses := map[string]int{"UNAUTHENTICATED": 401, "FORBIDDEN": 403, "BAD_USER_INPUT": 400}
	seen := map[string]bool{}

	for _, caller := range []*apptest.Client{app.Anonymous, app.Bearer("nonsense"), gateway, red.Owner.Client, viewer.Client, blue.Owner.Client} {
		for _, user := range []uuid.UUID{viewer.ID, red.Owner.ID, uuid.New()} {
			for _, team := range []uuid.UUID{legal, blue.Root, uuid.New()} {
				for _, permission := range []string{"team:view", "team:edit", "team:veiw"} {
					can, err := caller.Do(`query($u: ID, $t: ID!, $p: String!) { can(userId: $u, teamId: $t, permission: $p) }`, apptest.Vars{"u": user, "t": team, "p": permission})
					got := zenPost(t, caller.Client, "evaluation", zenQuestion(user, team, permission))
					if code := apiclient.Code(err); err != nil {
						wantZen(t, got, statuses[code], apptest.WantCode(t, err, code).Message)
						seen[code] = true
					} else {
						wantZen(t, got, 200, fmt.Sprintf(`{"decision":%t}`, can.Bool("can")))
						seen[can.String()] = true
					}
				}
			}
		}
	}
	if len(seen) != 5 {
		t.Errorf("the cases reached only %v", seen)
	}
}

func TestAuthZENSeesAChangeOnAnotherReplicaAtOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	viewer, asker := red.Member("viewer"), red.Owner.On(app.Replica()).Client
	wantZen(t, zenPost(t, asker, "evaluation", zenQuestion(viewer.ID, red.Root, "team:view")), 200, "true")

	if err := red.Owner.Remove(viewer); err != nil {
		t.Fatal(err)
	}

	wantZen(t, zenPost(t, asker, "evaluation", zenQuestion(viewer.ID, red.Root, "team:view")), 200, "false")
}

func TestAuthZENEvaluations(t *testing.T) {
	t.Parallel()
	red := apptest.New(t).Org("red")
	viewer := red.Member("viewer")
	ask := func(semantic string, items ...any) apiclient.Response {
		body := zenQuestion(viewer.ID, red.Root, "team:view")
		body["evaluations"], body["options"] = items, apptest.Vars{"evaluations_semantic": semantic}
		return zenPost(t, viewer.Client.Client, "evaluations", body)
	}
	yes, no := apptest.Vars{}, apptest.Vars{"action": apptest.Vars{"name": "team:edit"}}

	wantZen(t, ask("", yes, no, yes), 200, `{"evaluations":[{"decision":true},{"decision":false},{"decision":true}]}`)
	wantZen(t, ask("deny_on_first_deny", yes, no, yes), 200, `[{"decision":true},{"decision":false}]`)
	wantZen(t, ask("permit_on_first_permit", no, yes, no), 200, `[{"decision":false},{"decision":true}]`)
	if got := ask(""); got.Body != "{\"decision\":true}\n" {
		t.Errorf("an empty list got %s", got.Body)
	}
	wantZen(t, ask("", zenQuestion(red.Owner.ID, red.Root, "team:view"), yes), 200, `"status":403}}},{"decision":true}]`)
	wantZen(t, ask("", yes, zenQuestion("ann", red.Root, "team:view")), 200, `[{"decision":true},{"decision":false,"context":{"error":{"message":"The subject must`)
	wantZen(t, ask("first"), 400, "execute_all")
	wantZen(t, ask("", slices.Repeat([]any{yes}, 1000)...), 200, "true")
	wantZen(t, ask("", slices.Repeat([]any{yes}, 1001)...), 400, "at most 1000")
}

func TestAuthZENProtocol(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "--public-url=https://access.example.com")
	ann := app.User("ann").Client
	for body, words := range map[string]string{
		`{`: "not a JSON object", `[]`: "not a JSON object", `{}`: "The subject must", `{"subject":{"type":"user","id":7}}`: "subject.id has the wrong",
		`{"subject":{"type":"group","id":"` + uuid.NewString() + `"}}`: "The subject must",
		`{"subject":{"type":"user","id":"` + uuid.NewString() + `"}}`:  "The resource must",
	} {
		wantZen(t, zenPost(t, ann, "evaluation", body), 400, words)
	}
	wantZen(t, zenPost(t, ann, "evaluation", zenQuestion(uuid.New(), uuid.New(), "")), 400, "The action needs")
	wantZen(t, zenPost(t, ann, "evaluations", strings.Repeat(" ", 1<<20+1)), 413, "1 MiB")
	wantZen(t, ann.PostForm("/access/v1/evaluation", nil), 400, "application/json")

	header := zenPost(t, app.Anonymous.WithHeader("X-Request-ID", "urn:a/b"), "evaluation", "{}").Header
	if header.Get("X-Request-ID") != "urn:a/b" || header.Get("WWW-Authenticate") != "Bearer" || header.Get("Cache-Control") != "no-store" {
		t.Errorf("the headers are %v", header)
	}
	wantZen(t, app.Anonymous.Get("/.well-known/authzen-configuration"), 200, `{"access_evaluation_endpoint":"https://access.example.com/access/v1/evaluation",`+
		`"access_evaluations_endpoint":"https://access.example.com/access/v1/evaluations","policy_decision_point":"https://access.example.com"}`)
}
