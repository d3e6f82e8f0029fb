package store_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func wantSameKeys(t *testing.T, a, b *store.Store) {
	t.Helper()
	_, err := b.Keys.Data.Open("test", a.Keys.Data.Seal("test", nil))
	if err != nil || string(a.Keys.Audit) != string(b.Keys.Audit) || !a.Keys.Signing[0].Private.Equal(b.Keys.Signing[0].Private) {
		t.Errorf("the keys differ (%v)", err)
	}
}

func TestRotatedSecretOpensTheSameKeysAndTheOldOneNone(t *testing.T) {
	ctx, old := t.Context(), storetest.Options(t)
	running, next := storetest.Open(t, old), old
	next.Secret = "the secret that takes over from the first"
	wantError(t, running.RotateSecret(ctx, ""), "ROLECALL_NEW_SECRET")
	must(t, running.RotateSecret(ctx, next.Secret))

	wantSameKeys(t, running, storetest.Open(t, next))
	_, err := store.Open(ctx, old)
	wantError(t, err, "ROLECALL_SECRET is not the secret")

	// A server that still has the old secret carries on, but can't add a key that nobody could open.
	_, err = running.SigningKeys(ctx, running.Keys.Signing)
	must(t, err)
	wantError(t, running.RotateSigningKey(ctx, false), "ROLECALL_SECRET is not the secret")
}

func TestGeneratedSecretSurvivesACrashDuringRotation(t *testing.T) {
	o := store.Options{Dir: t.TempDir()}
	s, path := storetest.Open(t, o), filepath.Join(o.Dir, store.SecretFileName)
	read := func() string {
		text, err := os.ReadFile(path)
		must(t, err)
		return string(text)
	}
	old := read()

	// The file as a crash before the commit leaves it.
	must(t, os.WriteFile(path, []byte(old+"never-committed\n"), 0o600))
	wantSameKeys(t, s, storetest.Open(t, o))

	must(t, s.RotateSecret(t.Context(), ""))
	next := read()
	if len(strings.Fields(next)) != 1 || next == old {
		t.Errorf("the file went from %q to %q", old, next)
	}

	// And as a crash after it does.
	must(t, os.WriteFile(path, []byte(old+next), 0o600))
	wantSameKeys(t, s, storetest.Open(t, o))
}
