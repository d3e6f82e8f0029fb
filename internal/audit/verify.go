package audit

import (
	"context"
	"crypto/hmac"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
)

// Damage is what happened to an event.
type Damage string

// The kinds of damage, each worded to follow "event N".
const (
	// Edited also covers a forged event, and one renumbered to close a gap.
	Edited    Damage = "was edited or forged"
	Removed   Damage = "was removed"
	Reordered Damage = "was moved out of order"
	// Replaced means that the chain is whole, but is not the one that an earlier head came from.
	Replaced Damage = "is not the earlier head, so the chain was cut at or before it and has grown again"
)

// Break is the first place where a chain is not as it was written.
type Break struct {
	Damage Damage
	// Seq is the event's number. EventID is the nil UUID if the event is gone.
	Seq     int64
	EventID uuid.UUID
}

func (b *Break) String() string {
	if b.EventID == uuid.Nil {
		return fmt.Sprintf("event %d %s", b.Seq, b.Damage)
	}
	return fmt.Sprintf("event %d (%s) %s", b.Seq, b.EventID, b.Damage)
}

// Verdict is the result of verifying one chain.
type Verdict struct {
	// Head is the last event before any break. Its Seq is 0 if there is none.
	Head Head
	// Break is nil for a whole chain.
	Break *Break
}

// Verify recomputes a chain up to its first break. The chain must lead through each of the earlier
// heads that is its own; without one, events cut from its end go unnoticed.
func (k Key) Verify(ctx context.Context, db *ent.Client, chain uuid.UUID, earlier ...Head) (Verdict, error) {
	v := Verdict{Head: Head{Chain: chain}}
	known, length := expected(chain, earlier)
	for page, err := range pages(ctx, db, chain) {
		if err != nil {
			return v, err
		}
		for _, e := range page {
			if e.Seq != v.Head.Seq+1 || !k.follows(v.Head, *e) {
				v.Break, err = k.diagnose(ctx, db, v.Head, e)
				return v, err
			}
			for _, hash := range known[e.Seq] {
				if !hmac.Equal(hash, e.Hash) {
					v.Break = &Break{Replaced, e.Seq, e.ID}
					return v, nil
				}
			}
			v.Head.Seq, v.Head.Hash = e.Seq, e.Hash
		}
	}
	if v.Head.Seq < length {
		v.Break = &Break{Damage: Removed, Seq: v.Head.Seq + 1}
	}
	return v, nil
}

// expected returns the hashes that earlier heads fix, and the least length of the chain.
func expected(chain uuid.UUID, earlier []Head) (known map[int64][][]byte, length int64) {
	if chain != ServerChain {
		length = 1 // An organization's creation is an event.
	}
	known = map[int64][][]byte{}
	for _, h := range earlier {
		if h.Chain == chain {
			known[h.Seq], length = append(known[h.Seq], h.Hash), max(length, h.Seq)
		}
	}
	return known, length
}

// follows reports whether the event was written straight after the head, whatever its number is now.
func (k Key) follows(h Head, e ent.AuditEvent) bool {
	e.Seq = h.Seq + 1
	return hmac.Equal(k.hash(h.Hash, &e), e.Hash)
}

// diagnose says why found is not the event that follows the head, by looking for that one further on.
func (k Key) diagnose(ctx context.Context, db *ent.Client, h Head, found *ent.AuditEvent) (*Break, error) {
	next := h.Seq + 1
	if found.Seq < next && !k.follows(h, *found) {
		return &Break{Edited, found.Seq, found.ID}, nil
	}
	for page, err := range pages(ctx, db, h.Chain, auditevent.SeqGTE(found.Seq), auditevent.SeqNEQ(next)) {
		if err != nil {
			return nil, err
		}
		for _, e := range page {
			if k.follows(h, *e) {
				return &Break{Reordered, next, e.ID}, nil
			}
		}
	}
	if found.Seq > next {
		return &Break{Damage: Removed, Seq: next}, nil
	}
	return &Break{Edited, next, found.ID}, nil
}
