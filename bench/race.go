package main

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// connections is how many calls are in flight at once, unless a contender says otherwise.
const connections = 16

// contender is one thing to measure, and what was measured.
type contender struct {
	name string
	// call makes the nth call, counting from 0 over all turns, and fails on a wrong answer.
	call func(ctx context.Context, n int) error
	// workers call at once, each as soon as its last call was answered.
	workers int
	// units is how many checks one call answers.
	units int
	// limit, if set, ends a turn after that many calls.
	limit int
	// before, if set, runs before each turn's clock starts.
	before func(context.Context) error
	// beside, if set, runs during each turn, and returns soon after the given time.
	beside func(ctx context.Context, until time.Time) error

	calls atomic.Int64
	// rates and medians hold each turn's units a second and its median latency in seconds.
	rates, medians []float64
	latencies      []time.Duration
}

// race gives the contenders turns, one after another and round after round, so that a slow spell of
// the machine hits them all.
func (r *run) race(ctx context.Context, contenders ...*contender) error {
	return race(ctx, r.rounds, r.turn, contenders...)
}

func race(ctx context.Context, rounds int, turn time.Duration, contenders ...*contender) error {
	progress("racing %d contenders for %d rounds", len(contenders), rounds)
	for range rounds {
		for _, c := range contenders {
			if err := c.takeTurn(ctx, turn); err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
		}
	}
	return nil
}

func (c *contender) takeTurn(ctx context.Context, turn time.Duration) error {
	if c.before != nil {
		if err := c.before(ctx); err != nil {
			return err
		}
	}
	start := time.Now()
	var beside errgroup.Group
	if c.beside != nil {
		beside.Go(func() error { return c.beside(ctx, start.Add(turn)) })
	}
	latencies, err := c.work(ctx, start.Add(turn))
	took := time.Since(start)
	if besideErr := beside.Wait(); err == nil {
		err = besideErr
	}
	if err != nil {
		return err
	}
	c.rates = append(c.rates, float64(len(latencies)*c.units)/took.Seconds())
	c.medians = append(c.medians, median(latencies).Seconds())
	c.latencies = append(c.latencies, latencies...)
	return nil
}

// work returns the latency of each call. It makes at least one.
func (c *contender) work(ctx context.Context, until time.Time) ([]time.Duration, error) {
	var workers errgroup.Group
	var started atomic.Int64
	latencies := make([][]time.Duration, c.workers)
	for w := range latencies {
		workers.Go(func() error {
			for now := time.Now(); c.limit == 0 || started.Add(1) <= int64(c.limit); {
				if err := c.call(ctx, int(c.calls.Add(1)-1)); err != nil {
					return err
				}
				sent := now
				now = time.Now()
				if latencies[w] = append(latencies[w], now.Sub(sent)); now.After(until) {
					break
				}
			}
			return ctx.Err()
		})
	}
	err := workers.Wait()
	return slices.Concat(latencies...), err
}

// rate returns the median turn's units a second.
func (c *contender) rate() float64 { return median(c.rates) }

func (c *contender) percentile(p int) time.Duration {
	slices.Sort(c.latencies)
	return c.latencies[(len(c.latencies)-1)*p/100]
}

// ratios divides round by round, so that each quotient is of two turns close in time.
func ratios(a, b []float64) []float64 {
	quotients := make([]float64, len(a))
	for i := range a {
		quotients[i] = a[i] / b[i]
	}
	return quotients
}

// speedOver returns how many times as fast as the other the contender was, in the median round.
func (c *contender) speedOver(other *contender) float64 { return median(ratios(c.rates, other.rates)) }

func median[T float64 | time.Duration](values []T) T {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
