// Package client is Rolecall's Go SDK. It calls the API, verifies access tokens, and guards net/http
// handlers. Package api has typed operations, and package directive guards a gqlgen server.
package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/Khan/genqlient/graphql"

	"github.com/rolecall-server/rolecall/client/api"
)

// Options are the optional settings of a Client.
type Options struct {
	// Credential is the API key or access token that calls are made with. Guarding needs none.
	Credential string
	// Issuer is the server's ROLECALL_TOKEN_ISSUER, if it has one.
	Issuer string
	// HTTPClient defaults to one that gives up after 10 seconds.
	HTTPClient *http.Client
}

// Client talks to one Rolecall server. It is safe for concurrent use, and is a genqlient
// graphql.Client, so your own generated operations take it too.
type Client struct {
	url  string
	opts Options
	keys *keySet
}

// New returns a client for the server at this address, which is given without /graphql. It sends nothing.
func New(serverURL string, opts Options) (*Client, error) {
	serverURL = strings.TrimRight(serverURL, "/")
	u, err := url.Parse(serverURL)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.HasSuffix(u.Path, "/graphql") {
		return nil, errors.New("rolecall: write the server's address like https://accounts.example.com, without /graphql")
	}
	opts.Issuer = cmp.Or(opts.Issuer, defaultName)
	opts.HTTPClient = cmp.Or(opts.HTTPClient, defaultHTTPClient)
	return &Client{url: serverURL, opts: opts, keys: &keySet{url: serverURL + "/.well-known/jwks.json", http: opts.HTTPClient}}, nil
}

var defaultHTTPClient = &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{
	Proxy:             http.ProxyFromEnvironment,
	ForceAttemptHTTP2: true,
	IdleConnTimeout:   time.Minute,
	// With the standard 2, a busy server would open a connection for nearly every check.
	MaxIdleConnsPerHost: 100,
}}

// As returns a client that calls with another access token or API key. It is cheap.
func (c *Client) As(credential string) *Client {
	other := *c
	other.opts.Credential = credential
	return &other
}

// Can reports whether the client's own credential holds a permission on a team.
func (c *Client) Can(ctx context.Context, teamID, permission string) (bool, error) {
	return c.canAll(ctx, api.CheckInput{TeamId: teamID, Permission: permission})
}

// UserCan is Can for another user. It takes a server key, or access:view on the team.
func (c *Client) UserCan(ctx context.Context, userID, teamID, permission string) (bool, error) {
	return c.canAll(ctx, api.CheckInput{TeamId: teamID, Permission: permission, UserId: &userID})
}

// canAll reports whether there are checks, and every one passes.
func (c *Client) canAll(ctx context.Context, checks ...api.CheckInput) (bool, error) {
	if len(checks) == 0 {
		return false, nil
	}
	answer, err := api.CanAll(ctx, c, checks)
	return err == nil && len(answer.CanAll) == len(checks) && !slices.Contains(answer.CanAll, false), err
}

// Do runs any operation, and decodes its data into out unless that is nil.
func (c *Client) Do(ctx context.Context, query string, variables map[string]any, out any) error {
	return c.MakeRequest(ctx, &graphql.Request{Query: query, Variables: variables}, &graphql.Response{Data: out})
}

// MakeRequest implements graphql.Client. The server's refusals come back as *Error, joined if several.
func (c *Client) MakeRequest(ctx context.Context, req *graphql.Request, resp *graphql.Response) error {
	err := graphql.NewClient(c.url+"/graphql", signer{c.opts}).MakeRequest(ctx, req, resp)
	if err == nil {
		return nil
	}
	refusals := resp.Errors
	if failed, ok := errors.AsType[*graphql.HTTPError](err); ok {
		refusals = failed.Response.Errors
	}
	return cmp.Or(errorsOf(refusals), fmt.Errorf("rolecall: %w", err))
}

type signer struct{ opts Options }

func (s signer) Do(r *http.Request) (*http.Response, error) {
	if s.opts.Credential != "" {
		r.Header.Set("Authorization", "Bearer "+s.opts.Credential)
	}
	return s.opts.HTTPClient.Do(r)
}
