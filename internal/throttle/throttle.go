// Package throttle limits how often something may happen per key, in one process's memory.
package throttle

import (
	"time"

	"github.com/maypok86/otter/v2"
)

const maxKeys = 100_000

// Limiter lets each key have a burst of turns, and gives one back at a steady interval.
type Limiter struct {
	every, window time.Duration
	// rested holds, for each key, when it will have its whole burst again.
	rested *otter.Cache[string, time.Time]
}

// New returns a Limiter on which every key has its whole burst.
func New(burst int, every time.Duration) *Limiter {
	window := time.Duration(burst) * every
	return &Limiter{every: every, window: window, rested: otter.Must(&otter.Options[string, time.Time]{
		MaximumSize: maxKeys, ExpiryCalculator: otter.ExpiryWriting[string, time.Time](window),
	})}
}

// Take uses one of the key's turns. If there is none, it returns how long to wait for one.
func (l *Limiter) Take(key string, now time.Time) (wait time.Duration) {
	return l.TakeMany(key, 1, now)
}

// TakeMany is Take for n turns, all or none.
func (l *Limiter) TakeMany(key string, n int, now time.Time) (wait time.Duration) {
	l.rested.Compute(key, func(rested time.Time, _ bool) (time.Time, otter.ComputeOp) {
		if rested.Before(now) {
			rested = now
		}
		rested = rested.Add(time.Duration(n) * l.every)
		if wait = max(0, rested.Sub(now)-l.window); wait > 0 {
			return rested, otter.CancelOp
		}
		return rested, otter.WriteOp
	})
	return wait
}

// Refund gives back a turn that was taken.
func (l *Limiter) Refund(key string) {
	l.rested.ComputeIfPresent(key, func(rested time.Time) (time.Time, otter.ComputeOp) { return rested.Add(-l.every), otter.WriteOp })
}
