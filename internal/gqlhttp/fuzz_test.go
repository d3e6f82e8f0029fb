package gqlhttp

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// wantOrderly fails unless the answer is JSON, and a refusal is not our fault.
func wantOrderly(t *testing.T, a answer) {
	if a.Code >= http.StatusInternalServerError || !json.Valid(a.Body.Bytes()) {
		t.Errorf("got %d %.400s", a.Code, a.Body)
	}
}

func FuzzMultipartMap(f *testing.F) {
	const upload = `{"query":"mutation($f:[Upload!]!){upload(files:$f)}","variables":{"f":[null]}}`
	f.Add(upload, `{"0":["variables.f.0"]}`)
	f.Add(upload, `{"0":["variables.f.-1","variables.f.0.x"]}`)
	f.Add("["+upload+"]", `{"0":["0.variables.f.0"]}`)
	f.Add("["+upload+"]", `{"0":["-1.variables.f.+0"]}`)
	h := newTestHandler()
	f.Fuzz(func(t *testing.T, operations, fileMap string) {
		part := func(name, content string) string {
			return "--b\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + content + "\r\n"
		}
		wantOrderly(t, post(h, part("operations", operations)+part("map", fileMap)+part("0", "text")+"--b--\r\n",
			"Content-Type", "multipart/form-data; boundary=b", "Apollo-Require-Preflight", "true"))
	})
}

func FuzzURLAndAccept(f *testing.F) {
	f.Add(`query={__typename}&variables={}&extensions={"persistedQuery":{"version":1}}`, "application/json;q=0.5, */*;q=NaN")
	f.Add(`query=mutation{count}&operationName=%zz`, "application/graphql-response+json;charset=utf-8;q=")
	f.Add(`query=mutation{count}`, "")
	schema := &rootSchema{}
	h := New(Options{Schema: schema})
	f.Fuzz(func(t *testing.T, query, accept string) {
		r, w := httptest.NewRequest(http.MethodGet, "/graphql", nil), httptest.NewRecorder()
		r.URL.RawQuery, r.Header["Accept"] = query, []string{accept}
		h.ServeHTTP(w, r)
		if !strings.Contains(query, "explode") {
			wantOrderly(t, answer{w})
		}
		if schema.count > 0 {
			t.Fatal("a mutation ran by GET")
		}
	})
}

func FuzzSocketMessage(f *testing.F) {
	for _, seed := range []string{initAsAnn, ping, subscribe(`\"\u2028`, "{fail}"), `{"type":"complete","id":1}`, `{"payload":[[{}]],"x":[1,]}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, ok := decodeMessage([]byte(text))
		if !ok {
			return
		}
		_, _ = m.params()
		_, _ = m.header(http.Header{})
		var b bytes.Buffer
		encodeMessage(&b, "complete", m.id, nil)
		var echo struct{ ID string }
		if err := json.Unmarshal(b.Bytes(), &echo); err != nil || echo.ID != m.id || !json.Valid([]byte(text)) {
			t.Errorf("%q was accepted, and its id %q came back as %s", text, m.id, &b)
		}
	})
}
