package gqlhttp

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

var testSchema = gqlparser.MustLoadSchema(&ast.Source{Input: `
scalar JSON
scalar Upload
enum Color { RED GREEN }
input CheckInput { teamId: ID!, permission: String! }
input Choice @oneOf { a: Int, b: Int }
input Mixed { n: Int, f: Float, s: String, id: ID, b: Boolean! = true, color: Color, list: [Int!], more: [Mixed], any: JSON }
type Query {
  can(teamId: ID!, permission: String!): Boolean!
  canAll(checks: [CheckInput!]!): [Boolean!]!
  echo(any: JSON, mixed: Mixed, choice: Choice, n: Int, color: Color): JSON
  fail: Int
  explode: Int
  viewer: User
  organization: Organization
  organizations(first: Int = 50): OrganizationConnection!
  recent(first: Int): [Team!]!
  _entities(representations: [JSON!]!): [Team]!
  _service: _Service!
}
type _Service { sdl: String! }
type Mutation { count: Int!, upload(files: [Upload!]!): JSON }
type Subscription { tick: Int }
type User { id: ID!, name: String, email: String, memberships(first: Int = 50): MembershipConnection! }
type Organization { id: ID!, teams(first: Int = 50): TeamConnection! }
type Team {
  id: ID!, name: String, parent: Team, members(first: Int = 50): MembershipConnection
  viewerPermissions: [String!]!, viewerModules: [Module!]!
}
type Module { module: String, privilege: String }
type Membership { id: ID!, user: User, role: Role, team: Team }
type Role { name: String, permissions: [Permission!]! }
type Permission { code: String }
type OrganizationConnection { nodes: [Organization!]! }
type TeamConnection { nodes: [Team!]!, edges: [TeamEdge!]!, totalCount: Int! }
type TeamEdge { node: Team! }
type MembershipConnection { nodes: [Membership!]! }
`})

// rootSchema resolves root fields only; any that it does not know is null.
type rootSchema struct {
	graphql.ExecutableSchema
	count int
	// ticks opens the source of the one subscription.
	ticks func(life context.Context) (Source[string], error)
}

func (*rootSchema) Schema() *ast.Schema { return testSchema }

func (s *rootSchema) Exec(context.Context) graphql.ResponseHandler {
	return func(ctx context.Context) *graphql.Response {
		op := graphql.GetOperationContext(ctx)
		if op.Operation.Operation == ast.Subscription {
			return s.tick(ctx)
		}
		data := []byte{'{'}
		for i, f := range graphql.CollectFields(op, op.Operation.SelectionSet, nil) {
			if f.IsDeferred() {
				continue
			}
			if i > 0 {
				data = append(data, ',')
			}
			data = append(data, `"`+f.Alias+`":`...)
			data = append(data, s.resolve(ctx, f.Name, f.ArgumentMap(op.Variables))...)
		}
		return &graphql.Response{Data: append(data, '}')}
	}
}

func (s *rootSchema) tick(ctx context.Context) *graphql.Response {
	events, err := Events(ctx, s.ticks)
	if event, ok := <-events; ok {
		return &graphql.Response{Data: []byte(`{"tick":` + event + `}`)}
	}
	graphql.AddError(ctx, err)
	return nil
}

func (s *rootSchema) resolve(ctx context.Context, name string, args map[string]any) string {
	switch name {
	case "__typename":
		return `"Query"`
	case "can":
		return "true"
	case "canAll":
		return "[" + strings.TrimSuffix(strings.Repeat("true,", len(args["checks"].([]any))), ",") + "]"
	case "echo":
		return toJSON(args)
	case "count":
		s.count++
		return toJSON(s.count)
	case "upload":
		return describeFiles(args["files"].([]any))
	case "fail":
		graphql.AddErrorf(ctx, "failed")
	case "explode":
		panic("exploded")
	}
	return "null"
}

func describeFiles(files []any) string {
	var lines []string
	for _, file := range files {
		u := file.(graphql.Upload)
		head, err := io.ReadAll(io.LimitReader(u.File, 10))
		if err != nil {
			panic(err)
		}
		lines = append(lines, fmt.Sprintf("%s %s %d %s", u.Filename, u.ContentType, u.Size, head))
	}
	return toJSON(lines)
}

func toJSON(v any) string {
	text, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func newTestHandler() *Handler { return New(Options{Schema: &rootSchema{}, Introspection: true}) }

// body is a request body; variables is JSON text, or empty.
func body(query, variables string) string {
	if variables == "" {
		variables = "null"
	}
	return `{"query":` + toJSON(query) + `,"variables":` + variables + `}`
}

type answer struct{ *httptest.ResponseRecorder }

// call sends JSON and accepts the newer media type, unless the header pairs say otherwise.
func call(h http.Handler, method, target string, content io.Reader, headers ...string) answer {
	r := httptest.NewRequest(method, target, content)
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("Accept", "application/graphql-response+json,application/json;q=0.9")
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return answer{w}
}

func post(h http.Handler, content string, headers ...string) answer {
	return call(h, http.MethodPost, "/graphql", strings.NewReader(content), headers...)
}

func (a answer) want(t *testing.T, content string) {
	t.Helper()
	if a.Code != http.StatusOK || a.Body.String() != content {
		t.Errorf("got %d %.400s, want 200 %s", a.Code, a.Body, content)
	}
}

type reply struct {
	Data   json.RawMessage
	Errors []struct {
		Message    string
		Extensions struct{ Code, Field string }
	}
}

func (a answer) decode(t *testing.T, to any) {
	t.Helper()
	if err := json.Unmarshal(a.Body.Bytes(), to); err != nil {
		t.Fatalf("answer %.400s: %v", a.Body, err)
	}
}

func (r reply) refused(code, words string) bool {
	return r.Data == nil && len(r.Errors) > 0 && r.Errors[0].Extensions.Code == code && strings.Contains(r.Errors[0].Message, words)
}

func (a answer) wantRefusal(t *testing.T, status int, code, words string) {
	t.Helper()
	var r reply
	a.decode(t, &r)
	if a.Code != status || !r.refused(code, words) {
		t.Errorf("got %d %.400s, want %d %s with %q and no data", a.Code, a.Body, status, code, words)
	}
}

func (a answer) wantAccepted(t *testing.T) {
	t.Helper()
	var r reply
	a.decode(t, &r)
	if a.Code != http.StatusOK || r.Errors != nil || r.Data == nil {
		t.Errorf("got %d %.400s, want data and no errors", a.Code, a.Body)
	}
}

func (a answer) wantHeader(t *testing.T, name, value string) {
	t.Helper()
	if got := a.Header().Get(name); got != value {
		t.Errorf("%s is %q, want %q", name, got, value)
	}
}

// repeat joins n copies of pattern, with # replaced by the copy's index and ^ by the next.
func repeat(n int, pattern string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.ReplaceAll(strings.ReplaceAll(pattern, "#", strconv.Itoa(i)), "^", strconv.Itoa(i+1)))
	}
	return b.String()
}

func nest(n int, opening, core, closing string) string {
	return strings.Repeat(opening, n) + core + strings.Repeat(closing, n)
}

func array(n int, item string) string {
	return "[" + strings.TrimSuffix(repeat(n, item+","), ",") + "]"
}
