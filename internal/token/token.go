// Package token makes and reads what a caller sends as a bearer: access tokens and API keys.
package token

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"github.com/maypok86/otter/v2"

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
	// Keys all verify, and the last one signs.
	Keys             []store.SigningKey
	Issuer, Audience string
	Now              func() time.Time
}

// Signer issues and verifies ES256 access tokens.
type Signer struct {
	opts     Options
	parser   *jwt.Parser
	verified *otter.Cache[string, Claims]
	jwks     []byte
}

// New returns a Signer with an empty cache.
func New(opts Options) (*Signer, error) {
	if len(opts.Keys) == 0 {
		return nil, errors.New("token: no signing key")
	}
	opts.Issuer, opts.Audience = cmp.Or(opts.Issuer, DefaultName), cmp.Or(opts.Audience, DefaultName)
	if opts.Now == nil {
		opts.Now = time.Now
	}
	jwks, err := encodeKeys(opts.Keys)
	if err != nil {
		return nil, err
	}
	parser := jwt.NewParser(jwt.WithValidMethods([]string{jwt.SigningMethodES256.Alg()}), jwt.WithStrictDecoding(),
		jwt.WithIssuer(opts.Issuer), jwt.WithAudience(opts.Audience), jwt.WithExpirationRequired(), jwt.WithTimeFunc(opts.Now))
	verified := otter.Must(&otter.Options[string, Claims]{MaximumSize: maxCached})
	return &Signer{opts: opts, parser: parser, verified: verified, jwks: jwks}, nil
}

// Issue returns an access token for the session.
func (s *Signer) Issue(userID, sessionID uuid.UUID) (string, error) {
	now, key := s.opts.Now(), s.opts.Keys[len(s.opts.Keys)-1]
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
	claims, ok := s.verified.GetIfPresent(raw)
	if !ok {
		return s.parse(raw)
	}
	if !s.opts.Now().Before(claims.ExpiresAt) {
		s.verified.Invalidate(raw)
		return Claims{}, errExpired
	}
	return claims, nil
}

func (s *Signer) parse(raw string) (Claims, error) {
	if len(raw) > maxBytes {
		return Claims{}, errInvalid
	}
	var p payload
	if _, err := s.parser.ParseWithClaims(raw, &p, s.publicKey); errors.Is(err, jwt.ErrTokenExpired) {
		return Claims{}, errExpired
	} else if err != nil {
		return Claims{}, errInvalid
	}
	userID, err := uuid.Parse(p.Subject)
	if err != nil || p.SessionID == uuid.Nil {
		return Claims{}, errInvalid
	}
	claims := Claims{UserID: userID, SessionID: p.SessionID, ExpiresAt: p.ExpiresAt.UTC()}
	s.verified.Set(strings.Clone(raw), claims)
	return claims, nil
}

func (s *Signer) publicKey(t *jwt.Token) (any, error) {
	for _, key := range s.opts.Keys {
		if t.Header["kid"] == key.ID.String() {
			return &key.Private.PublicKey, nil
		}
	}
	return nil, errInvalid
}
