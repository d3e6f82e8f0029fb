package machine

import (
	"context"
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/apikey"
	"github.com/rolecall-server/rolecall/internal/store"
)

// usageStep is how stale a key's last use may be.
const usageStep = time.Minute

// Usage records when each key was last used. A key costs at most one write a minute on each replica,
// and no request waits for it.
type Usage struct {
	store *store.Store
	log   *slog.Logger
	// writer is done once nothing is pending.
	writer sync.WaitGroup

	mu      sync.RWMutex
	noted   map[uuid.UUID]time.Time
	pending []uuid.UUID
	writing bool
}

// NewUsage returns a Usage with nothing noted.
func NewUsage(st *store.Store, log *slog.Logger) *Usage {
	return &Usage{store: st, log: log, noted: map[uuid.UUID]time.Time{}}
}

// Note says that the key is being used.
func (u *Usage) Note(keyID uuid.UUID) {
	now := u.store.Now()
	u.mu.RLock()
	fresh := now.Sub(u.noted[keyID]) < usageStep
	u.mu.RUnlock()
	if fresh {
		return
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if now.Sub(u.noted[keyID]) < usageStep {
		return
	}
	if u.noted[keyID], u.pending = now, append(u.pending, keyID); !u.writing {
		u.writing = true
		u.writer.Go(u.write)
	}
}

// Wait returns once all that was noted is written. Call it after the last request.
func (u *Usage) Wait() { u.writer.Wait() }

// write gives each key a transaction of its own, so that it never holds one key's row while it waits
// for another's, which could deadlock with a revocation.
func (u *Usage) write() {
	ctx := context.Background()
	for ids := u.take(); len(ids) > 0; ids = u.take() {
		for _, id := range ids {
			err := u.store.Write(ctx, store.Operator, store.Named("key usage "+id.String()), func(tx *store.Tx) error {
				tx.SkipAudit()
				return tx.DB.APIKey.Update().Where(apikey.ID(id)).SetLastUsedAt(tx.Now).Exec(ctx)
			})
			if err != nil {
				u.log.Warn("can't record the use of an API key", "key", id, "error", err)
			}
		}
	}
}

// take returns the next keys to write. With none, the writer ends.
func (u *Usage) take() []uuid.UUID {
	u.mu.Lock()
	defer u.mu.Unlock()
	ids := u.pending
	u.pending, u.writing = nil, len(ids) > 0
	now := u.store.Now()
	maps.DeleteFunc(u.noted, func(_ uuid.UUID, at time.Time) bool { return now.Sub(at) >= usageStep })
	return ids
}
