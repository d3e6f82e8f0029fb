package password

import (
	"context"
	"errors"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/rolecall-server/rolecall/internal/fault"
)

func verify(t *testing.T, h *Hasher, hash, plain string) (bool, string) {
	t.Helper()
	ok, upgrade, err := h.Verify(t.Context(), hash, plain)
	if err != nil {
		t.Fatal(err)
	}
	return ok, upgrade
}

func TestHashIsSaltedArgon2idAndVerifies(t *testing.T) {
	h := New(Default)
	hash, _ := h.Hash(t.Context(), "password", "caf\u00e9 au lait")
	again, _ := h.Hash(t.Context(), "password", "caf\u00e9 au lait")
	if !strings.HasPrefix(hash, "$argon2id$v=19$m=19456,t=2,p=1$") || hash == again {
		t.Fatalf("hashes %q and %q", hash, again)
	}
	for plain, want := range map[string]bool{"caf\u00e9 au lait": true, "cafe\u0301 au lait": true, "cafe au lait": false, "": false} {
		if ok, upgrade := verify(t, h, hash, plain); ok != want || upgrade != "" {
			t.Errorf("%q: ok = %v, upgrade = %q", plain, ok, upgrade)
		}
	}
}

func TestLengthCountsCharacters(t *testing.T) {
	for plain, want := range map[string]bool{"1234567": false, "ééééééé": false, "12345678": true, strings.Repeat("é", 256): true, strings.Repeat("a", 257): false} {
		if _, err := New(Cheap).Hash(t.Context(), "password", plain); (err == nil) != want {
			t.Errorf("%d bytes: %v", len(plain), err)
		}
	}
}

func TestOtherHashesAreUpgraded(t *testing.T) {
	h := New(Cheap)
	old, _ := bcrypt.GenerateFromPassword([]byte("short"), bcrypt.MinCost)
	for _, hash := range []string{
		string(old), "$2y$" + string(old[4:]), "$2b$" + string(old[4:]), New(Params{MemoryKiB: 16, Passes: 1, Lanes: 2}).hash("short"),
	} {
		if err := CheckHash("hash", hash); err != nil {
			t.Errorf("%s: %v", hash, err)
		}
		if ok, upgrade := verify(t, h, hash, "wrong"); ok || upgrade != "" {
			t.Errorf("%s took a wrong password", hash)
		}
		_, upgrade := verify(t, h, hash, "short")
		if ok, further := verify(t, h, upgrade, "short"); !ok || further != "" {
			t.Errorf("%s became %q", hash, upgrade)
		}
	}
}

func TestUnusableHashesMatchNothing(t *testing.T) {
	h := New(Cheap)
	good := h.hash("password")
	for _, hash := range []string{
		"", "password", good[:strings.LastIndex(good, "$")+1], good + " ", strings.Replace(good, "t=1", "t=0", 1), strings.Replace(good, "p=1", "p=0", 1),
		strings.Replace(good, "m=8", "m=4000000000", 1), "$2a$31$" + strings.Repeat("a", 53),
	} {
		if ok, _ := verify(t, h, hash, "password"); ok || CheckHash("hash", hash) == nil {
			t.Errorf("%q was accepted", hash)
		}
	}
}

func TestWorkQueuesAndThenIsRefused(t *testing.T) {
	h := New(Cheap)
	for range cap(h.running) {
		h.running <- struct{}{}
	}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := h.Verify(gone, "", "password"); !errors.Is(err, context.Canceled) || len(h.admitted) != 0 {
		t.Fatalf("a waiter whose request ended: %v, and %d still queued", err, len(h.admitted))
	}
	for range cap(h.admitted) {
		h.admitted <- struct{}{}
	}
	if _, _, err := h.Verify(t.Context(), "", "password"); !fault.Is(err, fault.CodeRateLimited) {
		t.Fatalf("with a full queue: %v", err)
	}
}

// BenchmarkVerify shows that an unknown address costs what a wrong password does.
func BenchmarkVerify(b *testing.B) {
	h := New(Default)
	for name, hash := range map[string]string{"wrong password": h.hash("password"), "unknown address": ""} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _, _ = h.Verify(b.Context(), hash, "a wrong guess")
			}
		})
	}
}
