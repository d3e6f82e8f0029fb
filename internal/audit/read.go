package audit

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/access"
)

const pageSize = 500

// Chains lists the server's chain, then every organization's, oldest first. An organization counts
// even without events, and so do events without their organization.
func Chains(ctx context.Context, db *ent.Client) ([]uuid.UUID, error) {
	var written []uuid.UUID
	chains, err := db.Organization.Query().IDs(ctx)
	if err == nil {
		err = db.AuditEvent.Query().Unique(true).Select(auditevent.FieldChain).Scan(ctx, &written)
	}
	if err != nil {
		return nil, fmt.Errorf("list audit chains: %w", err)
	}
	chains = append(append(chains, written...), ServerChain)
	slices.SortFunc(chains, access.CompareIDs)
	return slices.Compact(chains), nil
}

// pages yields a chain's matching events in order, and ends after an error. It needs no snapshot,
// because a chain grows only at its end.
func pages(ctx context.Context, db *ent.Client, chain uuid.UUID, where ...predicate.AuditEvent) iter.Seq2[[]*ent.AuditEvent, error] {
	return func(yield func([]*ent.AuditEvent, error) bool) {
		var last ent.AuditEvent
		for size := pageSize; ; {
			q := db.AuditEvent.Query().Where(auditevent.Chain(chain)).Where(where...)
			if last.ID != uuid.Nil {
				// The id keeps a forged row that repeats a number from hiding between two pages.
				q.Where(auditevent.SeqGTE(last.Seq), auditevent.Or(auditevent.SeqGT(last.Seq), auditevent.IDGT(last.ID)))
			}
			page, err := q.Order(auditevent.BySeq(), auditevent.ByID()).Limit(size).All(ctx)
			switch {
			case err != nil && size > 1:
				size = 1 // One damaged row fails its whole page. Reach it, so as to name it.
			case err != nil:
				yield(nil, fmt.Errorf("read the event after number %d of chain %s: %w", last.Seq, ChainName(chain), err))
				return
			case len(page) == 0 || !yield(page, nil) || len(page) < size:
				return
			default:
				last = *page[len(page)-1]
			}
		}
	}
}
