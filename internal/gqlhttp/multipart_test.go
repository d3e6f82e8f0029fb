package gqlhttp

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

const uploadQuery = `mutation($f:[Upload!]!){upload(files:$f)}`

// form takes pairs of a part's name and its content.
func form(parts ...string) string {
	var b strings.Builder
	for i := 0; i < len(parts); i += 2 {
		b.WriteString("--edge\r\nContent-Disposition: form-data; name=\"" + parts[i] + "\"; filename=\"../" + parts[i] + ".csv\"\r\n")
		b.WriteString("Content-Type: text/csv\r\n\r\n" + parts[i+1] + "\r\n")
	}
	return b.String() + "--edge--\r\n"
}

// upload sends no Content-Length, so that limits must hold while reading.
func upload(t *testing.T, h http.Handler, content string) answer {
	t.Helper()
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	a := call(h, http.MethodPost, "/graphql", io.MultiReader(strings.NewReader(content)),
		"Content-Type", "multipart/form-data; boundary=edge", "Apollo-Require-Preflight", "true")
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("temporary files left: %v, %v", left, err)
	}
	return a
}

func TestUploads(t *testing.T) {
	h := newTestHandler()
	upload(t, h, form(
		"operations", body(uploadQuery, `{"f":[null,null,null]}`),
		"map", `{"a":["variables.f.0","variables.f.2"],"b":["variables.f.1"]}`, "a", "one", "b", "three",
	)).want(t, `{"data":{"upload":["a.csv text/csv 3 one","b.csv text/csv 5 three","a.csv text/csv 3 one"]}}`)

	upload(t, h, form(
		"operations", array(2, body(uploadQuery, `{"f":null}`)), "map", `{"a":["0.variables.f","1.variables.f"]}`, "a", "one",
	)).want(t, array(2, `{"data":{"upload":["a.csv text/csv 3 one"]}}`))
}

func TestUploadIsClosedAfterTheRequest(t *testing.T) {
	var kept graphql.Upload
	h := New(Options{Schema: &rootSchema{}, Around: func(ctx context.Context, _ func(context.Context) *graphql.Response) *graphql.Response {
		kept = graphql.GetOperationContext(ctx).Variables["f"].([]any)[0].(graphql.Upload)
		panic("exploded")
	}, Recover: func(context.Context, any) error { return errors.New("recovered") }})

	upload(t, h, form("operations", body(uploadQuery, `{"f":null}`), "map", `{"a":["variables.f"]}`, "a", "one")).wantRefusal(t, 500, "", "recovered")

	if _, err := io.ReadAll(kept.File); !errors.Is(err, os.ErrClosed) {
		t.Errorf("reading after the request gave %v", err)
	}
}

func TestRefusedUploadIsNotRead(t *testing.T) {
	h := New(Options{Schema: &rootSchema{}, MayUpload: func(*http.Request) error {
		return &gqlerror.Error{Message: "Sign in first.", Extensions: map[string]any{"code": "UNAUTHENTICATED"}}
	}})
	content := strings.NewReader(form("operations", body(uploadQuery, `{"f":null}`), "map", `{"a":["variables.f"]}`, "a", "one"))

	call(h, http.MethodPost, "/graphql", content, "Content-Type", "multipart/form-data; boundary=edge", "Apollo-Require-Preflight", "true").
		wantRefusal(t, 401, "UNAUTHENTICATED", "Sign in first")

	if read := content.Size() - int64(content.Len()); read > 0 {
		t.Errorf("%d bytes were read", read)
	}
}

func TestUploadNeedsThePreflightHeader(t *testing.T) {
	post(newTestHandler(), form("operations", body("mutation{count}", ""), "map", `{}`), "Content-Type", "multipart/form-data; boundary=edge").
		wantRefusal(t, 400, "BAD_REQUEST", "Apollo-Require-Preflight")
}

func TestUploadLimits(t *testing.T) {
	h, two := newTestHandler(), body(uploadQuery, `{"f":[null,null]}`)
	const fileMap = `{"a":["variables.f.0"],"b":["variables.f.1"]}`
	half := strings.Repeat("x", maxUploadBytes/2)
	upload(t, h, form("operations", two, "map", fileMap, "a", half, "b", half)).wantAccepted(t)
	upload(t, h, form("operations", two, "map", fileMap, "a", half, "b", half+"x")).wantRefusal(t, 413, "BAD_USER_INPUT", "32 MiB")
	upload(t, h, form("operations", two+strings.Repeat(" ", maxBodyBytes))).wantRefusal(t, 413, "BAD_USER_INPUT", "1 MiB")
	upload(t, h, form("operations", two, "map", `{"a":`+array(101, `"variables.f.0"`)+`}`)).wantRefusal(t, 400, "BAD_USER_INPUT", "100 uploads")
}

func TestMalformedUploads(t *testing.T) {
	h, one := newTestHandler(), body(uploadQuery, `{"f":[null],"set":1}`)
	const fileMap = `{"a":["variables.f.0"]}`
	for content, words := range map[string]string{
		form("map", fileMap, "operations", one):                                                   `"operations" part`,
		form("operations", one, "a", "x"):                                                         `"map" part`,
		form("operations", one, "map", fileMap):                                                   "is missing",
		form("operations", one, "map", fileMap, "b", "x"):                                         "not in the map",
		strings.TrimSuffix(form("operations", one, "map", fileMap, "a", "x"), "\r\n--edge--\r\n"): "cut short",
	} {
		upload(t, h, content).wantRefusal(t, 400, "BAD_REQUEST", words)
	}
	for _, path := range []string{`"query"`, `"variables.f.1"`, `"variables.f.-1"`, `"variables.f.0.x"`, `"variables.set"`, `"variables.other"`, `"0.variables.f.0"`, `1`, ``} {
		upload(t, h, form("operations", one, "map", `{"a":[`+path+`]}`, "a", "x")).wantRefusal(t, 400, "BAD_REQUEST", "paths to null variables")
	}
}

func TestAFailedSpoolIsOurFault(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	h := New(Options{Schema: &rootSchema{}, Recover: func(context.Context, any) error { return gqlerror.Errorf("ours") }})
	post(h, form("operations", body(uploadQuery, `{"f":null}`), "map", `{"a":["variables.f"]}`, "a", "one"),
		"Content-Type", "multipart/form-data; boundary=edge", "X-Apollo-Operation-Name", "Import").wantRefusal(t, 500, "", "ours")
}
