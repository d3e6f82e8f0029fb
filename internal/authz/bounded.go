package authz

import "github.com/google/uuid"

// bounded is a map that holds about limit bytes, and makes room by dropping entries at random.
// A check's time goes into waiting for memory, and a cache that tracks use reads more of it.
// Checker.mu guards it.
type bounded[V any] struct {
	entries map[uuid.UUID]V
	// size estimates a value's bytes. Values are immutable, so it gives the same answer each time.
	size        func(V) int
	used, limit int
}

func (b *bounded[V]) weight(v V) int { return entryOverhead + b.size(v) }

func (b *bounded[V]) put(id uuid.UUID, v V) {
	b.remove(id)
	weight := b.weight(v)
	if weight > b.limit {
		return
	}
	for victim := range b.entries {
		if b.used+weight <= b.limit {
			break
		}
		b.remove(victim)
	}
	b.entries[id] = v
	b.used += weight
}

func (b *bounded[V]) remove(id uuid.UUID) {
	if v, ok := b.entries[id]; ok {
		delete(b.entries, id)
		b.used -= b.weight(v)
	}
}

func (b *bounded[V]) reset() { b.entries, b.used = map[uuid.UUID]V{}, 0 }
