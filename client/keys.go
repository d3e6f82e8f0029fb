package client

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	keysMaxAge = 5 * time.Minute
	// keysMinAge keeps tokens with made-up key ids from flooding the server with fetches.
	keysMinAge   = time.Second
	keysMaxBytes = 1 << 20
)

// keySet is a server's JWKS, fetched when needed. It runs nothing in the background.
type keySet struct {
	url  string
	http *http.Client

	fetching sync.Mutex
	latest   atomic.Pointer[fetchedKeys]
}

// fetchedKeys is the outcome of a fetch. A failed one keeps the keys of the one before.
type fetchedKeys struct {
	at   time.Time
	byID map[string]*ecdsa.PublicKey
	err  error
}

// find returns nil, and no error, if the server has no such key.
func (s *keySet) find(ctx context.Context, id string) (*ecdsa.PublicKey, error) {
	keys := s.latest.Load()
	if keys == nil || keys.byID[id] == nil || time.Since(keys.at) > keysMaxAge {
		keys = s.refresh(ctx)
	}
	if key := keys.byID[id]; key != nil {
		return key, nil
	}
	return nil, keys.err
}

func (s *keySet) refresh(ctx context.Context) *fetchedKeys {
	s.fetching.Lock()
	defer s.fetching.Unlock()
	last := s.latest.Load()
	if last != nil && time.Since(last.at) < keysMinAge {
		return last
	}
	// Others wait for this fetch, so one caller's hanging up must not fail it.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	byID, err := s.fetch(ctx)
	if err != nil && last != nil {
		byID = last.byID
	}
	next := &fetchedKeys{at: time.Now(), byID: byID, err: err}
	s.latest.Store(next)
	return next
}

func (s *keySet) fetch(ctx context.Context) (map[string]*ecdsa.PublicKey, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url, nil)
	if err != nil {
		return nil, err
	}
	resp, err := s.http.Do(req)
	if err != nil {
		return nil, err
	}
	defer func() { _ = resp.Body.Close() }()
	var set struct {
		Keys []struct{ Kid, Crv, X, Y string }
	}
	if err := json.NewDecoder(io.LimitReader(resp.Body, keysMaxBytes)).Decode(&set); err != nil || len(set.Keys) == 0 {
		return nil, fmt.Errorf("%s answered %s, with no keys", s.url, resp.Status)
	}
	byID := map[string]*ecdsa.PublicKey{}
	for _, k := range set.Keys {
		x, _ := base64.RawURLEncoding.DecodeString(k.X)
		y, _ := base64.RawURLEncoding.DecodeString(k.Y)
		if key, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), slices.Concat([]byte{4}, x, y)); err == nil && k.Crv == "P-256" {
			byID[k.Kid] = key
		}
	}
	return byID, nil
}
