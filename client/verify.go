package client

import (
	"context"
	"errors"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rolecall-server/rolecall/client/api"
)

const (
	// defaultName is the audience of access tokens, and their issuer unless one is configured.
	defaultName = "rolecall"
	keyMarker   = "rck_"
)

// Caller is who holds a credential.
type Caller struct {
	UserID string
	// SessionID is empty for an API key.
	SessionID string
	// Client calls Rolecall with the caller's own credential.
	Client *Client
}

type claims struct {
	jwt.RegisteredClaims
	SessionID string `json:"sid"`
}

// Verify returns who holds an access token or API key. Its error is an *Error.
//
// A token is verified here, against the server's public keys. So it passes until it expires, even if
// its session has ended; a permission check sees that at once. Only the server can verify an API key.
func (c *Client) Verify(ctx context.Context, credential string) (*Caller, error) {
	if strings.HasPrefix(credential, keyMarker) {
		return c.verifyKey(ctx, credential)
	}
	var token claims
	var unreachable error
	_, err := jwt.ParseWithClaims(credential, &token, func(t *jwt.Token) (any, error) {
		id, _ := t.Header["kid"].(string)
		key, err := c.keys.find(ctx, id)
		if key == nil {
			unreachable = err
			return nil, jwt.ErrInvalidKey
		}
		return key, nil
	}, jwt.WithValidMethods([]string{"ES256"}), jwt.WithIssuer(c.opts.Issuer), jwt.WithAudience(defaultName), jwt.WithExpirationRequired())
	switch {
	case unreachable != nil:
		return nil, undecided(unreachable)
	case errors.Is(err, jwt.ErrTokenExpired):
		return nil, unauthenticated("TOKEN_EXPIRED", "The access token has expired. Refresh the session.")
	case errors.Is(err, jwt.ErrTokenInvalidIssuer):
		return nil, unauthenticated("TOKEN_INVALID", "The access token names another issuer. The client's Issuer must be the server's ROLECALL_TOKEN_ISSUER.")
	case err != nil || token.Subject == "" || token.SessionID == "":
		return nil, unauthenticated("TOKEN_INVALID", "The credential is not a valid access token or API key. Log in again.")
	}
	return &Caller{UserID: token.Subject, SessionID: token.SessionID, Client: c.As(credential)}, nil
}

func (c *Client) verifyKey(ctx context.Context, key string) (*Caller, error) {
	holder := c.As(key)
	answer, err := api.Viewer(ctx, holder)
	if err != nil || answer.Viewer == nil {
		return nil, refusalOf(err)
	}
	return &Caller{UserID: answer.Viewer.User.Id, Client: holder}, nil
}

func unauthenticated(reason, message string) *Error {
	return &Error{Code: ErrUnauthenticated, Reason: reason, Message: message}
}

func undecided(cause error) *Error {
	return &Error{Code: ErrUnavailable, RetryAfter: 1, Message: "Access can't be checked right now. Try again in a moment.", cause: cause}
}

// refusalOf returns what to tell a caller about whom Rolecall could not be asked.
func refusalOf(err error) *Error {
	e, ok := errors.AsType[*Error](err)
	switch {
	case !ok:
		return undecided(err)
	case e.Code == ErrBadInput && e.Field == "permission":
		return &Error{Code: ErrInternal, Message: "A guard on this server names an unknown permission. " + e.Message}
	case e.Code == ErrBadInput:
		return &Error{Code: ErrBadInput, Message: "That is not a team's id, or there are too many. Give up to 1,000 UUIDs.", cause: err}
	case e.Code == ErrUnauthenticated, e.Code == ErrForbidden, e.Code == ErrRateLimited:
		return e
	}
	return undecided(err)
}
