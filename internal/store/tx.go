package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"entgo.io/ent/dialect"
	"github.com/google/uuid"
	"github.com/riverqueue/river"
	"go.opentelemetry.io/otel/trace"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/reqid"
)

// Actor is who makes a change. The zero Actor is an anonymous caller.
type Actor struct {
	ID       uuid.UUID
	operator bool
}

// Operator is whoever runs the binary: start-up and the command line. It has a superuser's rights.
var Operator = Actor{operator: true}

// As returns the actor for a signed-in user.
func As(userID uuid.UUID) Actor { return Actor{ID: userID} }

// IsOperator reports whether the actor is Operator.
func (a Actor) IsOperator() bool { return a.operator }

// UserID returns the actor's id, or nil if it is not a user.
func (a Actor) UserID() *uuid.UUID {
	if a.ID == uuid.Nil {
		return nil
	}
	return &a.ID
}

// Lock names something that one transaction changes at a time. A transaction that needs several
// takes them in this order: named locks, an account, an organization.
type Lock int64

// statement has no parameter, which saves lib/pq a round trip.
func (l Lock) statement() string { return fmt.Sprintf("SELECT pg_advisory_xact_lock(%d)", l) }

// dropIfFrozen ends the transaction of a replica that froze or was cut off, and so frees its locks.
// It is sooner than statementSilence, after which the writers that wait for them give up.
const dropIfFrozen = ", set_config('idle_in_transaction_session_timeout', '20s', true)"

// Organization is the lock on all that belongs to an organization, its audit chain included.
func Organization(id uuid.UUID) Lock { return Named("organization " + id.String()) }

// Account is the lock on the credentials of the person with this normalized address.
func Account(email string) Lock { return Named("account " + email) }

// Named is the lock on something server-wide.
func Named(name string) Lock {
	sum := sha256.Sum256([]byte(name))
	return Lock(binary.BigEndian.Uint64(sum[:]))
}

// Tx is a change in progress. Inside one, read only through DB: the cache and Store.DB don't see
// the change, and may wait for the connection that it holds.
type Tx struct {
	DB    *ent.Client
	Actor Actor
	// Now is the time at which the first lock was granted.
	Now time.Time

	store     *Store
	sql       *sql.Tx
	held      []Lock
	events    map[uuid.UUID][]audit.Event
	skipAudit bool
	changes   []Change
	// wrote holds a table's name for each kind of change that the feed must announce.
	wrote map[Kind]string
	dirty bool
}

// Write runs fn under the lock, and commits its change with its audit events, feed entry and jobs.
// It refuses to commit a change with no audit event, or one to cached data with no Touch.
// After a Touch it returns only when no replica can still decide on older data; see Settle.
func (s *Store) Write(ctx context.Context, actor Actor, lock Lock, fn func(*Tx) error) error {
	_, span := trace.SpanFromContext(ctx).TracerProvider().Tracer("rolecall").Start(ctx, "transaction")
	announced, err := s.write(ctx, actor, lock, fn)
	span.End()
	if announced {
		s.feed.committed(ctx)
	}
	return err
}

func (s *Store) write(ctx context.Context, actor Actor, lock Lock, fn func(*Tx) error) (announced bool, err error) {
	var opts sql.TxOptions
	if s.Dialect == dialect.Postgres {
		// Reads after the lock must see what its last holder committed, whatever the server's default.
		opts.Isolation = sql.LevelReadCommitted
	}
	sqlTx, err := s.pools.write.BeginTx(ctx, &opts)
	if err != nil {
		return false, fmt.Errorf("begin: %w", err)
	}
	defer func() { _ = sqlTx.Rollback() }()

	tx := &Tx{DB: s.clientIn(sqlTx), Actor: actor, store: s, sql: sqlTx, events: map[uuid.UUID][]audit.Event{}, wrote: map[Kind]string{}}
	tx.DB.Use(tx.watch)
	if err := tx.Lock(ctx, lock); err != nil {
		return false, err
	}
	tx.Now = s.Now()
	if err := fn(tx); err != nil {
		return false, err
	}
	if err := tx.finish(ctx); err != nil {
		return false, err
	}
	// A commit that reports an error may still have happened.
	if err := sqlTx.Commit(); err != nil {
		return len(tx.changes) > 0, fmt.Errorf("commit: %w", err)
	}
	return len(tx.changes) > 0, nil
}

