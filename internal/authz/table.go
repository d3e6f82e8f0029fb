package authz

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/store"
)

const loadTimeout = 10 * time.Second

// errRaced means that what was loaded changed meanwhile, and must be read again.
var errRaced = errors.New("authz: a load raced with a change")

// table caches one kind of thing by id. Every entry equals the database at the feed position that
// the Checker has applied. What doesn't exist is not cached, so creating it needs no announcement.
type table[V any] struct {
	bounded[V]
	checker *Checker
	load    func(context.Context, source, []uuid.UUID) (map[uuid.UUID]V, error)
	// flights holds the loads in progress, under checker.mu. A change removes its id, which tells
	// the load that its result can't be kept.
	flights map[uuid.UUID]*flight[V]
}

type flight[V any] struct {
	done   chan struct{}
	values map[uuid.UUID]V
	raced  map[uuid.UUID]bool
	err    error
}

// source says where a read gets its data: through the cache, or all from one snapshot.
type source struct {
	db       *ent.Client
	snapshot bool
}

// newTable makes a table that holds about maxBytes, as estimated by size.
func newTable[V any](c *Checker, maxBytes int, size func(V) int,
	load func(context.Context, source, []uuid.UUID) (map[uuid.UUID]V, error),
) *table[V] {
	t := &table[V]{bounded: bounded[V]{size: size, limit: maxBytes}, checker: c, load: load, flights: map[uuid.UUID]*flight[V]{}}
	t.reset()
	return t
}

func (t *table[V]) peek(id uuid.UUID) (V, bool) {
	t.checker.mu.RLock()
	defer t.checker.mu.RUnlock()
	v, ok := t.entries[id]
	return v, ok
}

// get returns those of the ids that exist, loading the missing ones together.
func (t *table[V]) get(ctx context.Context, src source, ids []uuid.UUID) (map[uuid.UUID]V, error) {
	found := make(map[uuid.UUID]V, len(ids))
	var missing []uuid.UUID
	for _, id := range ids {
		if v, ok := t.peek(id); ok && !src.snapshot {
			found[id] = v
		} else {
			missing = append(missing, id)
		}
	}
	for chunk := range slices.Chunk(missing, store.MaxIDs) {
		if err := t.fill(ctx, src, chunk, found); err != nil {
			return nil, err
		}
	}
	return found, nil
}

func (t *table[V]) fill(ctx context.Context, src source, ids []uuid.UUID, found map[uuid.UUID]V) error {
	if src.snapshot {
		values, err := t.load(ctx, src, ids)
		maps.Copy(found, values)
		return err
	}
	for id, f := range t.board(src, ids, found) {
		select {
		case <-f.done:
		case <-ctx.Done():
			return ctx.Err()
		}
		if f.err != nil {
			return f.err
		}
		if f.raced[id] {
			return errRaced
		}
		if v, ok := f.values[id]; ok {
			found[id] = v
		}
	}
	return nil
}

// board returns a flight for each id: the one under way, or a new one. What has landed since the
// caller looked goes straight into found.
func (t *table[V]) board(src source, ids []uuid.UUID, found map[uuid.UUID]V) map[uuid.UUID]*flight[V] {
	t.checker.mu.Lock()
	defer t.checker.mu.Unlock()
	boarded := make(map[uuid.UUID]*flight[V], len(ids))
	f := &flight[V]{done: make(chan struct{}), raced: map[uuid.UUID]bool{}}
	var own []uuid.UUID
	for _, id := range ids {
		if v, ok := t.entries[id]; ok {
			found[id] = v
			continue
		}
		if t.flights[id] == nil {
			t.flights[id], own = f, append(own, id)
		}
		boarded[id] = t.flights[id]
	}
	if len(own) > 0 {
		go t.fly(src, f, own)
	}
	return boarded
}

// fly loads, then catches up with the feed before keeping anything. Otherwise a new entry could be
// ahead of an old one, and together they could allow what no state of the database allowed.
func (t *table[V]) fly(src source, f *flight[V], ids []uuid.UUID) {
	defer close(f.done)
	f.values, f.err = within(loadTimeout, func(ctx context.Context) (map[uuid.UUID]V, error) {
		values, err := t.load(ctx, src, ids)
		if err != nil || len(values) == 0 { // What is missing allows nothing, in any state.
			return nil, err
		}
		return values, t.checker.lease.await(ctx, tick())
	})
	t.checker.mu.Lock()
	defer t.checker.mu.Unlock()
	for _, id := range ids {
		if t.flights[id] != f {
			f.raced[id] = true
			continue
		}
		delete(t.flights, id)
		if v, ok := f.values[id]; ok && f.err == nil {
			t.put(id, v)
		}
	}
}

// forget and forgetAll run under checker.mu.
func (t *table[V]) forget(id uuid.UUID) {
	t.remove(id)
	delete(t.flights, id)
}

func (t *table[V]) forgetAll() {
	t.reset()
	clear(t.flights)
}
