package live

import (
	"context"
	"slices"
	"time"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/store"
)

// topic is a thing of the change feed or, with kindChain, an audit chain.
type topic = store.Change

const kindChain store.Kind = 'a'

// watch is one subscriber's interest. Any number of wakings count as one, so a subscriber names its
// topics first, then reads the state, then waits, and misses nothing.
type watch struct {
	hub   *Hub
	woken chan struct{}
	// topics and deadline are guarded by the hub's lock.
	topics   []topic
	deadline time.Time
}

// watch lasts until ctx ends.
func (h *Hub) watch(ctx context.Context, topics ...topic) *watch {
	w := &watch{hub: h, woken: make(chan struct{}, 1)}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.watches[w] = true
	w.replace(topics)
	context.AfterFunc(ctx, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		w.replace(nil)
		delete(h.watches, w)
	})
	return w
}

// follow replaces the topics.
func (w *watch) follow(topics []topic) {
	w.hub.mu.Lock()
	defer w.hub.mu.Unlock()
	if w.hub.watches[w] && !slices.Equal(w.topics, topics) {
		w.replace(topics)
	}
}

func (w *watch) replace(topics []topic) {
	h := w.hub
	for _, t := range w.topics {
		if delete(h.byTopic[t], w); len(h.byTopic[t]) == 0 {
			delete(h.byTopic, t)
		}
	}
	for _, t := range topics {
		if h.byTopic[t] == nil {
			h.byTopic[t] = map[*watch]bool{}
		}
		h.byTopic[t][w] = true
	}
	w.topics = topics
}

func (w *watch) wake() {
	select {
	case w.woken <- struct{}{}:
	default:
	}
}

// wait returns when a topic may have changed, or the store's clock has reached a deadline other than zero.
func (w *watch) wait(ctx context.Context, deadline time.Time) error {
	w.hub.mu.Lock()
	w.deadline = deadline
	w.hub.mu.Unlock()
	select {
	case <-w.woken:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// nextEnd returns when the next of the user's memberships ends, or zero for never.
func nextEnd(v access.View) (end time.Time) {
	for _, m := range v.Subject.Memberships() {
		if m.ExpiresAt.After(v.Now) && (end.IsZero() || m.ExpiresAt.Before(end)) {
			end = m.ExpiresAt
		}
	}
	return end
}
