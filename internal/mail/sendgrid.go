package mail

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	netmail "net/mail"
	"net/url"
	"strconv"
	"strings"
	"time"
)

type sendGrid struct {
	base, key string
	from      netmail.Address
	client    *http.Client
}

func openSendGrid(u *url.URL, from netmail.Address) (Transport, error) {
	query, err := options(u, "region", "base_url")
	if err != nil {
		return nil, err
	}
	if u.Host == "" || u.User != nil {
		return nil, errors.New("write SendGrid's mail URL as sendgrid://API_KEY, with ?region=eu for the EU")
	}
	if !isASCII(from.Address) {
		return nil, errors.New("SendGrid takes only ASCII before the @ of the sender's address")
	}
	region, ok := map[string]string{"": "https://api.sendgrid.com", "eu": "https://api.eu.sendgrid.com"}[strings.ToLower(query.Get("region"))]
	if !ok {
		return nil, errors.New("the mail URL's option region takes only eu")
	}
	base, err := url.Parse(cmp.Or(query.Get("base_url"), region))
	if err != nil || base.Host == "" || base.User != nil || base.Scheme != "https" && (base.Scheme != "http" || !isLoopback(base.Hostname())) {
		return nil, errors.New("the mail URL's option base_url must be an https:// URL, or http:// on loopback")
	}
	return &sendGrid{base: strings.TrimRight(base.String(), "/"), key: u.Host, from: from, client: &http.Client{
		Timeout:       sendTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

func (s *sendGrid) String() string { return "SendGrid at " + s.base }

func (s *sendGrid) Send(ctx context.Context, m Message) error {
	m, err := m.prepared()
	if err != nil {
		return err
	}
	hide := secrets{s.key}
	resp, err := s.post(ctx, m)
	if err != nil {
		return hide.failure(false, "can't reach SendGrid: %v", err)
	}
	defer func() { _ = resp.Body.Close() }() // the status is the answer
	status := resp.StatusCode
	if status == http.StatusAccepted {
		return nil
	}
	temporary := status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
	failure := hide.failure(!temporary, "SendGrid answered %d: %s", status, explain(resp))
	if temporary {
		failure.RetryAfter = askedWait(resp)
	}
	return failure
}

func (s *sendGrid) post(ctx context.Context, m Message) (*http.Response, error) {
	type object = map[string]any
	content := []object{{"type": "text/plain", "value": m.Text}}
	if m.HTML != "" {
		content = append(content, object{"type": "text/html", "value": m.HTML})
	}
	from := object{"email": s.from.Address}
	if s.from.Name != "" {
		from["name"] = mime.BEncoding.Encode("utf-8", s.from.Name) // SendGrid documents no Unicode in from
	}
	body, err := json.Marshal(object{
		"personalizations": []object{{"to": []object{{"email": m.To}}}},
		"from":             from,
		"subject":          m.Subject,
		"content":          content,
		"headers":          object{"Auto-Submitted": "auto-generated"},
		// Click tracking would pass each link's token through SendGrid's redirector.
		"tracking_settings": object{
			"click_tracking": object{"enable": false, "enable_text": false},
			"open_tracking":  object{"enable": false},
		},
	})
	if err != nil {
		return nil, err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, s.base+"/v3/mail/send", bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Authorization", "Bearer "+s.key)
	req.Header.Set("Content-Type", "application/json")
	return s.client.Do(req)
}

func explain(resp *http.Response) string {
	var body struct{ Errors []struct{ Message string } }
	if resp.StatusCode == http.StatusOK {
		return "the message was checked but not sent, as in sandbox mode"
	}
	if err := json.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(&body); err != nil || len(body.Errors) == 0 {
		return http.StatusText(resp.StatusCode)
	}
	messages := make([]string, len(body.Errors))
	for i, e := range body.Errors {
		messages[i] = e.Message
	}
	return strings.Join(messages, "; ")
}

// askedWait keeps the wait between a second and an hour, in case the two clocks disagree.
func askedWait(resp *http.Response) time.Duration {
	seconds, err := strconv.ParseInt(resp.Header.Get("Retry-After"), 10, 64)
	if err != nil && resp.StatusCode == http.StatusTooManyRequests {
		seconds, err = strconv.ParseInt(resp.Header.Get("X-RateLimit-Reset"), 10, 64)
		seconds -= time.Now().Unix()
	}
	if err != nil {
		return 0
	}
	return time.Duration(min(max(seconds, 1), 3600)) * time.Second
}
