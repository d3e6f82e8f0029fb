package authz

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

var processStart = time.Now()

// tick reads the monotonic clock.
func tick() int64 { return int64(time.Since(processStart)) }

// lease follows the feed. The cache may be trusted only while the last successful read of the feed
// began less than one lease ago, and after this process's own last change.
type lease struct {
	feed  *store.Feed
	apply func([]store.Change)

	// began is when the last successful read began, and wrote when this process last committed.
	began, wrote atomic.Int64
	// current is the one read in flight, if any. Only that read uses position.
	current  atomic.Pointer[renewal]
	mu       sync.Mutex
	position store.Position
}

// renewal is one read of the feed, shared by all who wait for it.
type renewal struct {
	done chan struct{}
	err  error
}

func newLease(feed *store.Feed, apply func([]store.Change)) *lease {
	l := &lease{feed: feed, apply: apply}
	l.began.Store(math.MinInt64)
	feed.OnCommit = l.noteWrite
	return l
}

func (l *lease) noteWrite() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.wrote.Store(tick())
}

// hold returns once the cache reflects every change that was answered before the call.
// It returns the time too, so that a warm check reads the clock once.
// Past half the lease it starts the next read, so that under load nobody waits.
func (l *lease) hold(ctx context.Context) (time.Time, error) {
	clock := time.Now()
	now, term := int64(clock.Sub(processStart)), int64(l.feed.Lease)
	oldest := max(now-term, l.wrote.Load())
	began := l.began.Load()
	if began <= oldest {
		err := l.await(ctx, oldest)
		return time.Now(), err
	}
	if began < now-term/2 {
		l.renew()
	}
	return clock, nil
}

// await returns once a read that began after the given tick has been applied.
func (l *lease) await(ctx context.Context, after int64) error {
	for l.began.Load() <= after {
		r := l.renew()
		select {
		case <-r.done:
		case <-ctx.Done():
			return ctx.Err()
		}
		if r.err != nil && l.began.Load() <= after {
			return fault.Unavailable(r.err)
		}
	}
	return nil
}

func (l *lease) renew() *renewal {
	if r := l.current.Load(); r != nil {
		return r
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if r := l.current.Load(); r != nil {
		return r
	}
	r := &renewal{done: make(chan struct{})}
	l.current.Store(r)
	go func() {
		r.err = l.read()
		l.current.Store(nil)
		close(r.done)
	}()
	return r
}

func (l *lease) read() error {
	type result struct {
		changes []store.Change
		to      store.Position
	}
	began, from := tick(), l.position
	r, err := within(store.FeedTimeout, func(ctx context.Context) (r result, err error) {
		// After a restart of the database, the first try only finds that its connection is dead.
		for range 3 {
			if r.changes, r.to, err = l.feed.Since(ctx, from); err == nil || ctx.Err() != nil {
				break
			}
		}
		return r, err
	})
	if err != nil {
		return err
	}
	if len(r.changes) > 0 {
		l.apply(r.changes)
	}
	l.position = r.to
	l.began.Store(began)
	return nil
}

// within returns on time even if fn, stuck in a driver, ignores its context.
// A panic in fn is an error, since no request's recovery covers this goroutine.
func within[T any](limit time.Duration, fn func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("authz: panic: %v\n%s", cause, debug.Stack())
			}
			done <- err
		}()
		value, err = fn(ctx)
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}
