package account

import (
	"context"
	"strings"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// ErrAnonymous refuses a caller who sent no credential.
var ErrAnonymous = fault.Unauthenticated("NO_CREDENTIAL", "Sign in first, and send the access token or API key as \"Authorization: Bearer …\".")

var errNotBearer = fault.Unauthenticated("TOKEN_INVALID", "The Authorization header must be the word Bearer, a space, and an access token or API key.")

// Identify is Authenticate for the value of an Authorization header.
func (s *Service) Identify(ctx context.Context, authorization string) (Caller, error) {
	if authorization == "" {
		return Caller{}, ErrAnonymous
	}
	scheme, bearer, _ := strings.Cut(authorization, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return Caller{}, errNotBearer
	}
	return s.Authenticate(ctx, strings.TrimSpace(bearer))
}
