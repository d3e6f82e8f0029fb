// Package msgraph reads and sends the mail of Microsoft 365 mailboxes through Microsoft Graph, as an
// application with a client secret. It retries nothing but an expired token: see Error.RetryAfter.
package msgraph

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	callTimeout     = 30 * time.Second
	downloadTimeout = 5 * time.Minute
	maxAnswerBytes  = 8 << 20
)

// ErrForeignLink refuses a paging link that would take the access token to another host.
var ErrForeignLink = errors.New("a paging link leads away from Microsoft Graph, and was not followed")

// Client talks to one of Microsoft's clouds. It is safe for concurrent use.
type Client struct {
	loginURL, graphURL string
	http               *http.Client
	now                func() time.Time

	mu     sync.Mutex
	tokens map[Credentials]token
}

// New returns a client of the services at these origins, which have no slash at their end.
func New(loginURL, graphURL string, now func() time.Time) *Client {
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{
		loginURL: loginURL, graphURL: graphURL, now: now, tokens: map[Credentials]token{},
		http: &http.Client{Timeout: downloadTimeout, CheckRedirect: stay},
	}
}

// Credentials are those of an app registration.
type Credentials struct{ TenantID, ClientID, Secret string }

// Mailbox is one mailbox, as one application reaches it.
type Mailbox struct {
	client      *Client
	credentials Credentials
	// user is the mailbox's path.
	user string
}

// Mailbox returns the mailbox with this address. It asks Microsoft nothing.
func (c *Client) Mailbox(credentials Credentials, address string) Mailbox {
	return Mailbox{c, credentials, "users/" + url.PathEscape(address)}
}

func (m Mailbox) url(path string) string { return m.client.graphURL + "/v1.0/" + path }

func (m Mailbox) checkLink(link string) error {
	if !strings.HasPrefix(link, m.client.graphURL+"/") {
		return ErrForeignLink
	}
	return nil
}

// call sends in and reads out as JSON. Either may be nil.
func (m Mailbox) call(ctx context.Context, method, link string, in, out any) (err error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	var body []byte
	if in != nil {
		if body, err = json.Marshal(in); err != nil {
			return err
		}
	}
	answer, err := m.open(ctx, method, link, body)
	if err != nil {
		return err
	}
	return read(answer, out)
}

func read(answer io.ReadCloser, out any) error {
	defer func() { _ = answer.Close() }()
	if out == nil {
		return nil
	}
	if err := json.NewDecoder(io.LimitReader(answer, maxAnswerBytes)).Decode(out); err != nil {
		return &Error{Cause: fmt.Errorf("read the answer: %w", err)}
	}
	return nil
}

// open returns the body of a successful answer. A token that Graph refuses is replaced once.
func (m Mailbox) open(ctx context.Context, method, link string, body []byte) (io.ReadCloser, error) {
	if err := m.checkLink(link); err != nil {
		return nil, err
	}
	answer, err := m.send(ctx, method, link, body)
	if e := As(err); e != nil && !e.SignIn && e.Status == http.StatusUnauthorized {
		m.client.forget(m.credentials)
		return m.send(ctx, method, link, body)
	}
	return answer, err
}

func (m Mailbox) send(ctx context.Context, method, link string, body []byte) (io.ReadCloser, error) {
	bearer, err := m.client.token(ctx, m.credentials)
	if err != nil {
		return nil, err
	}
	req, err := http.NewRequestWithContext(ctx, method, link, bytes.NewReader(body))
	if err != nil {
		return nil, &Error{Cause: err}
	}
	req.Header.Set("Authorization", "Bearer "+bearer)
	// Other ids change when a mail is moved.
	req.Header.Set("Prefer", `IdType="ImmutableId", odata.maxpagesize=200`)
	// Microsoft's reference asks for this on a delta query too, though that has no body.
	req.Header.Set("Content-Type", "application/json")
	return m.client.do(req)
}

func (c *Client) do(req *http.Request) (io.ReadCloser, error) {
	var connected atomic.Bool
	trace := &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }}
	resp, err := c.http.Do(req.WithContext(httptrace.WithClientTrace(req.Context(), trace)))
	if err != nil {
		return nil, &Error{Unconnected: !connected.Load(), Cause: errors.Unwrap(err)} // The wrapper quotes the URL, with its delta token.
	}
	if resp.StatusCode/100 != 2 {
		return nil, refusal(resp, c.now())
	}
	return resp.Body, nil
}

// maxListPages ends a list whose links go round in a circle.
const maxListPages = 100

func list[T any](ctx context.Context, m Mailbox, link string) (all []T, err error) {
	for range maxListPages {
		var page struct {
			Value []T
			Next  string `json:"@odata.nextLink"`
		}
		if err := m.call(ctx, http.MethodGet, link, nil, &page); err != nil {
			return nil, err
		}
		if all, link = append(all, page.Value...), page.Next; link == "" {
			return all, nil
		}
	}
	return nil, &Error{Cause: errors.New("the list does not end")}
}
