package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/secret"
)

// SecretFileName is the generated secret's name in the data folder. During a rotation the file holds
// the new secret and the old, so that a crash at any point leaves the right one in it.
const SecretFileName = "secret"

var errWrongSecret = errors.New("ROLECALL_SECRET is not the secret that this database's keys are encrypted with. Set it to that value")

// secretBox returns the box that opens the stored keys.
func (s *Store) secretBox(rows []*ent.SealedKey) (*secret.Box, error) {
	candidates, err := s.secrets(len(rows) == 0)
	if err != nil {
		return nil, err
	}
	for _, candidate := range candidates {
		box, err := secret.NewBox([]byte(candidate))
		if err != nil || len(rows) == 0 {
			return box, err
		}
		if _, err := box.Open(string(rows[0].Purpose), rows[0].Sealed); err == nil {
			return box, nil
		}
	}
	return nil, errWrongSecret
}

// secrets returns the configured secret or, for SQLite, those in the data folder.
// Only a new database gets a generated one.
func (s *Store) secrets(isNew bool) ([]string, error) {
	if s.opts.Secret != "" {
		return []string{s.opts.Secret}, nil
	}
	if s.opts.URL != "" {
		return nil, errors.New("ROLECALL_SECRET is required with PostgreSQL. Make one with: openssl rand -base64 32")
	}
	text, err := os.ReadFile(s.secretPath())
	found := strings.Fields(string(text))
	if isNew && (errors.Is(err, fs.ErrNotExist) || err == nil && len(found) == 0) {
		token, _ := secret.NewToken()
		found, err = []string{token}, s.saveSecrets(token)
	}
	if err != nil {
		return nil, fmt.Errorf("ROLECALL_SECRET is not set, and the generated secret can't be used. Set it, or restore the file: %w", err)
	}
	return found, nil
}

func (s *Store) secretPath() string { return filepath.Join(s.opts.Dir, SecretFileName) }

// saveSecrets replaces the file in one durable step.
func (s *Store) saveSecrets(secrets ...string) error {
	f, err := os.CreateTemp(s.opts.Dir, ".secret-")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(f.Name()) }()
	_, err = f.WriteString(strings.Join(secrets, "\n") + "\n")
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return Rename(f.Name(), s.secretPath())
}

// Rename is os.Rename, made to outlast a power cut where the system can sync a folder.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	if dir, err := os.Open(filepath.Dir(to)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}

// RotateSecret encrypts the stored keys with a new secret. The keys stay the same, so running servers
// carry on. An empty next replaces the generated secret with another generated one.
func (s *Store) RotateSecret(ctx context.Context, next string) error {
	usesFile, generate := s.opts.Secret == "", next == ""
	if generate {
		if !usesFile {
			return errors.New("ROLECALL_NEW_SECRET is not set. Make one with: openssl rand -base64 32")
		}
		next, _ = secret.NewToken()
	}
	err := s.Write(ctx, Operator, keysLock, func(tx *Tx) error {
		if generate {
			old, err := s.secrets(false)
			if err == nil {
				err = s.saveSecrets(append(old, next)...)
			}
			if err != nil {
				return err
			}
		}
		tx.Record(audit.Event{Action: "secret_rotated"})
		return s.reseal(ctx, tx, next)
	})
	switch {
	case err != nil || !usesFile:
		return err
	case generate:
		return s.dropOldSecrets(ctx, next)
	}
	return os.Remove(s.secretPath())
}

// dropOldSecrets keeps any secret after current, which another rotation has added meanwhile.
func (s *Store) dropOldSecrets(ctx context.Context, current string) error {
	return s.Write(ctx, Operator, keysLock, func(*Tx) error {
		all, err := s.secrets(false)
		if i := slices.Index(all, current); i > 0 {
			return s.saveSecrets(all[i:]...)
		}
		return err
	})
}

func (s *Store) reseal(ctx context.Context, tx *Tx, next string) error {
	rows, from, err := s.sealedKeys(ctx, tx)
	if err != nil {
		return err
	}
	to, err := secret.NewBox([]byte(next))
	if err != nil {
		return err
	}
	for _, row := range rows {
		material, err := from.Open(string(row.Purpose), row.Sealed)
		if err == nil {
			err = tx.DB.SealedKey.UpdateOneID(row.ID).SetSealed(to.Seal(string(row.Purpose), material)).Exec(ctx)
		}
		if err != nil {
			return fmt.Errorf("encrypt the %s key again: %w", row.Purpose, err)
		}
	}
	return nil
}
