package store

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"time"

	"entgo.io/ent/dialect"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/access"
)

// Kind is a kind of cached thing. The letters are stored in the feed.
type Kind byte

// The kinds.
const (
	// KindOrganization is an organization's shape: its teams and roles.
	KindOrganization Kind = 'o'
	// KindUser is a user's flags and memberships.
	KindUser    Kind = 'u'
	KindSession Kind = 's'
	KindAPIKey  Kind = 'k'
	// KindAll is everything, the catalogue included. Its id is the nil UUID.
	KindAll Kind = '*'
)

// Change names one thing that a transaction changed.
type Change struct {
	Kind Kind
	ID   uuid.UUID
}

const (
	// FeedTimeout is how long a read of the feed may take.
	FeedTimeout = 2 * time.Second
	// A transaction with more changes announces KindAll.
	maxChanges = 10_000
	// A replica that is behind by more entries, or by more changes, starts afresh.
	maxEntries, maxBacklog = 1000, 10 * maxChanges
)

var everything = []Change{{Kind: KindAll}}

// Feed is the log of changes to cached data, in commit order.
type Feed struct {
	Lease time.Duration
	// OnCommit runs after each of this process's own commits to the feed. Set it before the first.
	OnCommit func()

	db *sql.DB
}

// Position is a place in the feed. The zero Position is nowhere.
type Position struct {
	seq int64
	// at tells the entry from one that took its number after the database was restored.
	at time.Time
}

// announce is a transaction's last step, so that the counter's row lock is held only for the commit.
func (tx *Tx) announce(ctx context.Context) error {
	if len(tx.changes) == 0 {
		return nil
	}
	if err := tx.appendEntry(ctx, encodeChanges(tx.changes)); err != nil {
		return fmt.Errorf("append to the feed: %w", err)
	}
	return nil
}

// appendEntry is one statement on PostgreSQL, where every writer would wait for a second one.
func (tx *Tx) appendEntry(ctx context.Context, changes string) error {
	const (
		bump   = "UPDATE feed_counters SET last = last + 1"
		insert = "INSERT INTO feed_entries (id, changes, created_at) SELECT last, $1, $2 FROM "
	)
	statement := "WITH bumped AS (" + bump + " RETURNING last) " + insert + "bumped"
	if tx.store.Dialect != dialect.Postgres {
		if _, err := tx.sql.ExecContext(ctx, bump); err != nil {
			return err
		}
		statement = insert + "feed_counters"
	}
	var seq int64 // Reading it back makes a missing counter an error.
	return tx.sql.QueryRowContext(ctx, statement+" RETURNING id", changes, tx.Now).Scan(&seq)
}

// Since returns what changed after a position, and the newest position. If that position is no longer
// in the feed, or is far behind, the answer is that everything changed.
func (f *Feed) Since(ctx context.Context, from Position) ([]Change, Position, error) {
	if from.at.IsZero() {
		return f.newest(ctx)
	}
	rows, err := f.db.QueryContext(ctx,
		fmt.Sprintf("SELECT id, created_at, CASE WHEN id = %[1]d THEN '' ELSE changes END FROM feed_entries WHERE id >= %[1]d ORDER BY id LIMIT %[2]d", from.seq, maxEntries))
	if err != nil {
		return nil, from, err
	}
	changes, to, whole, err := scanEntries(rows, from)
	if err != nil || whole {
		return changes, to, err
	}
	return f.newest(ctx)
}

// scanEntries reports whole if the rows start at from, have no gap, and reach the end of the feed.
func scanEntries(rows *sql.Rows, from Position) (changes []Change, to Position, whole bool, err error) {
	defer func() { _ = rows.Close() }()
	var n int64
	for ; rows.Next(); n++ {
		var text string
		if err := rows.Scan(&to.seq, &to.at, &text); err != nil {
			return nil, from, false, err
		}
		if to.seq != from.seq+n || n == 0 && !to.at.Equal(from.at) {
			return nil, from, false, nil
		}
		if changes = append(changes, decodeChanges(text)...); len(changes) > maxBacklog {
			return nil, from, false, nil
		}
	}
	return changes, to, n > 0 && n < maxEntries, rows.Err()
}

func (f *Feed) newest(ctx context.Context) (_ []Change, p Position, err error) {
	err = f.db.QueryRowContext(ctx, "SELECT id, created_at FROM feed_entries ORDER BY id DESC LIMIT 1").Scan(&p.seq, &p.at)
	return everything, p, err
}

func encodeChanges(changes []Change) string {
	if changes = access.Distinct(changes); len(changes) > maxChanges {
		changes = everything
	}
	words := make([]string, len(changes))
	for i, c := range changes {
		words[i] = string(c.Kind) + c.ID.String()
	}
	return strings.Join(words, " ")
}

func decodeChanges(text string) (changes []Change) {
	for word := range strings.FieldsSeq(text) {
		id, err := uuid.Parse(word[1:])
		if err != nil {
			return everything
		}
		changes = append(changes, Change{Kind(word[0]), id})
	}
	return changes
}
