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
	s.extend(WriterWait(f.Lease))
}

// extend never shortens the wait, whichever of two concurrent writes gets here last.
func (s *Settler) extend(wait time.Duration) {
	for {
		old := s.until.Load()
		if s.until.CompareAndSwap(old, new(time.Now().Add(wait))) {
			return
		}
	}
}

// WriterWait is how long after its commit a change is answered. The extra hundredth of a lease allows
// for clocks that run at slightly different rates.
func WriterWait(lease time.Duration) time.Duration { return lease + lease/100 }
