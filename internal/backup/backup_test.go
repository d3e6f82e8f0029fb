package backup

import (
	"archive/zip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/store"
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
		t.Errorf("got the error %v, want one that says %q", err, text)
	}
}

// backedUp returns an open SQLite store with one upload, and a backup of it.
func backedUp(t *testing.T, withSecret bool) (o store.Options, s *store.Store, file string) {
	o = store.Options{Dir: t.TempDir()}
	s = storetest.Open(t, o)
	must(t, os.MkdirAll(filepath.Join(o.Dir, "files", "a"), 0o700))
	must(t, os.WriteFile(filepath.Join(o.Dir, "files", "a", "é.txt"), []byte("an upload"), 0o600))
	file = filepath.Join(t.TempDir(), "backup.zip")
	sum, err := Write(t.Context(), o, file, withSecret)
	must(t, err)
	if sum != (Summary{Files: 1, Secret: withSecret}) {
		t.Errorf("got %+v", sum)
	}
	return o, s, file
}

func TestRestoreBringsBackRowsFilesAndSecret(t *testing.T) {
	o, s, file := backedUp(t, true)
	to := store.Options{Dir: filepath.Join(t.TempDir(), "new")}
	must(t, Restore(t.Context(), to, file))

	if !slices.Equal(storetest.Snapshot(t, s), storetest.Snapshot(t, storetest.Open(t, to))) {
		t.Error("the rows differ")
	}
	if got, err := os.ReadFile(filepath.Join(to.Dir, "files", "a", "é.txt")); string(got) != "an upload" {
		t.Errorf("the upload is %q, %v", got, err)
	}
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("others can read the backup: %v, %v", info, err)
	}

	wantError(t, Restore(t.Context(), o, file), "already holds data")
	_, err := Write(t.Context(), o, file, true)
	wantError(t, err, "already exists")
	_, err = Write(t.Context(), store.Options{Dir: t.TempDir()}, file+"2", true)
	wantError(t, err, "no database")
}

func TestBackupWithoutTheSecretNeedsItGiven(t *testing.T) {
	o, _, file := backedUp(t, false)
	to := store.Options{Dir: t.TempDir()}
	wantError(t, Restore(t.Context(), to, file), "ROLECALL_SECRET is not set")

	text, err := os.ReadFile(filepath.Join(o.Dir, store.SecretFileName))
	must(t, err)
	to.Secret = strings.TrimSpace(string(text))
	must(t, Restore(t.Context(), to, file))
}

func TestBadBackupRestoresNothing(t *testing.T) {
	_, _, file := backedUp(t, true)
	good, err := os.ReadFile(file)
	must(t, err)
	flipped := slices.Clone(good)
	flipped[len(good)/3] ^= 1
	zipOf := func(name, content string) []byte {
		var b strings.Builder
		archive := zip.NewWriter(&b)
		w, err := archive.Create(name)
		must(t, err)
		_, err = io.WriteString(w, content)
		must(t, err)
		must(t, archive.Close())
		return []byte(b.String())
	}

	for name, content := range map[string][]byte{
		"cut short": good[:len(good)/2], "one bit flipped": flipped, "no database": zipOf("files/a", "x"),
		"not a database": zipOf(store.FileName, strings.Repeat("text ", 200)), "a path that leaves the folder": zipOf("files/../../out", "x"),
	} {
		must(t, os.WriteFile(file, content, 0o600))
		to := store.Options{Dir: t.TempDir()}
		err := Restore(t.Context(), to, file)
		if left, _ := os.ReadDir(to.Dir); err == nil || len(left) > 0 {
			t.Errorf("%s: got %v, and the folder holds %v", name, err, left)
		}
	}
}
