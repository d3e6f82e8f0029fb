// Package password hashes and verifies passwords, a bounded number at a time.
package password

import (
	"context"
	"runtime"
	"time"
	"unicode/utf8"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/secret"
)

// A new password's length, in characters.
const (
	MinLength = 8
	MaxLength = 256
)

// maxWaiting hashes queue for each one that runs: about two seconds of work.
const maxWaiting = 64

// Params is the cost of argon2id.
type Params struct {
	MemoryKiB, Passes uint32
	Lanes             uint8
}

var (
	// Default is the cost that OWASP recommends.
	Default = Params{MemoryKiB: 19 << 10, Passes: 2, Lanes: 1}
	// Cheap is for tests. It protects nothing.
	Cheap = Params{MemoryKiB: 8, Passes: 1, Lanes: 1}
)

// Hasher does a process's password work. It leaves half of the processors to permission checks,
// and answers RATE_LIMITED when its queue is full.
type Hasher struct {
	params            Params
	running, admitted chan struct{}
}

// New returns a Hasher that makes hashes of this cost.
func New(params Params) *Hasher {
	workers := min(max(1, runtime.GOMAXPROCS(0)/2), 8)
	return &Hasher{params: params, running: make(chan struct{}, workers), admitted: make(chan struct{}, workers*(1+maxWaiting))}
}

// Check refuses a password that may not be chosen.
func Check(field, plain string) error {
	switch n := utf8.RuneCountInString(plain); {
	case n < MinLength:
		return fault.BadInput(field, "A password has at least %d characters. Choose a longer one.", MinLength)
	case n > MaxLength:
		return fault.BadInput(field, "A password has at most %d characters. Choose a shorter one.", MaxLength)
	}
	return nil
}

// Hash checks a new password and returns what to store.
func (h *Hasher) Hash(ctx context.Context, field, plain string) (hash string, err error) {
	if err := Check(field, plain); err != nil {
		return "", err
	}
	err = h.run(ctx, func() { hash = h.hash(plain) })
	return hash, err
}

// Verify reports whether plain is the hash's password. If it is, and the hash is bcrypt or of another
// cost, upgrade is the hash to store instead. An empty hash matches nothing, after the usual work,
// so the time taken doesn't tell whether an account exists.
func (h *Hasher) Verify(ctx context.Context, hash, plain string) (ok bool, upgrade string, err error) {
	err = h.run(ctx, func() {
		stored, isArgon := parseArgon(hash)
		switch {
		case isArgon:
			ok = stored.matches(plain)
		case isBcrypt(hash):
			ok = matchesBcrypt(hash, plain)
		default:
			h.hash(plain)
		}
		if ok && stored.Params != h.params {
			upgrade = h.hash(plain)
		}
	})
	return ok, upgrade, err
}

func (h *Hasher) hash(plain string) string {
	a := argon{Params: h.params, salt: secret.Random(16)}
	a.key = a.derive(plain, 32)
	return a.String()
}

func (h *Hasher) run(ctx context.Context, work func()) error {
	select {
	case h.admitted <- struct{}{}:
		defer func() { <-h.admitted }()
	default:
		return fault.RateLimited(2*time.Second, "The server is checking too many passwords. Try again in a moment.")
	}
	select {
	case h.running <- struct{}{}:
		defer func() { <-h.running }()
	case <-ctx.Done():
		return ctx.Err()
	}
	work()
	return nil
}
