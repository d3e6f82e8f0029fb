package page

import (
	"context"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/access"
)

// IDs is a list that was worked out in memory.
type IDs struct {
	// Sorted holds the list's ids in order: all of them, or at least the page and one more.
	Sorted []uuid.UUID
	// Count may be nil if Sorted is the whole list.
	Count Counter
}

// OfIDs cuts a page from each list, and loads the items of all pages together.
func OfIDs[T any](ctx context.Context, r Request, lists []IDs, id func(*T) uuid.UUID,
	load func(context.Context, []uuid.UUID) (map[uuid.UUID]*T, error),
) ([]*Connection[T], error) {
	after, err := r.AfterIDs(1)
	if err != nil {
		return nil, err
	}
	wanted := make([][]uuid.UUID, len(lists))
	for i, list := range lists {
		start, found := slices.BinarySearchFunc(list.Sorted, after[0], access.CompareIDs)
		if found {
			start++
		}
		wanted[i] = list.Sorted[start:min(len(list.Sorted), start+r.First+1)]
	}
	loaded, err := load(ctx, slices.Concat(wanted...))
	if err != nil {
		return nil, err
	}
	pages := make([]*Connection[T], len(lists))
	for i, list := range lists {
		if list.Count == nil {
			list.Count = Known(len(list.Sorted))
		}
		pages[i] = Cut(r, Pick(loaded, wanted[i]), ByID(id).Key, list.Count)
	}
	return pages, nil
}

// Pick returns the items with these ids, in that order, without those that are missing.
func Pick[T any](items map[uuid.UUID]*T, ids []uuid.UUID) []*T {
	picked := make([]*T, 0, len(ids))
	for _, id := range ids {
		if item := items[id]; item != nil {
			picked = append(picked, item)
		}
	}
	return picked
}

// CountTogether returns the Counters of n lists. Whichever is asked first counts them all.
func CountTogether(n int, count func(context.Context) ([]int, error)) []Counter {
	var (
		once   sync.Once
		counts []int
		err    error
	)
	counters := make([]Counter, n)
	for i := range counters {
		counters[i] = func(ctx context.Context) (int, error) {
			once.Do(func() { counts, err = count(ctx) })
			if err != nil {
				return 0, err
			}
			return counts[i], nil
		}
	}
	return counters
}
