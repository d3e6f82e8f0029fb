package store

import (
	"context"
	"sync/atomic"
	"time"
)

type settleKey struct{}

// Settler holds back an answer until every replica must have seen the request's changes.
type Settler struct{ until atomic.Pointer[time.Time] }

// Settle returns a context in which Write returns at once and leaves the wait to the Settler,
// so that a request with many changes waits one time.
func Settle(ctx context.Context) (context.Context, *Settler) {
	s := &Settler{}
	return context.WithValue(ctx, settleKey{}, s), s
}

// Wait returns one lease after the last commit. Call it before answering.
func (s *Settler) Wait() {
	if until := s.until.Load(); until != nil {
		time.Sleep(time.Until(*until))
	}
}

func (f *Feed) committed(ctx context.Context) {
	if f.OnCommit != nil {
		f.OnCommit()
	}
	s, deferred := ctx.Value(settleKey{}).(*Settler)
	if !deferred {
		s = &Settler{}
		defer s.Wait()
	}
	// The extra hundredth allows for clocks that run at slightly different rates.
	s.until.Store(new(time.Now().Add(f.Lease + f.Lease/100)))
}
