package account

import (
	"context"
	"time"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/peer"
	"github.com/rolecall-server/rolecall/internal/throttle"
)

// Limits throttles what strangers can do, by client and by address. The zero Limits allows everything.
// docs/accounts.md lists the figures.
type Limits struct{ passwords, signUps, mails, providers limit }

// NewLimits returns the standard limits.
func NewLimits() Limits {
	return Limits{
		// An address recovers faster than one client can use it up, so one client can't lock its owner out.
		passwords: limit{
			what:   "wrong passwords",
			client: throttle.New(100, 5*time.Second), pair: throttle.New(10, time.Minute), address: throttle.New(30, 30*time.Second),
		},
		signUps:   limit{what: "sign-ups", client: throttle.New(60, 10*time.Second), address: throttle.New(10, time.Minute)},
		mails:     limit{what: "requests for a mail", client: throttle.New(20, time.Minute), address: throttle.New(5, 10*time.Minute)},
		providers: limit{what: "sign-ins", client: throttle.New(60, time.Second)},
	}
}

// limit covers one kind of attempt. A nil limiter doesn't apply.
type limit struct {
	what                  string
	client, pair, address *throttle.Limiter
}

// attempt counts one attempt against the limit, or refuses it without counting.
func (s *Service) attempt(ctx context.Context, l limit, email string) (refund func(), err error) {
	client := peer.From(ctx).Network()
	turns := []struct {
		*throttle.Limiter
		key string
	}{{l.client, client}, {l.pair, client + " " + email}, {l.address, email}}
	taken := turns[:0:0]
	refund = func() {
		for _, t := range taken {
			t.Refund(t.key)
		}
	}
	for _, t := range turns {
		if t.Limiter == nil {
			continue
		}
		if wait := t.Take(t.key, s.Store.Now()); wait > 0 {
			refund()
			return nil, fault.RateLimited(wait, "Too many %s. Try again in %s.", l.what, (wait + time.Second - 1).Truncate(time.Second))
		}
		taken = append(taken, t)
	}
	return refund, nil
}

// AttemptProvider counts one return from a sign-in provider, which costs calls to that provider.
func (s *Service) AttemptProvider(ctx context.Context) error {
	_, err := s.attempt(ctx, s.Limits.providers, "")
	return err
}
