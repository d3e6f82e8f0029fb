package store

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/sealedkey"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/secret"
)

// Keys is the key material that rests in the database, encrypted with the server's secret.
type Keys struct {
	// Data encrypts stored secrets.
	Data  *secret.Box
	Audit audit.Key
	// Signing holds the access-token keys as they were at start-up, oldest first. See SigningKeys.
	Signing []SigningKey
}

// SigningKey signs access tokens.
type SigningKey struct {
	ID      uuid.UUID
	Private *ecdsa.PrivateKey
	// From is when the key takes over from the one before it.
	From time.Time
}

var keysLock = Named("keys")

// loadKeys opens the stored keys, and makes them on the first start.
func (s *Store) loadKeys(ctx context.Context) error {
	return s.Write(ctx, Operator, keysLock, func(tx *Tx) error {
		tx.SkipAudit()
		rows, box, err := s.sealedKeys(ctx, tx)
		if err != nil {
			return err
		}
		for _, purpose := range []sealedkey.Purpose{sealedkey.PurposeData, sealedkey.PurposeAudit, sealedkey.PurposeSigning} {
			if !slices.ContainsFunc(rows, func(k *ent.SealedKey) bool { return k.Purpose == purpose }) {
				row, err := createKey(ctx, tx, box, purpose)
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

// sealedKeys returns the stored keys, oldest first, and the box that opens them.
func (s *Store) sealedKeys(ctx context.Context, tx *Tx) ([]*ent.SealedKey, *secret.Box, error) {
	rows, err := tx.DB.SealedKey.Query().Order(sealedkey.ByID()).All(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("read keys: %w", err)
	}
	box, err := s.secretBox(rows)
	return rows, box, err
}

func createKey(ctx context.Context, tx *Tx, box *secret.Box, purpose sealedkey.Purpose) (*ent.SealedKey, error) {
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
	return tx.DB.SealedKey.Create().SetCreatedAt(tx.Now).SetPurpose(purpose).SetSealed(box.Seal(string(purpose), material)).Save(ctx)
}

func openKeys(box *secret.Box, rows []*ent.SealedKey) (keys Keys, err error) {
	for _, row := range rows {
		material, err := box.Open(string(row.Purpose), row.Sealed)
		if err != nil {
			return keys, errWrongSecret
		}
		switch row.Purpose {
		case sealedkey.PurposeData:
			keys.Data, err = secret.NewBox(material)
		case sealedkey.PurposeAudit:
			keys.Audit = material
		case sealedkey.PurposeSigning:
			key := SigningKey{ID: row.ID, From: row.CreatedAt.Add(SigningNotice)}
			key.Private, err = ecdsa.ParseRawPrivateKey(elliptic.P256(), material)
			keys.Signing = append(keys.Signing, key)
		}
		if err != nil {
			return keys, fmt.Errorf("open the %s key: %w", row.Purpose, err)
		}
	}
	return keys, nil
}
