package client

import (
	"context"
	"fmt"
	"strings"

	"github.com/rolecall-server/rolecall/client/api"
)

type identityKey struct{}

type identity struct {
	caller *Caller
	err    error
}

// WithCaller verifies the value of an Authorization header, and keeps the outcome for CallerFrom and
// Require. The middleware calls it; call it yourself for other transports, such as a WebSocket.
func (c *Client) WithCaller(ctx context.Context, authorization string) context.Context {
	var id identity
	if scheme, credential, _ := strings.Cut(authorization, " "); strings.EqualFold(scheme, "Bearer") {
		id.caller, id.err = c.Verify(ctx, strings.TrimSpace(credential))
	} else {
		id.err = unauthenticated("NO_CREDENTIAL", `Sign in first, and send the access token or API key as "Authorization: Bearer …".`)
	}
	return context.WithValue(ctx, identityKey{}, id)
}

// CallerFrom returns who made the request, or an *Error that says why nobody valid did.
func CallerFrom(ctx context.Context) (*Caller, error) {
	id, ok := ctx.Value(identityKey{}).(identity)
	if !ok {
		return nil, &Error{Code: ErrInternal, Message: "This server doesn't identify its callers. Wrap its handler in the Rolecall client's Identify."}
	}
	return id.caller, id.err
}

// Require returns nil if the request's caller holds the permission on each of the teams, and an *Error
// in every other case, a list of no teams included. It asks Rolecall with the caller's own credential
// and caches nothing, so a demotion or a log-out counts at once.
func Require(ctx context.Context, permission string, teamIDs ...string) error {
	caller, err := CallerFrom(ctx)
	if err != nil {
		return err
	}
	checks := make([]api.CheckInput, len(teamIDs))
	for i, id := range teamIDs {
		checks[i] = api.CheckInput{TeamId: id, Permission: permission}
	}
	switch allowed, err := caller.Client.canAll(ctx, checks...); {
	case err != nil:
		return refusalOf(err)
	case !allowed:
		return &Error{Code: ErrForbidden, Required: permission, Message: fmt.Sprintf("This takes the permission %s on the team. Ask an administrator for it.", permission)}
	}
	return nil
}
