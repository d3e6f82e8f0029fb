package throttle

import (
	"testing"
	"time"
)

func TestBurstThenOneTurnPerInterval(t *testing.T) {
	l, start := New(2, time.Minute), time.Now()
	take := func(key string, at, want time.Duration) {
		t.Helper()
		if got := l.Take(key, start.Add(at)); got != want {
			t.Fatalf("%s at %v: wait %v, want %v", key, at, got, want)
		}
	}
	take("a", 0, 0)
	take("a", 0, 0)
	take("a", 0, time.Minute)
	take("b", 0, 0)
	take("a", 45*time.Second, 15*time.Second)
	take("a", time.Minute, 0)
	take("a", time.Minute, time.Minute)
	l.Refund("a")
	take("a", time.Minute, 0)

	// A long rest earns no more than the burst.
	take("a", time.Hour, 0)
	take("a", time.Hour, 0)
	take("a", time.Hour, time.Minute)
}
