package pages

import (
	"bytes"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/fault"
)

func TestTextStaysText(t *testing.T) {
	const markup = `"><b>`
	w := httptest.NewRecorder()
	Write(w, http.StatusOK, Page{
		Title: markup, Text: []string{markup}, Facts: []Fact{{markup, markup}}, Error: markup,
		Forms: []Form{{Heading: markup, Action: markup, Button: markup, Fields: []Field{{Value: markup}, {Type: "password", Value: "typed before"}}}},
		Links: []Link{{markup, "javascript:void(0)"}},
	})
	for _, unwanted := range []string{"<b>", "javascript:", "typed before"} {
		if strings.Contains(w.Body.String(), unwanted) {
			t.Errorf("the page holds %q", unwanted)
		}
	}
}

func TestPolicyAllowsTheStyleAsWritten(t *testing.T) {
	w := httptest.NewRecorder()
	Write(w, http.StatusOK, Page{Title: "Hello"})
	_, rest, _ := strings.Cut(w.Body.String(), "<style>")
	written, _, _ := strings.Cut(rest, "</style>")
	if got := w.Header().Get("Content-Security-Policy"); !strings.HasPrefix(got, "default-src 'none'; style-src "+Hash(written)) {
		t.Errorf("the policy is %q", got)
	}
}

func TestRefuseShowsAFaultAndLogsAnythingElse(t *testing.T) {
	for err, status := range map[error]int{fault.BadInput("name", "the reason"): 400, errors.New("the reason"): 500} {
		var log bytes.Buffer
		w := httptest.NewRecorder()
		Refuse(w, httptest.NewRequest(http.MethodPost, "/", nil), slog.New(slog.NewTextHandler(&log, nil)), Page{}, err)
		shown, logged := strings.Contains(w.Body.String(), "the reason"), strings.Contains(log.String(), "the reason")
		if w.Code != status || shown != (status == 400) || shown == logged {
			t.Errorf("%T: status %d, shown %v, logged %v", err, w.Code, shown, logged)
		}
	}
}

func TestHugeFormIsRefused(t *testing.T) {
	r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader("name="+strings.Repeat("x", maxFormBytes)))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if err := ReadForm(httptest.NewRecorder(), r); !fault.Is(err, fault.CodeBadInput) {
		t.Errorf("got %v", err)
	}
}
