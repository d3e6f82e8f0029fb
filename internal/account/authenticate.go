package account

import (
	"context"
	"crypto/subtle"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

var (
	errSessionEnded = fault.Unauthenticated("SESSION_ENDED", "The session has ended. Log in again.")
	errKeyInvalid   = fault.Unauthenticated("KEY_INVALID", "The API key is unknown or was revoked. Create a new one.")
	errKeyExpired   = fault.Unauthenticated("KEY_EXPIRED", "The API key has expired. Create a new one.")
)

// Caller is who made a request. One of SessionID and KeyID is set. The zero Caller is anonymous.
type Caller struct {
	UserID, SessionID, KeyID uuid.UUID
	// ExpiresAt is when the credential runs out. It is zero for a key with no end.
	ExpiresAt time.Time
}

// Actor returns the caller as the author of a change.
func (c Caller) Actor() store.Actor { return store.As(c.UserID) }

// Authenticate returns who holds an access token or API key, given without "Bearer ". It refuses an
// ended session, a revoked key and a disabled user. A warm call runs no SQL of its own.
func (s *Service) Authenticate(ctx context.Context, bearer string) (caller Caller, err error) {
	if id, isKey := token.ParseAPIKey(bearer); isKey {
		caller, err = s.keyHolder(ctx, id, bearer)
	} else {
		caller, err = s.tokenHolder(ctx, bearer)
	}
	if err != nil {
		return Caller{}, err
	}
	subject, err := s.Checker.Subject(ctx, caller.UserID)
	if err != nil {
		return Caller{}, err
	}
	if subject.Disabled {
		return Caller{}, errDisabled
	}
	if caller.KeyID != uuid.Nil && s.OnKeyUse != nil {
		s.OnKeyUse(caller.KeyID)
	}
	return caller, nil
}

func (s *Service) tokenHolder(ctx context.Context, bearer string) (Caller, error) {
	claims, err := s.Tokens.Verify(bearer)
	if err != nil {
		return Caller{}, err
	}
	live, err := s.Checker.Session(ctx, claims.SessionID)
	if err != nil {
		return Caller{}, err
	}
	if live == nil || live.UserID != claims.UserID {
		return Caller{}, errSessionEnded
	}
	return Caller{UserID: claims.UserID, SessionID: claims.SessionID, ExpiresAt: claims.ExpiresAt}, nil
}

func (s *Service) keyHolder(ctx context.Context, id uuid.UUID, bearer string) (Caller, error) {
	key, err := s.Checker.APIKey(ctx, id)
	switch {
	case err != nil:
		return Caller{}, err
	case key == nil || subtle.ConstantTimeCompare(key.Hash, secret.Hash(bearer)) != 1:
		return Caller{}, errKeyInvalid
	case !key.ExpiresAt.IsZero() && !s.Store.Now().Before(key.ExpiresAt):
		return Caller{}, errKeyExpired
	}
	return Caller{UserID: key.UserID, KeyID: id, ExpiresAt: key.ExpiresAt}, nil
}
