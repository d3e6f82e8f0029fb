package msgraph

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// tokenMargin is how long before its end a token is replaced.
const tokenMargin = 5 * time.Minute

type token struct {
	bearer    string
	replaceAt time.Time
}

// token's cache is keyed by the secret too, so nobody gets another's token by knowing their ids.
func (c *Client) token(ctx context.Context, credentials Credentials) (string, error) {
	c.mu.Lock()
	t := c.tokens[credentials]
	c.mu.Unlock()
	if c.now().Before(t.replaceAt) {
		return t.bearer, nil
	}
	t, err := c.signIn(ctx, credentials)
	if err != nil {
		if e := As(err); e != nil {
			e.SignIn, e.Message = true, strings.ReplaceAll(e.Message, credentials.Secret, "…")
		}
		return "", err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	maps.DeleteFunc(c.tokens, func(_ Credentials, old token) bool { return now.After(old.replaceAt) })
	c.tokens[credentials] = t
	return t.bearer, nil
}

func (c *Client) forget(credentials Credentials) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.tokens, credentials)
}

func (c *Client) signIn(ctx context.Context, credentials Credentials) (token, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	form := url.Values{
		"grant_type": {"client_credentials"}, "scope": {c.graphURL + "/.default"},
		"client_id": {credentials.ClientID}, "client_secret": {credentials.Secret},
	}
	link := c.loginURL + "/" + url.PathEscape(credentials.TenantID) + "/oauth2/v2.0/token"
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, link, strings.NewReader(form.Encode()))
	if err != nil {
		return token{}, &Error{Cause: err}
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	answer, err := c.do(req)
	if err != nil {
		return token{}, err
	}
	var granted struct {
		Token   string `json:"access_token"`
		Seconds int    `json:"expires_in"`
	}
	err = read(answer, &granted)
	return token{granted.Token, c.now().Add(time.Duration(granted.Seconds)*time.Second - tokenMargin)}, err
}
