package backup

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/internal/store"
)

// parts are moved into place in this order. The database is last, so it never appears without the rest.
var parts = []string{filesDir, store.SecretFileName, store.FileName}

// Restore fills a data folder from a backup. It overwrites nothing, so it can't harm a running server,
// and it puts nothing in place until the copy has been checked and opened with the secret.
func Restore(ctx context.Context, o store.Options, source string) (err error) {
	if o.URL != "" {
		return errPostgres
	}
	for _, name := range slices.Concat(parts, []string{store.FileName + "-wal"}) {
		if exists(filepath.Join(o.Dir, name)) {
			return fmt.Errorf("%s already holds data (%s). Stop the server and move that folder aside, or choose another with --data-dir", o.Dir, name)
		}
	}
	if err := os.MkdirAll(o.Dir, 0o700); err != nil {
		return err
	}
	staged := o
	if staged.Dir, err = os.MkdirTemp(o.Dir, ".restore-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(staged.Dir)) }()

	if err := unpack(ctx, source, staged.Dir); err != nil {
		return fmt.Errorf("%s can't be read as a file from `rolecall backup`: %w", source, err)
	}
	if err := verify(ctx, staged); err != nil {
		return fmt.Errorf("the backup can't be used: %w", err)
	}
	for _, name := range parts {
		if err := store.Rename(filepath.Join(staged.Dir, name), filepath.Join(o.Dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func unpack(ctx context.Context, source, dir string) error {
	archive, err := zip.OpenReader(source)
	if err != nil {
		return err
	}
	defer func() { _ = archive.Close() }()
	for _, entry := range archive.File {
		if strings.HasSuffix(entry.Name, "/") {
			continue
		}
		local, err := filepath.Localize(entry.Name)
		if top, _, _ := strings.Cut(entry.Name, "/"); err != nil || !slices.Contains(parts, top) {
			return fmt.Errorf("it holds %q", entry.Name)
		}
		if err := errors.Join(ctx.Err(), extract(entry, filepath.Join(dir, local))); err != nil {
			return err
		}
	}
	if info, err := os.Stat(filepath.Join(dir, store.FileName)); err != nil || info.Size() == 0 {
		return errors.New("it holds no database")
	}
	return nil
}

// extract reads to the end, which is where zip verifies an entry's checksum.
func extract(entry *zip.File, path string) error {
	r, err := entry.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, r)
	return errors.Join(err, f.Sync(), f.Close())
}

// verify opens the store, which checks its version and its secret, and migrates an older one.
func verify(ctx context.Context, o store.Options) error {
	s, err := store.Open(ctx, o)
	if err != nil {
		return err
	}
	var result string
	if err = s.Pools()["read"].QueryRowContext(ctx, "PRAGMA integrity_check").Scan(&result); err == nil && result != "ok" {
		err = fmt.Errorf("its database is damaged: %s", result)
	}
	// Only the main file is moved, so nothing may be left in the log.
	if err == nil {
		_, err = s.Pools()["write"].ExecContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)")
	}
	return errors.Join(err, s.Close())
}
