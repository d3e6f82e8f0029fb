package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/uuid"
	"gocloud.dev/blob"
	"gocloud.dev/blob/fileblob"
	"gocloud.dev/gcerrors"
)

// DirName is the default bucket's name in the data folder.
const DirName = "files"

// Bucket holds the content of files, each under its id.
type Bucket struct {
	blobs *blob.Bucket
	// dir is set if the bucket is a folder.
	dir string
}

// OpenBucket opens the bucket at a gocloud.dev URL or, without one, the folder in dataDir.
// The program must have imported the URL's driver.
func OpenBucket(ctx context.Context, url, dataDir string) (*Bucket, error) {
	if url != "" {
		blobs, err := blob.OpenBucket(ctx, url)
		return &Bucket{blobs: blobs}, err
	}
	dir := filepath.Join(dataDir, DirName)
	// A half-written file lies beside its final name, where remove finds it after a crash.
	blobs, err := fileblob.OpenBucket(dir, &fileblob.Options{CreateDir: true, DirFileMode: 0o700, NoTempDir: true, Metadata: fileblob.MetadataDontWrite})
	return &Bucket{blobs: blobs, dir: dir}, err
}

// Close releases the bucket.
func (b *Bucket) Close() error { return b.blobs.Close() }

// key spreads files over 256 folders by the random end of their ids.
func key(id uuid.UUID) string {
	text := id.String()
	return text[len(text)-2:] + "/" + text
}

// write stores all of the content durably, or none of it.
func (b *Bucket) write(ctx context.Context, id uuid.UUID, content io.Reader) (size int64, err error) {
	src := &source{content: content}
	// Upload, unlike a cancelled Writer, can still tell S3 to drop the parts that it has.
	err = b.blobs.Upload(ctx, key(id), src, &blob.WriterOptions{
		ContentType: anyType,
		BeforeWrite: func(as func(any) bool) error { as(&src.local); return nil },
	})
	if err == nil && b.dir != "" {
		syncFolder(filepath.Dir(filepath.Join(b.dir, key(id))))
		syncFolder(b.dir)
	}
	return src.size, cmp.Or(src.err, err)
}

// source counts what is uploaded. At its end it syncs the local file, if there is one: fileblob never
// does, and the row that is about to commit must not outlive its content.
type source struct {
	content io.Reader
	local   *os.File
	size    int64
	err     error
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.content.Read(p)
	s.size += int64(n)
	switch {
	case !errors.Is(err, io.EOF):
		s.err = err
	case n > 0:
		return n, nil // These bytes are yet to be written.
	case s.local != nil:
		s.err = s.local.Sync()
	}
	return n, cmp.Or(s.err, err)
}

// syncFolder makes a rename durable, on the systems that let a folder be synced.
func syncFolder(path string) {
	if dir, err := os.Open(path); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}

// remove deletes the content, if there is any, and whatever an interrupted write left of it.
func (b *Bucket) remove(ctx context.Context, id uuid.UUID) error {
	var errs []error
	if err := b.blobs.Delete(ctx, key(id)); err != nil && gcerrors.Code(err) != gcerrors.NotFound {
		errs = append(errs, err)
	}
	if b.dir != "" {
		halves, err := fs.Glob(os.DirFS(b.dir), key(id)+".*.tmp")
		errs = append(errs, err)
		for _, half := range halves {
			errs = append(errs, os.Remove(filepath.Join(b.dir, half)))
		}
	}
	if err := errors.Join(errs...); err != nil {
		return fmt.Errorf("delete the content of file %s: %w", id, err)
	}
	return nil
}
