package storetest

import (
	"sync/atomic"
	"time"
)

// Clock runs with real time, and can be moved. The zero Clock shows the present.
type Clock struct{ offset atomic.Int64 }

// Now returns the clock's time.
func (c *Clock) Now() time.Time { return time.Now().Add(time.Duration(c.offset.Load())) }

// Advance moves the clock forward.
func (c *Clock) Advance(d time.Duration) { c.offset.Add(int64(d)) }

// Set moves the clock to t, from where it runs on.
func (c *Clock) Set(t time.Time) { c.offset.Store(int64(time.Until(t))) }
