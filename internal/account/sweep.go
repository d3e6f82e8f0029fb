package account

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/ent/ticket"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

const sweepBatch = 1000

// Sweep deletes expired tickets, and sessions too idle to be refreshed. Neither works any more, so
// this only frees space.
func (s *Service) Sweep(ctx context.Context) error {
	for more := true; more; {
		err := s.Store.Write(ctx, store.Operator, store.Named("sweep accounts"), func(tx *store.Tx) error {
			tx.SkipAudit()
			if _, err := tx.DB.Ticket.Delete().Where(ticket.ExpiresAtLTE(tx.Now)).Exec(ctx); err != nil {
				return err
			}
			idle, err := tx.DB.Session.Query().Where(session.RefreshedAtLTE(tx.Now.Add(-RefreshTTL))).Limit(sweepBatch).IDs(ctx)
			if more = len(idle) == sweepBatch; err == nil {
				_, err = proof.EndSessions(ctx, tx, session.IDIn(idle...))
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("sweep accounts: %w", err)
		}
	}
	return nil
}
