package token

import (
	"errors"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/maypok86/otter/v2"

	"github.com/rolecall-server/rolecall/internal/store"
)

// ring is one set of keys, with the tokens that they verified: a token is forgotten with its key.
type ring struct {
	keys     []store.SigningKey
	jwks     []byte
	verified *otter.Cache[string, Claims]
}

// SetKeys replaces the keys, unless they are the same ones.
func (s *Signer) SetKeys(keys []store.SigningKey) error {
	if len(keys) == 0 {
		return errors.New("token: no signing key")
	}
	if r := s.ring.Load(); r != nil && slices.EqualFunc(r.keys, keys, func(a, b store.SigningKey) bool { return a.ID == b.ID }) {
		return nil
	}
	jwks, err := encodeKeys(keys)
	if err != nil {
		return err
	}
	s.ring.Store(&ring{keys, jwks, otter.Must(&otter.Options[string, Claims]{MaximumSize: maxCached})})
	return nil
}

// Keys returns the keys in use. The caller must not change them.
func (s *Signer) Keys() []store.SigningKey { return s.ring.Load().keys }

func (r *ring) signing(now time.Time) store.SigningKey {
	for _, key := range slices.Backward(r.keys) {
		if !key.From.After(now) {
			return key
		}
	}
	return r.keys[0]
}

func (r *ring) publicKey(t *jwt.Token) (any, error) {
	for _, key := range r.keys {
		if t.Header["kid"] == key.ID.String() {
			return &key.Private.PublicKey, nil
		}
	}
	return nil, errInvalid
}
