// Package token makes and reads what a caller sends as a bearer: access tokens and API keys.
package token

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// TTL is how long an access token lasts.
const TTL = 15 * time.Minute

// DefaultName is the issuer and the audience unless they are configured.
const DefaultName = "rolecall"

const (
	// maxCached verified tokens take about 32 MiB.
	maxCached = 50_000
	maxBytes  = 2048
)

var (
	errExpired = fault.Unauthenticated("TOKEN_EXPIRED", "The access token has expired. Get a new one with refreshSession.")
	errInvalid = fault.Unauthenticated("TOKEN_INVALID", "The credential is not an access token or API key of this server. Log in, and send \"Authorization: Bearer <accessToken>\".")
)

// Claims is what an access token says. It carries identity, never roles.
type Claims struct {
	UserID, SessionID uuid.UUID
	ExpiresAt         time.Time
}

type payload struct {
	jwt.RegisteredClaims
	SessionID uuid.UUID `json:"sid"`
}

// Options describe a server's tokens. Only Keys is required.
type Options struct {
	// Keys are oldest first. All verify. The last one whose time has come signs, or else the first.
	Keys             []store.SigningKey
	Issuer, Audience string
	Now              func() time.Time
}

// Signer issues and verifies ES256 access tokens.
type Signer struct {
	opts   Options
	parser *jwt.Parser
	ring   atomic.Pointer[ring]
}

// New returns a Signer with an empty cache.
func New(opts Options) (*Signer, error) {
	opts.Issuer, opts.Audience = cmp.Or(opts.Issuer, DefaultName), cmp.Or(opts.Audience, DefaultName)
	if opts.Now == nil {
		opts.Now = time.Now
	}
	parser := jwt.NewParser(jwt.WithValidMethods([]string{jwt.SigningMethodES256.Alg()}), jwt.WithStrictDecoding(),
		jwt.WithIssuer(opts.Issuer), jwt.WithAudience(opts.Audience), jwt.WithExpirationRequired(), jwt.WithTimeFunc(opts.Now))
	s := &Signer{opts: opts, parser: parser}
	if err := s.SetKeys(opts.Keys); err != nil {
		return nil, err
	}
	return s, nil
}

// Issue returns an access token for the session.
func (s *Signer) Issue(userID, sessionID uuid.UUID) (string, error) {
	now := s.opts.Now()
	key := s.ring.Load().signing(now)
	t := jwt.NewWithClaims(jwt.SigningMethodES256, payload{SessionID: sessionID, RegisteredClaims: jwt.RegisteredClaims{
		Issuer: s.opts.Issuer, Audience: jwt.ClaimStrings{s.opts.Audience}, Subject: userID.String(),
		IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(TTL)),
	}})
	t.Header["kid"] = key.ID.String()
	signed, err := t.SignedString(key.Private)
	if err != nil {
		return "", fmt.Errorf("sign access token: %w", err)
	}
	return signed, nil
}

// Verify checks the algorithm, signature, issuer, audience and expiry, but not whether the session
// is still live. A token seen before costs one look-up and no allocation.
func (s *Signer) Verify(raw string) (Claims, error) {
	r := s.ring.Load()
	claims, ok := r.verified.GetIfPresent(raw)
	if !ok {
		return s.parse(r, raw)
	}
	if !s.opts.Now().Before(claims.ExpiresAt) {
		r.verified.Invalidate(raw)
		return Claims{}, errExpired
	}
	return claims, nil
}

func (s *Signer) parse(r *ring, raw string) (Claims, error) {
	if len(raw) > maxBytes {
		return Claims{}, errInvalid
	}
	var p payload
	if _, err := s.parser.ParseWithClaims(raw, &p, r.publicKey); errors.Is(err, jwt.ErrTokenExpired) {
		return Claims{}, errExpired
	} else if err != nil {
		return Claims{}, errInvalid
	}
	userID, err := uuid.Parse(p.Subject)
	if err != nil || p.SessionID == uuid.Nil {
		return Claims{}, errInvalid
	}
	claims := Claims{UserID: userID, SessionID: p.SessionID, ExpiresAt: p.ExpiresAt.UTC()}
	r.verified.Set(strings.Clone(raw), claims)
	return claims, nil
}
