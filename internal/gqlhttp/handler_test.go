package gqlhttp

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolecall-server/rolecall/internal/fault"
)

const typename = `{"data":{"__typename":"Query"}}`

func get(h http.Handler, values url.Values) answer {
	return call(h, http.MethodGet, "/graphql?"+values.Encode(), nil)
}

func TestMediaTypes(t *testing.T) {
	for accept, want := range map[string]string{
		"":    "application/json",
		"*/*": "application/json",
		"application/graphql-response+json, application/json":       "application/graphql-response+json",
		"application/graphql-response+json;q=0.5, application/json": "application/json",
		"multipart/mixed;deferSpec=20220824, application/json":      "application/json",
	} {
		a := post(newTestHandler(), body("{__typename}", ""), "Accept", accept, "Content-Type", "application/json; charset=UTF-8")
		a.want(t, typename)
		a.wantHeader(t, "Content-Type", want+"; charset=utf-8")
		a.wantHeader(t, "Cache-Control", "no-store")
	}
	h, query := newTestHandler(), body("{__typename}", "")
	post(h, query, "Accept", "text/html, application/json;q=0").wantRefusal(t, 406, "BAD_REQUEST", "Accept")
	for _, contentType := range []string{"", "text/plain", "application/x-www-form-urlencoded", "application/json; charset=utf-16"} {
		post(h, query, "Content-Type", contentType).wantRefusal(t, 415, "BAD_REQUEST", "Content-Type")
	}
	call(h, http.MethodPut, "/graphql", strings.NewReader(query)).wantRefusal(t, 405, "BAD_REQUEST", "GET or POST")
}

func TestMalformedRequestsAre400ForEveryClient(t *testing.T) {
	for _, content := range []string{
		``, `{`, `null`, `[]`, `[1]`, `{}`, `{"query":1}`, `{"query":"{fail}"} x`, `{"query":"{fail}"}{}`, "{\"query\":\"\xff\"}",
		`{"query":"{fail}","variables":[]}`, `{"query":"{fail}","extensions":"x"}`, `{"query":"{fail}","operationName":{}}`,
	} {
		post(newTestHandler(), content, "Accept", "application/json").wantRefusal(t, 400, "BAD_REQUEST", "")
	}
}

func TestRefusalsCarryApollosCodesAndNoValues(t *testing.T) {
	for content, code := range map[string]string{
		body(`{ "hunter2" }`, ""):                                           "GRAPHQL_PARSE_FAILED",
		body(`{ echo(any: "a") } "x" "hunter2"`, ""):                        "GRAPHQL_PARSE_FAILED",
		body(`{ echo(any: "\uhunter2") }`, ""):                              "GRAPHQL_PARSE_FAILED",
		body(`{ missing }`, ""):                                             "GRAPHQL_VALIDATION_FAILED",
		body(`# nothing`, ""):                                               "GRAPHQL_VALIDATION_FAILED",
		body(`{ echo(n: "hunter2") }`, ""):                                  "GRAPHQL_VALIDATION_FAILED",
		body(`{ echo(color: "hunter2") }`, ""):                              "GRAPHQL_VALIDATION_FAILED",
		body(`{ echo(mixed: [{s: "hunter2"}]) }`, ""):                       "GRAPHQL_VALIDATION_FAILED",
		body(`{ echo(any: {a: 99999999999999999999}) }`, ""):                "GRAPHQL_VALIDATION_FAILED",
		body(`{ a: fail a: echo }`, ""):                                     "GRAPHQL_VALIDATION_FAILED",
		body(`{...A} fragment A on Query {...A}`, ""):                       "GRAPHQL_VALIDATION_FAILED",
		body(`{...A}`, ""):                                                  "GRAPHQL_VALIDATION_FAILED",
		body(`{fail} fragment A on Query {fail}`, ""):                       "GRAPHQL_VALIDATION_FAILED",
		body(`query A {fail} query B {fail}`, ""):                           "OPERATION_RESOLUTION_FAILURE",
		`{"query":"{fail}","operationName":"hunter2"}`:                      "OPERATION_RESOLUTION_FAILURE",
		body(`query($c:Color){echo(color:$c)}`, `{"c":"hunter2"}`):          "BAD_USER_INPUT",
		body(`query($m:Mixed){echo(mixed:$m)}`, `{"m":{"n":"hunter2"}}`):    "BAD_USER_INPUT",
		body(`query($m:Mixed){echo(mixed:$m)}`, `{"m":{"hunter2 !":true}}`): "BAD_USER_INPUT",
		body(`subscription {tick}`, ""):                                     "BAD_REQUEST",
	} {
		a := post(newTestHandler(), content)
		a.wantRefusal(t, 400, code, "")
		if strings.Contains(a.Body.String(), "hunt") {
			t.Errorf("%s echoes a value: %s", content, a.Body)
		}
		post(newTestHandler(), content, "Accept", "application/json").wantRefusal(t, 200, code, "")
	}
}