// Lock takes one more lock until the end of the transaction. SQLite's one writer holds them all.
func (tx *Tx) Lock(ctx context.Context, lock Lock) error {
	if slices.Contains(tx.held, lock) {
		return nil
	}
	tx.held = append(tx.held, lock)
	if tx.store.Dialect != dialect.Postgres {
		return nil
	}
	if _, err := tx.sql.ExecContext(ctx, lock.statement()+dropIfFrozen); err != nil {
		return fmt.Errorf("lock: %w", err)
	}
	return nil
}

// Record adds an event to the audit log.
func (tx *Tx) Record(e audit.Event) { tx.events[e.Chain] = append(tx.events[e.Chain], e) }

// EventHook sees the events that a transaction has added to one chain, just before the commit and under
// that chain's lock. It may write and Enqueue, but not Record. An error undoes the whole change.
type EventHook func(ctx context.Context, tx *Tx, chain uuid.UUID, events []*ent.AuditEvent) error

// OnEvents adds a hook to every later transaction. Call it before the store is shared.
func (s *Store) OnEvents(hook EventHook) { s.eventHooks = append(s.eventHooks, hook) }

// SkipAudit declares the transaction to be housekeeping, which needs no audit event.
func (tx *Tx) SkipAudit() { tx.skipAudit = true }

// Touch tells every replica to forget what it has cached about these things.
func (tx *Tx) Touch(kind Kind, ids ...uuid.UUID) {
	for _, id := range ids {
		tx.changes = append(tx.changes, Change{kind, id})
	}
}

// Enqueue adds a job that runs if, and only if, the transaction commits.
func (tx *Tx) Enqueue(ctx context.Context, args river.JobArgs, opts *river.InsertOpts) error {
	if _, err := tx.store.jobs.InsertTx(ctx, tx.sql, args, opts); err != nil {
		return fmt.Errorf("queue %s: %w", args.Kind(), err)
	}
	return nil
}

// EnqueueMany is Enqueue for any number of jobs, in few statements.
func (tx *Tx) EnqueueMany(ctx context.Context, jobs []river.InsertManyParams) error {
	for batch := range slices.Chunk(jobs, 500) {
		if _, err := tx.store.jobs.InsertManyFastTx(ctx, tx.sql, batch); err != nil {
			return fmt.Errorf("queue %s: %w", batch[0].Args.Kind(), err)
		}
	}
	return nil
}

func (tx *Tx) finish(ctx context.Context) error {
	if tx.dirty && len(tx.events) == 0 && !tx.skipAudit {
		return errors.New("store: the transaction changed data but recorded no audit event")
	}
	if err := tx.checkTouched(); err != nil {
		return err
	}
	if err := tx.writeEvents(ctx); err != nil {
		return err
	}
	return tx.announce(ctx)
}

// writeEvents ends with the server's chain, whose lock everyone shares and so holds briefly.
func (tx *Tx) writeEvents(ctx context.Context) error {
	origin := audit.Origin{ActorID: tx.Actor.ID, RequestID: reqid.From(ctx), Time: tx.Now}
	for _, chain := range slices.Backward(slices.SortedFunc(maps.Keys(tx.events), access.CompareIDs)) {
		if err := tx.Lock(ctx, Organization(chain)); err != nil {
			return err
		}
		rows, err := tx.store.Keys.Audit.Append(ctx, tx.DB, chain, origin, tx.events[chain])
		if err != nil {
			return err
		}
		for _, hook := range tx.store.eventHooks {
			if err := hook(ctx, tx, chain, rows); err != nil {
				return err
			}
		}
	}
	return nil
}
