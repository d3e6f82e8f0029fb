// Package live tells subscribers what has changed, on whichever replica it did.
//
// While anybody is subscribed, one loop per process follows the change feed and the ends of the audit
// chains in use. It only wakes subscribers, and never waits for one: each reads what it needs itself.
package live

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Interval is how often a Hub looks for news.
const Interval = 200 * time.Millisecond

// Hub wakes the subscribers of one process.
type Hub struct {
	store   *store.Store
	checker *authz.Checker

	mu      sync.Mutex
	watches map[*watch]bool
	byTopic map[topic]map[*watch]bool
	// heads holds, for each chain that is watched, the number of the last event that may be sent.
	heads map[uuid.UUID]int64
}

// New returns a Hub that hears of every change that the checker applies.
func New(s *store.Store, checker *authz.Checker) *Hub {
	h := &Hub{store: s, checker: checker, watches: map[*watch]bool{}, byTopic: map[topic]map[*watch]bool{}, heads: map[uuid.UUID]int64{}}
	checker.OnChange(h.changed)
	return h
}

// Run looks for news at each interval, until ctx ends. While the database is away, subscribers wait.
func (h *Hub) Run(ctx context.Context, interval time.Duration, log *slog.Logger) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		err := h.poll(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			log.WarnContext(ctx, "subscriptions are held up", "error", err)
		}
		failing = err != nil
	}
}

func (h *Hub) poll(ctx context.Context) error {
	if !h.wakeDue() {
		return nil
	}
	if err := h.checker.Ready(ctx); err != nil { // It reads the feed, unless requests just have.
		return err
	}
	return h.pollChains(ctx)
}

// wakeDue wakes the watches whose time has come, and reports whether there is any watch at all.
func (h *Hub) wakeDue() bool {
	now := h.store.Now()
	h.mu.Lock()
	defer h.mu.Unlock()
	for w := range h.watches {
		if !w.deadline.IsZero() && !now.Before(w.deadline) {
			w.wake()
		}
	}
	return len(h.watches) > 0
}

func (h *Hub) changed(changes []store.Change) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, change := range changes {
		woken := h.byTopic[change]
		if change.Kind == store.KindAll {
			woken = h.watches
		}
		for w := range woken {
			w.wake()
		}
	}
}

// settle waits until every replica must know what this one has just seen. Otherwise a client that
// reacts to the news could ask another replica, and be told the state before it.
func (h *Hub) settle() {
	lease := h.store.Feed().Lease
	time.Sleep(lease + lease/100)
}
