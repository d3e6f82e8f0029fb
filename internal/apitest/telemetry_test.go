package apitest

import (
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

func TestTraceContinuesTheCallersAndHoldsNoSecret(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var exported collector.ExportTraceServiceRequest
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		body, err := io.ReadAll(r.Body)
		if err == nil {
			err = proto.UnmarshalOptions{Merge: true}.Unmarshal(body, &exported)
		}
		if err != nil || r.URL.Path != "/v1/traces" {
			t.Errorf("the export to %s: %v", r.URL.Path, err)
		}
	}))
	defer server.Close()

	const traceID, callerSpan = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
	t.Run("until the app closes", func(t *testing.T) {
		caller := apptest.New(t, "--otlp-endpoint="+server.URL).Anonymous
		caller.Get("/setup/top-secret")
		caller.WithHeader("Traceparent", "00-"+traceID+"-"+callerSpan+"-01").
			Must(`mutation { signUp(input: {email: "ann@example.com", name: "Ann", password: "top-secret"}) { session { expiresIn } } }`)
	})

	mu.Lock()
	defer mu.Unlock()
	names, parents := map[string]string{callerSpan: "the caller"}, map[string]string{}
	for _, service := range exported.ResourceSpans {
		for _, scope := range service.ScopeSpans {
			for _, span := range scope.Spans {
				if hex.EncodeToString(span.TraceId) == traceID {
					names[hex.EncodeToString(span.SpanId)], parents[span.Name] = span.Name, hex.EncodeToString(span.ParentSpanId)
				}
			}
		}
	}
	for child, parent := range map[string]string{"/graphql": "the caller", "mutation signUp": "/graphql", "transaction": "mutation signUp"} {
		if got := names[parents[child]]; got != parent {
			t.Errorf("the parent of %q is %q, want %q", child, got, parent)
		}
	}
	if text := exported.String(); strings.Contains(text, "top-secret") || !strings.Contains(text, "/setup/{token}") {
		t.Errorf("spans must name routes and hold no secret:\n%s", text)
	}
}
