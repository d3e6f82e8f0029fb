package store

import (
	"context"
	"fmt"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/sealedkey"
	"github.com/rolecall-server/rolecall/internal/audit"
)

// SigningNotice is how long a new signing key is published before it signs, so that every replica,
// and every cached copy of the JWKS, has it by then.
const SigningNotice = 10 * time.Minute

// RotateSigningKey adds a signing key, which takes over after SigningNotice. With revoke it deletes
// the others, and so takes over at once.
func (s *Store) RotateSigningKey(ctx context.Context, revoke bool) error {
	return s.Write(ctx, Operator, keysLock, func(tx *Tx) error {
		_, box, err := s.sealedKeys(ctx, tx)
		if err != nil {
			return err
		}
		if revoke {
			if _, err := tx.DB.SealedKey.Delete().Where(sealedkey.PurposeEQ(sealedkey.PurposeSigning)).Exec(ctx); err != nil {
				return fmt.Errorf("delete the signing keys: %w", err)
			}
		}
		row, err := createKey(ctx, tx, box, sealedkey.PurposeSigning)
		if err == nil {
			tx.Record(audit.Event{Action: "signing_key_rotated", TargetID: row.ID, Details: audit.Fields{"revoked": revoke}})
		}
		return err
	})
}

// RetireSigningKeys deletes each key that stopped signing before the given time.
func (s *Store) RetireSigningKeys(ctx context.Context, before time.Time) error {
	return s.Write(ctx, Operator, keysLock, func(tx *Tx) error {
		tx.SkipAudit()
		signing := sealedkey.PurposeEQ(sealedkey.PurposeSigning)
		successor, err := tx.DB.SealedKey.Query().Where(signing, sealedkey.CreatedAtLT(before.Add(-SigningNotice))).
			Order(sealedkey.ByID(entsql.OrderDesc())).FirstID(ctx)
		if err == nil {
			_, err = tx.DB.SealedKey.Delete().Where(signing, sealedkey.IDLT(successor)).Exec(ctx)
		}
		return ent.MaskNotFound(err)
	})
}

// SigningKeys returns the signing keys as stored now, oldest first. Those in known are not opened
// again, which lets a server outlive a change of the secret.
func (s *Store) SigningKeys(ctx context.Context, known []SigningKey) ([]SigningKey, error) {
	// Like the feed, this is read in the background, and is no request's statement.
	db := ent.NewClient(ent.Driver(entsql.OpenDB(s.Dialect, s.pools.read)))
	rows, err := db.SealedKey.Query().Where(sealedkey.PurposeEQ(sealedkey.PurposeSigning)).Order(sealedkey.ByID()).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the signing keys: %w", err)
	}
	keys := make([]SigningKey, len(rows))
	for i, row := range rows {
		if keys[i], err = s.signingKey(row, known); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

func (s *Store) signingKey(row *ent.SealedKey, known []SigningKey) (SigningKey, error) {
	for _, key := range known {
		if key.ID == row.ID {
			return key, nil
		}
	}
	rows := []*ent.SealedKey{row}
	box, err := s.secretBox(rows)
	if err != nil {
		return SigningKey{}, err
	}
	opened, err := openKeys(box, rows)
	if err != nil {
		return SigningKey{}, err
	}
	return opened.Signing[0], nil
}
