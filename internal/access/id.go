package access

import (
	"bytes"
	"encoding/binary"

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
func narrow(n int, id uuid.UUID, at func(int) uuid.UUID) (lo, hi int) {
	for hi = n; hi-lo > 16; {
		if mid := (lo + hi) / 2; CompareIDs(at(mid), id) <= 0 {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo, hi
}
