package gqlhttp

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/vektah/gqlparser/v2/ast"
)

// sink is a ResponseWriter that costs next to nothing.
type sink struct {
	bytes.Buffer
	header http.Header
}

func (s *sink) Header() http.Header { return s.header }
func (*sink) WriteHeader(int)       {}

// BenchmarkHandler compares this handler with gqlgen's at its leanest: POST and a query cache.
func BenchmarkHandler(b *testing.B) {
	stock := handler.New(&rootSchema{})
	stock.AddTransport(transport.POST{})
	stock.SetQueryCache(lru.New[*ast.QueryDocument](1000))
	const team = `"0199c1de-7a00-7000-8000-00000000000#"`
	for _, c := range []struct{ name, content, want string }{
		{"can", body(`query($t:ID!,$p:String!){can(teamId:$t,permission:$p)}`, `{"t":`+team+`,"p":"team:view"}`), `{"data":{"can":true}}`},
		{
			"canAll",
			body(`query($checks:[CheckInput!]!){canAll(checks:$checks)}`, `{"checks":`+array(50, `{"teamId":`+team+`,"permission":"team:view"}`)+`}`),
			`{"data":{"canAll":` + array(50, "true") + `}}`,
		},
	} {
		b.Run(c.name+"/gqlhttp", func(b *testing.B) { measure(b, newTestHandler(), c.content, c.want) })
		b.Run(c.name+"/stock", func(b *testing.B) { measure(b, stock, c.content, c.want) })
	}
}

func measure(b *testing.B, h http.Handler, content, want string) {
	reader := strings.NewReader(content)
	r := httptest.NewRequest(http.MethodPost, "/graphql", io.NopCloser(reader))
	r.Header.Set("Content-Type", "application/json")
	w := &sink{header: http.Header{}}
	b.ReportAllocs()
	for b.Loop() {
		reader.Reset(content)
		w.Reset()
		clear(w.header)
		h.ServeHTTP(w, r)
	}
	if w.String() != want {
		b.Fatalf("got %s, want %s", w.String(), want)
	}
}
