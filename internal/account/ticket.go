package account

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/ticket"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

// ticketKind is one purpose for tokens that work once. A token is no good for any other.
type ticketKind struct {
	purpose string
	ttl     time.Duration
	// refusal is the answer to a token that is unknown, used or expired.
	refusal *fault.Error
}

func (k ticketKind) issue(ctx context.Context, tx *store.Tx, userID *uuid.UUID) (string, error) {
	token, hash := secret.NewToken()
	err := tx.DB.Ticket.Create().SetPurpose(k.purpose).SetHash(hash).SetNillableUserID(userID).
		SetCreatedAt(tx.Now).SetExpiresAt(tx.Now.Add(k.ttl)).Exec(ctx)
	if err != nil {
		return "", fmt.Errorf("issue %s ticket: %w", k.purpose, err)
	}
	return token, nil
}

// holder returns the user of a live ticket, which is nil for a ticket that has none.
func (k ticketKind) holder(ctx context.Context, db *ent.Client, token string, now time.Time) (*ent.User, error) {
	t, err := db.Ticket.Query().Where(k.live(token, now)).WithUser().Only(ctx)
	if err != nil {
		return nil, orRefusal(err, k.refusal)
	}
	return t.Edges.User, nil
}

func (k ticketKind) use(ctx context.Context, tx *store.Tx, token string) error {
	used, err := tx.DB.Ticket.Delete().Where(k.live(token, tx.Now)).Exec(ctx)
	if err != nil {
		return fmt.Errorf("use %s ticket: %w", k.purpose, err)
	}
	if used == 0 {
		return k.refusal
	}
	return nil
}

func (k ticketKind) live(token string, now time.Time) predicate.Ticket {
	return ticket.And(ticket.Hash(secret.Hash(token)), ticket.Purpose(k.purpose), ticket.ExpiresAtGT(now))
}