func TestGetNeverMutates(t *testing.T) {
	h := newTestHandler()
	both := `query Q($n:Int){echo(n:$n)} mutation M{count}`
	get(h, url.Values{"query": {both}, "operationName": {"Q"}, "variables": {`{"n":1}`}}).want(t, `{"data":{"echo":{"n":1}}}`)
	a := get(h, url.Values{"query": {both}, "operationName": {"M"}})
	a.wantRefusal(t, 405, "BAD_REQUEST", "Use POST")
	a.wantHeader(t, "Allow", "POST")
	post(h, body("mutation{count}", "")).want(t, `{"data":{"count":1}}`)
}

func persistedExtension(query string) string {
	return fmt.Sprintf(`{"persistedQuery":{"version":1,"sha256Hash":"%x"}}`, sha256.Sum256([]byte(query)))
}

func TestPersistedQueries(t *testing.T) {
	h := newTestHandler()
	register := func(query, hashed string) answer {
		return post(h, `{"query":`+toJSON(query)+`,"extensions":`+persistedExtension(hashed)+`}`)
	}
	byHash := func(query string) answer { return get(h, url.Values{"extensions": {persistedExtension(query)}}) }

	register("{fail}", "{__typename}").wantRefusal(t, 400, "BAD_REQUEST", "does not match")
	byHash("{__typename}").wantRefusal(t, 400, "PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound")
	register("{__typename}", "{__typename}").want(t, typename)
	byHash("{__typename}").want(t, typename)

	register("{missing}", "{missing}").wantRefusal(t, 400, "GRAPHQL_VALIDATION_FAILED", "")
	byHash("{missing}").wantRefusal(t, 400, "PERSISTED_QUERY_NOT_FOUND", "")
	register("mutation{count}", "mutation{count}").wantAccepted(t)
	byHash("mutation{count}").wantRefusal(t, 405, "BAD_REQUEST", "Use POST")
	post(h, `{"extensions":{"persistedQuery":{"version":2}}}`).wantRefusal(t, 400, "BAD_REQUEST", "version 1")
}

