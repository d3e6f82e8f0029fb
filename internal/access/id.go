package access

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/google/uuid"
)

// CompareIDs orders ids as both databases do. For the ids that Rolecall makes, that is oldest first.
func CompareIDs(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) }

// same is *a == *b, for which the compiler would call a function.
func same(a, b *uuid.UUID) bool {
	le := binary.LittleEndian
	return le.Uint64(a[8:]) == le.Uint64(b[8:]) && le.Uint64(a[:8]) == le.Uint64(b[:8])
}

// narrow returns the short stretch of a sorted list of n ids that would hold this one, to be scanned.
// A check mostly waits for memory. A scan's reads overlap, where those of a search or a map can't.
func narrow(n int, id *uuid.UUID, at func(int) uuid.UUID) (lo, hi int) {
	for hi = n; hi-lo > 16; {
		if mid := (lo + hi) / 2; CompareIDs(at(mid), *id) <= 0 {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo, hi
}

// index finds things by id. It keeps the ids side by side, so that a check reads only what it finds.
type index[T any] []entry[T]

type entry[T any] struct {
	id   uuid.UUID
	item *T
}

// gather returns copies of the items, sorted by id and side by side in memory, and their index.
// The index is built in x if it has the room.
func gather[T any](items []*T, x index[T], idOf func(*T) uuid.UUID) ([]*T, index[T]) {
	items = slices.Clone(items)
	slices.SortFunc(items, func(a, b *T) int { return CompareIDs(idOf(a), idOf(b)) })
	copies, x := make([]T, len(items)), slices.Grow(x, len(items))[:len(items)]
	for i, item := range items {
		copies[i], items[i], x[i] = *item, &copies[i], entry[T]{idOf(item), &copies[i]}
	}
	return items, x
}

func (x index[T]) find(id *uuid.UUID) *T {
	lo, hi := narrow(len(x), id, func(i int) uuid.UUID { return x[i].id })
	for i := lo; i < hi; i++ {
		if same(&x[i].id, id) {
			return x[i].item
		}
	}
	return nil
}
