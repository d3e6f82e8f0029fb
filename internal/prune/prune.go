// Package prune deletes the store's own rows that nothing will read again.
// Dead sessions and links are account.Service.Sweep's.
package prune

import (
	"context"
	"fmt"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/feedentry"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

const (
	// FeedRetention is how long a change stays in the feed. A replica that is further behind drops its cache.
	FeedRetention = time.Hour
	// batch keeps each transaction short, since SQLite has one writer.
	batch = 1000
)

// Run deletes old feed entries, and signing keys whose last token has expired.
func Run(ctx context.Context, s *store.Store) error {
	if err := s.RetireSigningKeys(ctx, s.Now().Add(-token.TTL)); err != nil {
		return fmt.Errorf("retire signing keys: %w", err)
	}
	for deleted := batch; deleted == batch; {
		err := s.Write(ctx, store.Operator, store.Named("prune"), func(tx *store.Tx) (err error) {
			tx.SkipAudit()
			deleted, err = feedBatch(ctx, tx)
			return err
		})
		if err != nil {
			return fmt.Errorf("prune the feed: %w", err)
		}
	}
	return nil
}

// feedBatch keeps the newest of the old entries, where a replica stands after a quiet spell.
func feedBatch(ctx context.Context, tx *store.Tx) (deleted int, err error) {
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
