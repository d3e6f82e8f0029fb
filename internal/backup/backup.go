// Package backup copies the embedded store to one zip file, and back.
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
	"time"

	"github.com/rolecall-server/rolecall/internal/store"
)

// filesDir is the folder of uploads in the data folder.
const filesDir = "files"

var errPostgres = errors.New("this command is for the SQLite store, and DATABASE_URL is set. For PostgreSQL, use pg_dump and pg_restore")

// Summary says what a backup holds beside the database.
type Summary struct {
	Files  int
	Secret bool
}

// Write saves one state of the database, the uploaded files and, if asked, the generated secret.
// It blocks no reader or writer. The target must not exist, and appears only once it is complete.
func Write(ctx context.Context, o store.Options, target string, withSecret bool) (sum Summary, err error) {
	if o.URL != "" {
		return sum, errPostgres
	}
	if !exists(filepath.Join(o.Dir, store.FileName)) {
		return sum, fmt.Errorf("there is no database in %s. Set ROLECALL_DATA_DIR to the server's data folder", o.Dir)
	}
	if exists(target) {
		return sum, fmt.Errorf("%s already exists. Choose another name", target)
	}
	scratch, err := os.MkdirTemp(filepath.Dir(target), ".rolecall-backup-")
	if err != nil {
		return sum, fmt.Errorf("can't write beside %s. Choose a folder that exists and is writable: %w", target, err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()

	// The database goes first, so that every file that it mentions is there by the time files are copied.
	if err := snapshot(ctx, o, filepath.Join(scratch, store.FileName)); err != nil {
		return sum, fmt.Errorf("copy the database: %w", err)
	}
	draft, err := os.OpenFile(filepath.Join(scratch, "draft"), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return sum, err
	}
	sum.Secret = withSecret && o.Secret == ""
	err = sum.fill(ctx, zip.NewWriter(draft), scratch, o.Dir)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return sum, fmt.Errorf("write the backup: %w", err)
	}
	return sum, store.Rename(draft.Name(), target)
}

func snapshot(ctx context.Context, o store.Options, target string) error {
	target, err := filepath.Abs(target)
	if err != nil {
		return err
	}
	db, err := store.Connect(o)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, "VACUUM INTO $1", target)
	return errors.Join(err, db.Close())
}

func (sum *Summary) fill(ctx context.Context, archive *zip.Writer, scratch, dataDir string) error {
	data := os.DirFS(dataDir)
	if err := add(archive, os.DirFS(scratch), store.FileName); err != nil {
		return err
	}
	if sum.Secret {
		if err := add(archive, data, store.SecretFileName); err != nil {
			return fmt.Errorf("%w. If the server is given ROLECALL_SECRET, pass --no-secret-file", err)
		}
	}
	err := fs.WalkDir(data, filesDir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			if err = add(archive, data, name); err == nil {
				sum.Files++
			}
		}
		// There may be no uploads yet, and one in progress may be renamed under us.
		if errors.Is(err, fs.ErrNotExist) {
			err = nil
		}
		return errors.Join(err, ctx.Err())
	})
	return errors.Join(err, archive.Close())
}

func add(archive *zip.Writer, from fs.FS, name string) error {
	f, err := from.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()}
	header.SetMode(0o600)
	w, err := archive.CreateHeader(header)
	if err == nil {
		_, err = io.Copy(w, f)
	}
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
