package emailagent

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/msgraph"
)

func TestReminderIsRepeatedOnlyIfItNeverReachedMicrosoft(t *testing.T) {
	login := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"access_token": "token", "expires_in": 3599}`)
	}))
	defer login.Close()
	hangUp := http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	// The client doesn't trust the second one's certificate, so it gets no connection.
	for graph, want := range map[*httptest.Server]bool{httptest.NewServer(hangUp): false, httptest.NewTLSServer(hangUp): true} {
		t.Cleanup(graph.Close)
		inbox := msgraph.New(login.URL, graph.URL, time.Now).Mailbox(msgraph.Credentials{TenantID: "tenant"}, "legal@example.com")
		if err := inbox.Send(t.Context(), "ann@example.com", "Reminder", "Text"); err == nil || worthRepeating(err) != want {
			t.Errorf("after %v, want repeating to be %v", err, want)
		}
	}
}
