package token

import (
	"encoding/hex"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/secret"
)

// An API key is keyMarker, then random bytes and its row's id, both in hex.
const (
	keyMarker      = "rck_"
	keyRandomBytes = 24
	keyIDStart     = len(keyMarker) + 2*keyRandomBytes
	keyLength      = keyIDStart + 2*len(uuid.Nil)
)

// APIKey is a new key. Store its ID, Prefix and Hash, and show its Secret once.
type APIKey struct {
	ID             uuid.UUID
	Secret, Prefix string
	Hash           []byte
}

// NewAPIKey makes a key.
func NewAPIKey() APIKey {
	id := uuid.Must(uuid.NewV7())
	text := keyMarker + hex.EncodeToString(secret.Random(keyRandomBytes)) + hex.EncodeToString(id[:])
	return APIKey{ID: id, Secret: text, Prefix: text[:len(keyMarker)+8], Hash: secret.Hash(text)}
}

// ParseAPIKey returns the id in text that has the form of a key. The id proves nothing: compare the hash.
func ParseAPIKey(text string) (id uuid.UUID, ok bool) {
	if len(text) != keyLength || !strings.HasPrefix(text, keyMarker) {
		return uuid.Nil, false
	}
	_, err := hex.Decode(id[:], []byte(text[keyIDStart:]))
	return id, err == nil
}
