// Package secret makes random tokens, and encrypts what must be read back.
package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
)

// Random returns n random bytes.
func Random(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.Read(b) // Never fails.
	return b
}

// NewToken returns 256 random bits that are safe in a URL, and their Hash.
func NewToken() (token string, hash []byte) {
	token = base64.RawURLEncoding.EncodeToString(Random(32))
	return token, Hash(token)
}

// Hash returns what is stored in place of a token. Tokens are random, so a fast hash is enough.
func Hash(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}

// Box encrypts and authenticates with AES-256-GCM.
type Box struct{ aead cipher.AEAD }

// NewBox derives a box from key material.
func NewBox(material []byte) (*Box, error) {
	key, err := hkdf.Key(sha256.New, material, nil, "rolecall box", 32)
	if err != nil {
		return nil, fmt.Errorf("derive key: %w", err)
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, fmt.Errorf("make cipher: %w", err)
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &Box{aead}, err
}

// Seal encrypts plain. The label says what it is for, so that it can't be opened as something else.
func (b *Box) Seal(label string, plain []byte) []byte {
	return b.aead.Seal(nil, nil, plain, []byte(label))
}

// Open decrypts what Seal made with the same key and label.
func (b *Box) Open(label string, sealed []byte) ([]byte, error) {
	return b.aead.Open(nil, nil, sealed, []byte(label))
}
