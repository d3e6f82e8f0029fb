package machine

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/apikey"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Revoke ends a key at once. A server key's user is disabled with it, so that the invitations that
// it sent can't be accepted either: the key may have been stolen.
func (s *Service) Revoke(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	_, err := s.edit(ctx, actor, id, "revoked", func(tx *store.Tx, k *ent.APIKey, update *ent.APIKeyUpdateOne) error {
		if update.SetRevokedAt(tx.Now); k.Edges.User.Kind != user.KindServerKey {
			return nil
		}
		tx.Touch(store.KindUser, k.UserID)
		return tx.DB.User.UpdateOneID(k.UserID).SetDisabled(true).Exec(ctx)
	})
	return err
}

// Expire brings a key's end forward, which leaves time to put a new key in its place.
func (s *Service) Expire(ctx context.Context, actor store.Actor, id uuid.UUID, at time.Time) (*ent.APIKey, error) {
	return s.edit(ctx, actor, id, "shortened", func(tx *store.Tx, k *ent.APIKey, update *ent.APIKeyUpdateOne) error {
		if at = store.Normal(at); at.Before(tx.Now) {
			at = tx.Now
		}
		if k.ExpiresAt != nil && at.After(*k.ExpiresAt) {
			return fault.BadInput("at", "A key's end can only be brought forward. Create a new key instead.")
		}
		update.SetExpiresAt(at)
		return nil
	})
}

type keyEdit func(tx *store.Tx, k *ent.APIKey, update *ent.APIKeyUpdateOne) error

// edit needs api_key:manage or, for a server key, a superuser. To anyone else a server key doesn't exist.
func (s *Service) edit(ctx context.Context, actor store.Actor, id uuid.UUID, verb string, fn keyEdit) (saved *ent.APIKey, err error) {
	const thing = "API key"
	found, err := s.Orgs.Store.DB.APIKey.Query().Where(apikey.ID(id), apikey.RevokedAtIsNil()).WithUser().Only(ctx)
	if err != nil {
		return nil, org.Found(err, thing)
	}
	apply := func(tx *store.Tx, record func(audit.Event), action string) error {
		if saved, err = editKey(ctx, tx, id, fn); err == nil {
			record(keyEvent(action, saved))
		}
		return err
	}
	if found.Edges.User.Kind != user.KindServerKey {
		err = s.onAccount(ctx, actor, found.UserID, thing, func(c *org.Change, _ *ent.User) error { return apply(c.Tx, c.Record, "api_key_"+verb) })
		return saved, err
	}
	err = s.Orgs.Store.Write(ctx, actor, serverKeysLock, func(tx *store.Tx) error {
		if err := org.CheckSuperuser(ctx, tx); fault.As(err) != nil {
			return fault.NotFound(thing)
		} else if err != nil {
			return err
		}
		return apply(tx, tx.Record, "server_key_"+verb)
	})
	return saved, err
}

func editKey(ctx context.Context, tx *store.Tx, id uuid.UUID, fn keyEdit) (*ent.APIKey, error) {
	k, err := tx.DB.APIKey.Query().Where(apikey.ID(id), apikey.RevokedAtIsNil()).WithUser().Only(ctx)
	if err != nil {
		return nil, org.Found(err, "API key")
	}
	update := tx.DB.APIKey.UpdateOneID(id)
	if err := fn(tx, k, update); err != nil {
		return nil, err
	}
	saved, err := update.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("update key: %w", err)
	}
	tx.Touch(store.KindAPIKey, id)
	saved.Edges.User = k.Edges.User
	return saved, nil
}
