// Package apiclient is the tests' GraphQL client. It knows a server only by its URL, so it serves
// for an app in the test's process and for a real binary alike.
package apiclient

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"
)

// Vars holds an operation's variables.
type Vars = map[string]any

// Client calls one server as one caller.
type Client struct {
	// URL is the server's, with no path.
	URL string
	// Token returns the credential to send, if any.
	Token func() string

	t      testing.TB
	header http.Header
}

// shared keeps connections open, and shows redirects rather than following them.
var shared = &http.Client{
	Timeout:       time.Minute,
	Transport:     &http.Transport{MaxIdleConnsPerHost: 64, IdleConnTimeout: 10 * time.Second},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// New returns an anonymous client.
func New(t testing.TB, url string) *Client {
	return &Client{URL: url, Token: func() string { return "" }, t: t, header: http.Header{}}
}

// As returns a copy that sends this access token or API key.
func (c Client) As(credential string) *Client {
	c.Token = func() string { return credential }
	return &c
}

// At returns a copy that calls another server.
func (c Client) At(url string) *Client {
	c.URL = url
	return &c
}

// WithHeader returns a copy that also sends the header.
func (c Client) WithHeader(name, value string) *Client {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return &c
}

// In returns a copy whose failures belong to a subtest.
func (c Client) In(t testing.TB) *Client {
	c.t = t
	return &c
}

// Do runs an operation, and returns its data and its errors, of which errors.As finds the first.
// It never ends the test, so any goroutine may call it.
func (c *Client) Do(query string, vars ...Vars) (Value, error) {
	all, none := Vars{}, Value{t: c.t}
	for _, v := range vars {
		maps.Copy(all, v)
	}
	contentType, body, err := encode(query, all)
	if err != nil {
		return none, err
	}
	r, err := c.WithHeader("Apollo-Require-Preflight", "true").Send(http.MethodPost, "/graphql", contentType, bytes.NewReader(body))
	if err != nil {
		return none, err
	}
	var answer struct {
		Data   any
		Errors []*Error
	}
	if err := decode([]byte(r.Body), &answer); err != nil {
		return none, fmt.Errorf("status %d with the body %.200q: %w", r.Status, r.Body, err)
	}
	errs := make([]error, len(answer.Errors))
	for i, e := range answer.Errors {
		errs[i] = e
	}
	return Value{c.t, answer.Data}, errors.Join(errs...)
}

// Must is Do for an operation that has to succeed.
func (c *Client) Must(query string, vars ...Vars) Value {
	c.t.Helper()
	data, err := c.Do(query, vars...)
	if err != nil {
		c.t.Fatalf("%s\nfailed: %v", query, err)
	}
	return data
}

// Can asks whether the caller holds the permission on the team.
func (c *Client) Can(teamID any, permission string) bool {
	c.t.Helper()
	return c.Must(`query($team: ID!, $permission: String!) { can(teamId: $team, permission: $permission) }`,
		Vars{"team": teamID, "permission": permission}).Bool("can")
}

// Response is a whole HTTP answer.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

// Send makes any request. The target is a path on the server, or a whole URL.
func (c *Client) Send(method, target, contentType string, body io.Reader) (Response, error) {
	if strings.HasPrefix(target, "/") {
		target = c.URL + target
	}
	req, err := http.NewRequest(method, target, body)
	if err != nil {
		return Response{}, err
	}
	req.Header = c.header.Clone()
	if contentType != "" {
		req.Header.Set("Content-Type", contentType)
	}
	if token := c.Token(); token != "" {
		req.Header.Set("Authorization", "Bearer "+token)
	}
	resp, err := shared.Do(req)
	if err != nil {
		return Response{}, err
	}
	defer func() { _ = resp.Body.Close() }()
	text, err := io.ReadAll(resp.Body)
	return Response{resp.StatusCode, resp.Header, string(text)}, err
}

// Get fetches a page.
func (c *Client) Get(target string) Response {
	c.t.Helper()
	return c.answered(c.Send(http.MethodGet, target, "", nil))
}

// PostForm submits a page's form.
func (c *Client) PostForm(target string, form url.Values) Response {
	c.t.Helper()
	return c.answered(c.Send(http.MethodPost, target, "application/x-www-form-urlencoded", strings.NewReader(form.Encode())))
}

func (c *Client) answered(r Response, err error) Response {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
	return r
}

// decode keeps numbers exact.
func decode(text []byte, into any) error {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	return d.Decode(into)
}
