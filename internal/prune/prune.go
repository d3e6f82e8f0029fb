// Package prune deletes the rows that nothing will read again.
package prune

import (
	"context"
	"errors"
	"fmt"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/feedentry"
	"github.com/rolecall-server/rolecall/ent/refreshtoken"
	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/ent/ticket"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

const (
	// FeedRetention is how long a change stays in the feed. A replica that is further behind drops its cache.
	FeedRetention = time.Hour
	// batch keeps each transaction short, since SQLite has one writer.
	batch = 1000
)

// A step deletes up to one batch, and returns how many rows that was.
var steps = []func(context.Context, *store.Tx) (int, error){feed, sessions, refreshTokens, tickets}

// Run deletes old feed entries, dead sessions and tokens, and signing keys that verify nothing any more.
func Run(ctx context.Context, s *store.Store) error {
	errs := []error{s.RetireSigningKeys(ctx, s.Now().Add(-token.TTL))}
	for _, step := range steps {
		var err error
		for deleted := batch; deleted == batch && err == nil; {
			err = s.Write(ctx, store.Operator, store.Named("prune"), func(tx *store.Tx) (err error) {
				tx.SkipAudit()
				deleted, err = step(ctx, tx)
				return err
			})
		}
		errs = append(errs, err)
	}
	if err := errors.Join(errs...); err != nil {
		return fmt.Errorf("prune: %w", err)
	}
	return nil
}

// feed keeps the newest of the old entries, where a replica stands after a quiet spell.
func feed(ctx context.Context, tx *store.Tx) (int, error) {
	keep, err := tx.DB.FeedEntry.Query().Where(feedentry.CreatedAtLT(tx.Now.Add(-FeedRetention))).Order(feedentry.ByID(sql.OrderDesc())).FirstID(ctx)
	if err != nil {
		return 0, ent.MaskNotFound(err)
	}
	oldest, err := tx.DB.FeedEntry.Query().Order(feedentry.ByID()).FirstID(ctx)
	if err != nil {
		return 0, err
	}
	return tx.DB.FeedEntry.Delete().Where(feedentry.IDLT(min(keep, oldest+batch))).Exec(ctx)
}

// sessions ends those that can no longer be refreshed. Their refresh tokens go with them.
func sessions(ctx context.Context, tx *store.Tx) (int, error) {
	idle := session.RefreshedAtLT(tx.Now.Add(-account.RefreshTTL - account.RefreshGrace - token.TTL))
	ids, err := tx.DB.Session.Query().Where(idle).Limit(batch).IDs(ctx)
	if err != nil {
		return 0, err
	}
	return proof.EndSessions(ctx, tx, session.IDIn(ids...))
}

func refreshTokens(ctx context.Context, tx *store.Tx) (int, error) {
	ids, err := tx.DB.RefreshToken.Query().Where(refreshtoken.ExpiresAtLT(tx.Now)).Limit(batch).IDs(ctx)
	if err != nil {
		return 0, err
	}
	return tx.DB.RefreshToken.Delete().Where(refreshtoken.IDIn(ids...)).Exec(ctx)
}

func tickets(ctx context.Context, tx *store.Tx) (int, error) {
	ids, err := tx.DB.Ticket.Query().Where(ticket.ExpiresAtLT(tx.Now)).Limit(batch).IDs(ctx)
	if err != nil {
		return 0, err
	}
	return tx.DB.Ticket.Delete().Where(ticket.IDIn(ids...)).Exec(ctx)
}