func TestBatchRunsInOrderBetweenBeginAndEnd(t *testing.T) {
	type key struct{}
	var log []string
	w := httptest.NewRecorder()
	h := New(Options{
		Schema:  &rootSchema{},
		Recover: func(_ context.Context, cause any) error { return fmt.Errorf("recovered %v", cause) },
		Present: func(_ context.Context, err error) *gqlerror.Error {
			return &gqlerror.Error{Message: "presented " + strings.TrimPrefix(err.Error(), "input: ")}
		},
		Begin: func(r *http.Request) (context.Context, func()) {
			log = append(log, "begin")
			return context.WithValue(r.Context(), key{}, "ann"), func() { log = append(log, fmt.Sprint("end ", w.Body.Len())) }
		},
		Around: func(ctx context.Context, run func(context.Context) *graphql.Response) *graphql.Response {
			response := run(ctx)
			log = append(log, fmt.Sprint(ctx.Value(key{}), " ", graphql.GetOperationContext(ctx).Operation.Operation))
			return response
		},
	})
	count := body("mutation{count}", "")
	r := httptest.NewRequest(http.MethodPost, "/graphql", strings.NewReader("["+count+","+body("{explode}", "")+",{},"+body("{fail}", "")+","+count+"]"))
	r.Header.Set("Content-Type", "application/json")

	h.ServeHTTP(w, r)

	answer{w}.want(t, `[{"data":{"count":1}},{"errors":[{"message":"presented recovered exploded"}]},`+
		`{"errors":[{"message":"The request has no query. Send one in the query parameter.","extensions":{"code":"BAD_REQUEST"}}]},`+
		`{"errors":[{"message":"presented failed"}],"data":{"fail":null}},{"data":{"count":2}}]`)
	if got, want := strings.Join(log, ", "), "begin, ann mutation, ann query, ann query, ann mutation, end 0"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARefusalByAroundSetsTheStatus(t *testing.T) {
	h := New(Options{Schema: &rootSchema{}, Around: func(context.Context, func(context.Context) *graphql.Response) *graphql.Response {
		return &graphql.Response{Errors: gqlerror.List{{Message: "Wait.", Extensions: map[string]any{"code": fault.CodeRateLimited}}}}
	}})
	post(h, body("{fail}", "")).wantRefusal(t, 429, "RATE_LIMITED", "Wait")
}

func TestIntrospectionCanBeTurnedOff(t *testing.T) {
	h := New(Options{Schema: &rootSchema{}})
	post(h, body("{__schema{types{name}}}", "")).wantRefusal(t, 400, "GRAPHQL_VALIDATION_FAILED", "turned off")
	post(h, body("{__typename}", "")).want(t, typename)
	if a := post(h, body("{viewe}", "")); strings.Contains(a.Body.String(), "viewer") {
		t.Errorf("the error suggests a field: %s", a.Body)
	}
}

func TestDeferredFieldsComeAtOnce(t *testing.T) {
	post(newTestHandler(), body("{... @defer {__typename}}", "")).want(t, typename)
	post(newTestHandler(), body("{...F @defer} fragment F on Query {__typename}", "")).want(t, typename)
}

func TestCORS(t *testing.T) {
	const app, other = "https://app.example", "https://app.example.other.example"
	preflight := func(h *Handler, origin string) answer {
		return call(h, http.MethodOptions, "/graphql", nil, "Origin", origin, "Access-Control-Request-Method", "POST")
	}
	listed := New(Options{Schema: &rootSchema{}, Origins: []string{app}})
	a := preflight(listed, app)
	a.wantHeader(t, "Access-Control-Allow-Origin", app)
	a.wantHeader(t, "Access-Control-Allow-Credentials", "true")
	for _, name := range []string{"Authorization", "X-Team-Id", "X-Request-Id", "Apollo-Require-Preflight"} {
		if a.Code != http.StatusNoContent || !strings.Contains(a.Header().Get("Access-Control-Allow-Headers"), name) {
			t.Errorf("preflight %d does not allow %s", a.Code, name)
		}
	}
	post(listed, "{", "Origin", app).wantHeader(t, "Access-Control-Allow-Origin", app)
	preflight(listed, other).wantRefusal(t, 403, "BAD_REQUEST", "origin")
	post(listed, body("{fail}", ""), "Origin", other).wantHeader(t, "Access-Control-Allow-Origin", "")

	a = preflight(New(Options{Schema: &rootSchema{}, Origins: []string{"*"}}), other)
	a.wantHeader(t, "Access-Control-Allow-Origin", "*")
	a.wantHeader(t, "Access-Control-Allow-Credentials", "")
}
