package token

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/rolecall-server/rolecall/internal/store"
)

// JWKS returns the public keys as a JSON Web Key Set. The caller must not change it.
func (s *Signer) JWKS() []byte { return s.ring.Load().jwks }

// ServeJWKS answers with JWKS, to any origin.
func (s *Signer) ServeJWKS(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "public, max-age=300")
	w.Header().Set("Access-Control-Allow-Origin", "*")
	_, _ = w.Write(s.JWKS())
}

func encodeKeys(keys []store.SigningKey) ([]byte, error) {
	b64 := base64.RawURLEncoding.EncodeToString
	set := make([]map[string]string, len(keys))
	for i, key := range keys {
		// An uncompressed point is a marker byte, then x and y.
		point, err := key.Private.PublicKey.Bytes()
		if err != nil {
			return nil, fmt.Errorf("encode signing key: %w", err)
		}
		set[i] = map[string]string{
			"kty": "EC", "crv": "P-256", "alg": "ES256", "use": "sig", "kid": key.ID.String(), "x": b64(point[1:33]), "y": b64(point[33:]),
		}
	}
	return json.Marshal(map[string]any{"keys": set})
}
