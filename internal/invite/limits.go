package invite

import (
	"math"
	"sync"
	"time"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
)

// mailsPerAddress keeps resending, or revoking and inviting again, from flooding one mailbox.
const mailsPerAddress = 5

// Limits bound what one inviter sends, on each replica. Superusers have none.
type Limits struct {
	CallsPerHour, BulkPerDay int

	mu sync.Mutex
	// owed has the time at which each allowance is whole again.
	owed  map[string]time.Time
	swept time.Time
}

// charge is a use of one allowance, which refills evenly over its period.
type charge struct {
	key         string
	cost, limit int
	period      time.Duration
	what        string
}

func (l *Limits) call() charge {
	return charge{"calls", 1, l.CallsPerHour, time.Hour, "invitation requests an hour"}
}

func (l *Limits) chargeOne(c *org.Change, in New) error {
	switch {
	case l == nil:
		return nil
	case in.Delivery != invitation.DeliveryEmail:
		return l.take(c, l.call())
	}
	return l.take(c, l.call(), charge{"to " + in.Email, 1, mailsPerAddress, time.Hour, "mails an hour to one address"})
}

func (l *Limits) chargeMany(c *org.Change, addresses int) error {
	if l == nil {
		return nil
	}
	return l.take(c, l.call(), charge{"bulk", addresses, l.BulkPerDay, 24 * time.Hour, "bulk invitations a day"})
}

// take makes all of the charges or none.
func (l *Limits) take(c *org.Change, charges ...charge) error {
	if c.View.Subject.Superuser {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sweep(c.Now)
	after := make([]time.Time, len(charges))
	for i, x := range charges {
		if x.cost > x.limit {
			return fault.BadInput("input", "You may send %d %s, and this has %d. Split it.", x.limit, x.what, x.cost)
		}
		debt := max(0, l.owed[c.Actor.ID.String()+x.key].Sub(c.Now)) + x.period/time.Duration(x.limit)*time.Duration(x.cost)
		if wait := debt - x.period; wait > 0 {
			return fault.RateLimited(wait, "You have reached the limit of %d %s. Try again in %.0f min.", x.limit, x.what, math.Ceil(wait.Minutes()))
		}
		after[i] = c.Now.Add(debt)
	}
	for i, x := range charges {
		l.owed[c.Actor.ID.String()+x.key] = after[i]
	}
	return nil
}

// sweep forgets, once an hour, the allowances that are whole.
func (l *Limits) sweep(now time.Time) {
	if now.Sub(l.swept) < time.Hour {
		return
	}
	kept := map[string]time.Time{}
	for key, whole := range l.owed {
		if whole.After(now) {
			kept[key] = whole
		}
	}
	l.owed, l.swept = kept, now
}
