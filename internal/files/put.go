package files

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/file"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// MaxBytes is the size of the largest file.
const MaxBytes = 32 << 20

const (
	// discardAfter is how long content without a file is kept. It outlasts any Put, and lets a
	// backup that has read the database still find the content of a file that was removed since.
	discardAfter = time.Hour
	putTimeout   = 10 * time.Minute
)

// Upload is a file as it arrives. Its name and type are the sender's claims, and are cleaned.
type Upload struct {
	Name, ContentType string
	Content           io.Reader
}

// Owner is the thing that holds a file.
type Owner struct {
	TeamID uuid.UUID
	// Kind picks the Guard.
	Kind string
	ID   uuid.UUID
}

// Staged is content that is in the bucket and belongs to nothing yet.
type Staged struct {
	ID                uuid.UUID
	Name, ContentType string
	Size              int64
	// SHA256 is the content's hash, in hexadecimal.
	SHA256 string

	deadline time.Time
}

// Put streams an upload to the bucket, then calls commit, which should Attach it in a transaction.
// Content that ends up attached to nothing is deleted: at once or, after a crash, by a job that was
// queued before the first byte was written. Call Put outside any transaction.
func (s *Service) Put(ctx context.Context, upload Upload, commit func(*Staged) error) error {
	staged := &Staged{ID: uuid.Must(uuid.NewV7()), Name: cleanName(upload.Name), deadline: s.store.Now().Add(putTimeout)}
	staged.ContentType = cleanType(upload.ContentType, staged.Name)
	err := s.store.Write(ctx, store.Operator, fileLock(staged.ID), func(tx *store.Tx) error { return discardLater(ctx, tx, staged.ID) })
	if err != nil {
		return err
	}
	defer s.discardNow(ctx, staged.ID)
	if err := s.stage(ctx, staged, upload.Content); err != nil {
		return err
	}
	return commit(staged)
}

func (s *Service) stage(ctx context.Context, staged *Staged, content io.Reader) (err error) {
	// A cancelled upload could not clean up after itself in S3.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), putTimeout)
	defer cancel()
	hash := sha256.New()
	if staged.Size, err = s.bucket.write(ctx, staged.ID, io.TeeReader(io.LimitReader(content, MaxBytes+1), hash)); err != nil {
		return unavailable(fmt.Errorf("store file %s: %w", staged.ID, err))
	}
	if staged.Size > MaxBytes {
		return fault.BadInput("file", "A file may take at most %d MiB. Send a smaller one.", MaxBytes>>20)
	}
	staged.SHA256 = hex.EncodeToString(hash.Sum(nil))
	return nil
}

func unavailable(cause error) error {
	e := fault.New(fault.CodeUnavailable, "The file could not be moved to or from storage. Try again; if it goes on, the server's log has the cause.").With("retryAfter", 5)
	e.Cause = cause
	return e
}

// Attach makes the content a file of the change's organization, if the change commits.
func (s *Staged) Attach(ctx context.Context, c *org.Change, owner Owner) (*ent.File, error) {
	if err := c.Lock(ctx, fileLock(s.ID)); err != nil {
		return nil, err
	}
	if c.Now.After(s.deadline) {
		return nil, unavailable(fmt.Errorf("file %s waited too long, and may have been discarded", s.ID))
	}
	f, err := c.DB.File.Create().SetID(s.ID).SetCreatedAt(c.Now).SetOrganizationID(c.View.Shape.ID).SetTeamID(owner.TeamID).
		SetOwnerKind(owner.Kind).SetOwnerID(owner.ID).SetName(s.Name).SetContentType(s.ContentType).SetSize(s.Size).SetSha256(s.SHA256).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("attach file: %w", err)
	}
	return f, nil
}

// Remove deletes a file of the change's organization, as when another replaces it. Its links stop
// working with the commit, and its content goes an hour later.
func Remove(ctx context.Context, c *org.Change, id uuid.UUID) error {
	if _, err := c.DB.File.Delete().Where(file.ID(id), file.OrganizationID(c.View.Shape.ID)).Exec(ctx); err != nil {
		return fmt.Errorf("remove file: %w", err)
	}
	return discardLater(ctx, c.Tx, id)
}

// fileLock makes discard wait for an Attach whose commit is still on its way. Its holder in discard
// takes no other lock, so it may be taken after an organization's.
func fileLock(id uuid.UUID) store.Lock { return store.Named("file " + id.String()) }

// discard is the job that deletes content unless a file refers to it.
type discard struct {
	ID uuid.UUID `json:"id"`
}

func (discard) Kind() string { return "discard_file" }

func discardLater(ctx context.Context, tx *store.Tx, id uuid.UUID) error {
	return tx.Enqueue(ctx, discard{id}, &river.InsertOpts{ScheduledAt: time.Now().Add(discardAfter)})
}

func (s *Service) discardNow(ctx context.Context, id uuid.UUID) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if err := s.discard(ctx, id); err != nil {
		s.log.WarnContext(ctx, "an unused upload is left for its job to delete", "error", err)
	}
}

func (s *Service) discard(ctx context.Context, id uuid.UUID) error {
	var used bool
	err := s.store.Write(ctx, store.Operator, fileLock(id), func(tx *store.Tx) (err error) {
		used, err = tx.DB.File.Query().Where(file.ID(id)).Exist(ctx)
		return err
	})
	if err != nil || used {
		return err
	}
	return s.bucket.remove(ctx, id)
}
