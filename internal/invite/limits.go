package invite

import (
	"math"
	"time"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/throttle"
)

// mailsPerAddress keeps resending, or revoking and inviting again, from flooding one mailbox.
const mailsPerAddress = 5

// Limits bound what one inviter sends, on each replica. Superusers have none.
type Limits struct{ calls, bulk, perAddress allowance }

// NewLimits returns limits that refill evenly.
func NewLimits(callsPerHour, bulkPerDay int) *Limits {
	return &Limits{
		calls:      newAllowance(callsPerHour, time.Hour, "invitation requests an hour"),
		bulk:       newAllowance(bulkPerDay, 24*time.Hour, "bulk invitations a day"),
		perAddress: newAllowance(mailsPerAddress, time.Hour, "mails an hour to one address"),
	}
}

func (l *Limits) chargeOne(c *org.Change, in New) error {
	if l == nil || c.View.Subject.Superuser {
		return nil
	}
	if in.Delivery != invitation.DeliveryEmail {
		return l.calls.take(c, "", 1)
	}
	return l.chargeCall(c, l.perAddress, in.Email, 1)
}

func (l *Limits) chargeMany(c *org.Change, addresses int) error {
	if l == nil || c.View.Subject.Superuser {
		return nil
	}
	return l.chargeCall(c, l.bulk, "", addresses)
}

// chargeCall takes one call and so much of another allowance, or neither.
func (l *Limits) chargeCall(c *org.Change, other allowance, key string, n int) error {
	if err := l.calls.take(c, "", 1); err != nil {
		return err
	}
	err := other.take(c, key, n)
	if err != nil {
		l.calls.limiter.Refund(c.Actor.ID.String())
	}
	return err
}

type allowance struct {
	limiter *throttle.Limiter
	size    int
	what    string
}

func newAllowance(size int, period time.Duration, what string) allowance {
	return allowance{throttle.New(size, period/time.Duration(size)), size, what}
}

func (a allowance) take(c *org.Change, key string, n int) error {
	if n > a.size {
		return fault.BadInput("input", "You may send %d %s, and this has %d. Split it.", a.size, a.what, n)
	}
	if wait := a.limiter.TakeMany(c.Actor.ID.String()+key, n, c.Now); wait > 0 {
		return fault.RateLimited(wait, "You have reached the limit of %d %s. Try again in %.0f min.", a.size, a.what, math.Ceil(wait.Minutes()))
	}
	return nil
}
