package store_test

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/store/drift"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one that says %q", err, text)
	}
}

func exec(t *testing.T, o store.Options, statement string) {
	t.Helper()
	db, err := store.Connect(o)
	must(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), statement)
	must(t, err)
}

func TestMigrateRunsOnce(t *testing.T) {
	o := storetest.Empty(t)
	first, err := store.Migrate(t.Context(), o)
	must(t, err)
	second, err := store.Migrate(t.Context(), o)
	must(t, err)
	if first.From != 0 || first.To == 0 || second != (store.Migration{From: first.To, To: first.To}) {
		t.Errorf("migrated %+v, then %+v", first, second)
	}
}

func TestServersStartingAtOnceShareOneSetOfKeys(t *testing.T) {
	o := storetest.Empty(t)
	if !storetest.Postgres() {
		o.Secret = ""
	}
	stores, errs := make([]*store.Store, 4), make([]error, 4)
	var wg sync.WaitGroup
	for i := range stores {
		wg.Go(func() { stores[i], errs[i] = store.Open(t.Context(), o) })
	}
	wg.Wait()
	for i, s := range stores {
		must(t, errs[i])
		defer s.Close()
		if _, err := s.Keys.Data.Open("test", stores[0].Keys.Data.Seal("test", []byte("x"))); err != nil {
			t.Errorf("server %d has another data key", i)
		}
	}
	if n := stores[0].DB.SealedKey.Query().CountX(t.Context()); n != 3 {
		t.Errorf("%d keys were made, want one of each of the 3 kinds", n)
	}
}

func TestNewerDatabaseIsRefused(t *testing.T) {
	o := storetest.Options(t)
	exec(t, o, "INSERT INTO goose_db_version (version_id, is_applied) VALUES (99999, true)")
	_, err := store.Open(t.Context(), o)
	wantError(t, err, "99999")
}

func TestMigrationsMatchTheEntSchema(t *testing.T) {
	o := storetest.Options(t)
	missing, err := drift.SQL(t.Context(), o)
	must(t, err)
	if missing != "" {
		t.Fatalf("the migrations lack these statements; run `make migration NAME=…`:\n%s", missing)
	}

	exec(t, o, "DROP INDEX team_one_root")
	missing, err = drift.SQL(t.Context(), o)
	must(t, err)
	if !strings.Contains(missing, "team_one_root") {
		t.Errorf("a missing index went unnoticed: %q", missing)
	}
}

func TestWrongSecretIsRefused(t *testing.T) {
	o := storetest.Options(t)
	storetest.Open(t, o)
	o.Secret += "!"
	_, err := store.Open(t.Context(), o)
	wantError(t, err, "ROLECALL_SECRET is not the secret")
}

func TestSecretIsGeneratedOnlyForANewSQLiteDatabase(t *testing.T) {
	o := storetest.Options(t)
	o.Secret = ""
	if storetest.Postgres() {
		_, err := store.Open(t.Context(), o)
		wantError(t, err, "ROLECALL_SECRET is required")
		return
	}
	storetest.Open(t, o)
	storetest.Open(t, o)
	path := filepath.Join(o.Dir, store.SecretFileName)
	info, err := os.Stat(path)
	must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("the secret's mode is %v", info.Mode())
	}

	must(t, os.Remove(path))
	_, err = store.Open(t.Context(), o)
	wantError(t, err, "restore the file")
}
