package console

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

func mounted(t *testing.T) func(path, encoding string) *httptest.ResponseRecorder {
	mux := http.NewServeMux()
	if err := Mount(mux, fstest.MapFS{"index.html": {Data: []byte("STYLE_NONCE")}, "assets/a.js": {Data: []byte("let a")}}, Settings{}); err != nil {
		t.Fatal(err)
	}
	return func(path, encoding string) *httptest.ResponseRecorder {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, path, nil)
		r.Header.Set("Accept-Encoding", encoding)
		mux.ServeHTTP(w, r)
		return w
	}
}

func TestEachAnswerHasANonceOfItsOwn(t *testing.T) {
	get := mounted(t)
	first, second := get("/", ""), get("/t/any/members", "")
	if first.Body.String() == second.Body.String() {
		t.Errorf("both answers have the nonce %s", first.Body)
	}
	if policy := second.Header().Get("Content-Security-Policy"); !strings.Contains(policy, "'nonce-"+second.Body.String()+"'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q for the nonce %s", policy, second.Body)
	}
}

func TestTheProductsNameStaysText(t *testing.T) {
	if got := string(Settings{ProductName: `"><b>`}.markup()); strings.Contains(got, "<b>") || strings.Count(got, "&#34;&gt;&lt;b&gt;") != 2 {
		t.Errorf("got %s", got)
	}
}

func TestAssetsAreCompressedOnRequest(t *testing.T) {
	get := mounted(t)
	z, err := gzip.NewReader(get("/assets/a.js", "br, gzip").Body)
	if err != nil {
		t.Fatal(err)
	}
	if text, _ := io.ReadAll(z); string(text) != "let a" || get("/assets/a.js", "").Body.String() != "let a" {
		t.Errorf("got %q", text)
	}
	for _, path := range []string{"/assets/", "/assets/b.js", "/index.html", "/nothing"} {
		if status := get(path, "gzip").Code; status != http.StatusNotFound {
			t.Errorf("%s answered %d", path, status)
		}
	}
}
