// Package authz gives the evaluator its data: from memory, yet never older than the last answered
// change. docs/architecture.md describes the protocol.
package authz

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Checker is one process's cache. There is one per Store.
type Checker struct {
	store *store.Store
	lease *lease

	// mu guards the tables, and epoch counts the changes applied. Entries that were read under one
	// hold of mu, or within one epoch, describe one state of the database.
	mu    sync.RWMutex
	epoch atomic.Uint64

	catalogue *table[*access.Catalogue]
	shapes    *table[*access.Shape]
	subjects  *table[*access.Subject]
	// homes maps a team to its organization, which never changes.
	homes          *table[uuid.UUID]
	sessions, keys *table[*Credential]

	listeners []func([]store.Change)
}

// New returns an empty cache over the store.
func New(s *store.Store) *Checker {
	c := &Checker{store: s}
	c.lease = newLease(s.Feed(), func(changes []store.Change) {
		c.apply(changes)
		for _, fn := range c.listeners {
			fn(changes)
		}
	})
	c.catalogue = newTable(c, mib, func(*access.Catalogue) int { return 0 }, loadTheCatalogue)
	c.shapes = newTable(c, shapeBytes, weighShape, c.loadShapes)
	c.subjects = newTable(c, subjectBytes, weighSubject,
		func(ctx context.Context, src source, ids []uuid.UUID) (map[uuid.UUID]*access.Subject, error) {
			return LoadSubjects(ctx, src.db, ids)
		})
	c.homes = newTable(c, homeBytes, func(uuid.UUID) int { return 0 }, fromDB(loadHomes))
	c.sessions = newTable(c, sessionBytes, func(*Credential) int { return 64 }, fromDB(loadSessions))
	c.keys = newTable(c, apiKeyBytes, func(*Credential) int { return 96 }, fromDB(loadAPIKeys))
	return c
}

func fromDB[V any](load func(context.Context, *ent.Client, []uuid.UUID) (V, error)) func(context.Context, source, []uuid.UUID) (V, error) {
	return func(ctx context.Context, src source, ids []uuid.UUID) (V, error) { return load(ctx, src.db, ids) }
}

func loadTheCatalogue(ctx context.Context, src source, _ []uuid.UUID) (map[uuid.UUID]*access.Catalogue, error) {
	c, err := LoadCatalogue(ctx, src.db)
	return map[uuid.UUID]*access.Catalogue{uuid.Nil: c}, err
}

func (c *Checker) loadShapes(ctx context.Context, src source, ids []uuid.UUID) (map[uuid.UUID]*access.Shape, error) {
	catalogue, err := c.catalogue.get(ctx, src, []uuid.UUID{uuid.Nil})
	if err != nil {
		return nil, err
	}
	shapes, err := loadShapes(ctx, src.db, catalogue[uuid.Nil], ids)
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range shapes {
		for _, t := range s.Teams {
			c.homes.put(t.ID, s.ID)
		}
	}
	return shapes, err
}

func (c *Checker) apply(changes []store.Change) {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer c.epoch.Add(1)
	for _, change := range changes {
		switch change.Kind {
		case store.KindOrganization:
			c.shapes.forget(change.ID)
		case store.KindUser:
			c.subjects.forget(change.ID)
		case store.KindSession:
			c.sessions.forget(change.ID)
		case store.KindAPIKey:
			c.keys.forget(change.ID)
		default:
			c.catalogue.forgetAll()
			c.shapes.forgetAll()
			c.subjects.forgetAll()
			c.sessions.forgetAll()
			c.keys.forgetAll()
		}
	}
}

// OnChange has fn told of the feed's changes, once the cache has forgotten what they made stale. Checks
// wait for fn, so it must not block. Call OnChange before the first check.
func (c *Checker) OnChange(fn func([]store.Change)) { c.listeners = append(c.listeners, fn) }

// Ready reports whether the feed can be read, and so whether checks can be answered.
func (c *Checker) Ready(ctx context.Context) error {
	_, err := c.lease.hold(ctx)
	return err
}

// consistently runs read on data that is current and all from one state of the database.
// If changes keep getting in the way, it reads a snapshot and keeps nothing.
func (c *Checker) consistently(ctx context.Context, read func(source) error) error {
	if err := c.Ready(ctx); err != nil {
		return err
	}
	for range 3 {
		epoch := c.epoch.Load()
		err := read(source{db: c.store.DB})
		if !errors.Is(err, errRaced) && (err != nil || c.epoch.Load() == epoch) {
			return err
		}
	}
	return c.store.Read(ctx, func(db *ent.Client) error { return read(source{db: db, snapshot: true}) })
}

// one returns a single entry, or the zero value if there is none.
func one[V any](ctx context.Context, t *table[V], id uuid.UUID) (V, error) {
	if err := t.checker.Ready(ctx); err != nil {
		var none V
		return none, err
	}
	if v, ok := t.peek(id); ok {
		return v, nil
	}
	return loadOne(ctx, t, id)
}

func loadOne[V any](ctx context.Context, t *table[V], id uuid.UUID) (V, error) {
	var found map[uuid.UUID]V
	err := t.checker.consistently(ctx, func(src source) (err error) {
		found, err = t.get(ctx, src, []uuid.UUID{id})
		return err
	})
	return found[id], err
}

// Catalogue returns the permission catalogue.
func (c *Checker) Catalogue(ctx context.Context) (*access.Catalogue, error) {
	return one(ctx, c.catalogue, uuid.Nil)
}

// Subject returns a user. One that doesn't exist is disabled.
func (c *Checker) Subject(ctx context.Context, userID uuid.UUID) (*access.Subject, error) {
	s, err := one(ctx, c.subjects, userID)
	return orNobody(s), err
}

// Session returns a live session, or nil.
func (c *Checker) Session(ctx context.Context, id uuid.UUID) (*Credential, error) {
	return one(ctx, c.sessions, id)
}

// APIKey returns a key that has not been revoked, or nil.
func (c *Checker) APIKey(ctx context.Context, id uuid.UUID) (*Credential, error) {
	return one(ctx, c.keys, id)
}
