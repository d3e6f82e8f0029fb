package store

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/sealedkey"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/secret"
)

// SecretFileName is the generated secret's name in the data folder.
const SecretFileName = "secret"

// Keys is the key material that rests in the database, encrypted with the server's secret.
type Keys struct {
	// Data encrypts stored secrets.
	Data  *secret.Box
	Audit audit.Key
	// Signing holds the access-token keys, oldest first.
	Signing []SigningKey
}

// SigningKey signs access tokens.
type SigningKey struct {
	ID      uuid.UUID
	Private *ecdsa.PrivateKey
}

// loadKeys opens the stored keys, and makes them on the first start.
func (s *Store) loadKeys(ctx context.Context) error {
	return s.Write(ctx, Operator, Named("keys"), func(tx *Tx) error {
		tx.SkipAudit()
		rows, err := tx.DB.SealedKey.Query().Order(sealedkey.ByID()).All(ctx)
		if err != nil {
			return fmt.Errorf("read keys: %w", err)
		}
		box, err := s.secretBox(len(rows) == 0)
		if err != nil {
			return err
		}
		for _, purpose := range []sealedkey.Purpose{sealedkey.PurposeData, sealedkey.PurposeAudit, sealedkey.PurposeSigning} {
			if !slices.ContainsFunc(rows, func(k *ent.SealedKey) bool { return k.Purpose == purpose }) {
				row, err := createKey(ctx, tx.DB, box, purpose)
				if err != nil {
					return err
				}
				rows = append(rows, row)
			}
		}
		s.Keys, err = openKeys(box, rows)
		return err
	})
}

func createKey(ctx context.Context, db *ent.Client, box *secret.Box, purpose sealedkey.Purpose) (*ent.SealedKey, error) {
	material := secret.Random(32)
	if purpose == sealedkey.PurposeSigning {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		if err == nil {
			material, err = key.Bytes()
		}
		if err != nil {
			return nil, fmt.Errorf("make a signing key: %w", err)
		}
	}
	return db.SealedKey.Create().SetPurpose(purpose).SetSealed(box.Seal(string(purpose), material)).Save(ctx)
}

func openKeys(box *secret.Box, rows []*ent.SealedKey) (keys Keys, err error) {
	for _, row := range rows {
		material, err := box.Open(string(row.Purpose), row.Sealed)
		if err != nil {
			return keys, errors.New("ROLECALL_SECRET is not the secret that this database was set up with. Set it to the original value")
		}
		switch row.Purpose {
		case sealedkey.PurposeData:
			keys.Data, err = secret.NewBox(material)
		case sealedkey.PurposeAudit:
			keys.Audit = material
		case sealedkey.PurposeSigning:
			key := SigningKey{ID: row.ID}
			key.Private, err = ecdsa.ParseRawPrivateKey(elliptic.P256(), material)
			keys.Signing = append(keys.Signing, key)
		}
		if err != nil {
			return keys, fmt.Errorf("open the %s key: %w", row.Purpose, err)
		}
	}
	return keys, nil
}

// secretBox uses the configured secret or, for SQLite, the one in the data folder.
// Only a new database gets a generated one.
func (s *Store) secretBox(isNew bool) (*secret.Box, error) {
	if s.opts.Secret != "" {
		return secret.NewBox([]byte(s.opts.Secret))
	}
	if s.opts.URL != "" {
		return nil, errors.New("ROLECALL_SECRET is required with PostgreSQL. Make one with: openssl rand -base64 32")
	}
	path := filepath.Join(s.opts.Dir, SecretFileName)
	text, err := os.ReadFile(path)
	if isNew && (errors.Is(err, fs.ErrNotExist) || err == nil && len(text) == 0) {
		token, _ := secret.NewToken()
		text = []byte(token + "\n")
		err = writeDurably(path, text)
	}
	if err != nil {
		return nil, fmt.Errorf("ROLECALL_SECRET is not set, and the generated secret can't be used. Set it, or restore the file: %w", err)
	}
	return secret.NewBox([]byte(strings.TrimSpace(string(text))))
}

func writeDurably(path string, content []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	return errors.Join(err, f.Sync(), f.Close())
}
