package mailtest_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/mail/mailtest"
)

func TestSendGridEnforcesItsRules(t *testing.T) {
	const good = `{"personalizations":[{"to":[{"email":"a@example.com","name":"Ann"}]}],"from":{"email":"no-reply@example.com"},` +
		`"subject":"Hi","content":[{"type":"text/plain","value":"https://example.com/token"}]}`
	server := mailtest.NewSendGrid(t)
	u, err := url.Parse(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		old, replacement string
		want             int
	}{
		{"Ann", "Lee, Ann", 400},
		{"a@example.com", "a@bücher.example", 400},
		{"no-reply", "other", 403},
		{`"Hi"`, `""`, 400},
		{"subject", "title", 400},
		{`"content":[`, `"content":[{"type":"text/html","value":"x"},`, 400},
		{`"subject"`, `"mail_settings":{"sandbox_mode":{"enable":true}},"subject"`, 200},
		{"", "", 202},
	} {
		body := strings.NewReader(strings.Replace(good, c.old, c.replacement, 1))
		req, err := http.NewRequestWithContext(t.Context(), http.MethodPost, u.Query().Get("base_url")+"/v3/mail/send", body)
		if err != nil {
			t.Fatal(err)
		}
		req.Header = http.Header{"Authorization": {"Bearer " + server.Key}, "Content-Type": {"application/json"}}
		resp, err := http.DefaultClient.Do(req)
		if err != nil {
			t.Fatal(err)
		}
		if err := resp.Body.Close(); err != nil || resp.StatusCode != c.want {
			t.Errorf("with %s: got %d, %v; want %d", c.replacement, resp.StatusCode, err, c.want)
		}
	}
	if got := server.Messages(t); len(got) != 1 || strings.Contains(got[0].Text, "token") {
		t.Errorf("want one message, with its link rewritten; got %+v", got)
	}
}
