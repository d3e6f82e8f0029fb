package outbox

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/secret"
)

const (
	// A letter is given up when it fails at this age. The attempts outlast that.
	patience    = 24 * time.Hour
	maxAttempts = 50
	longestWait = time.Hour
)

// sender works the mail jobs.
type sender struct {
	river.WorkerDefaults[envelope]

	box       *secret.Box
	transport mail.Transport
	log       *slog.Logger
	trackers  map[string]Tracker
	// quietUntil is when the service said to come back. It holds for every letter.
	quietUntil atomic.Pointer[time.Time]
}

// NextRetry waits 1 s, 3 s, 9 s and so on up to an hour, each with up to a fifth added.
func (*sender) NextRetry(job *river.Job[envelope]) time.Time {
	seconds := min(math.Pow(3, float64(job.Attempt-1)), longestWait.Seconds())
	wait := time.Duration(seconds) * time.Second
	return time.Now().Add(wait + rand.N(wait/5+1)) //nolint:gosec // Jitter is no secret.
}

func (s *sender) Work(ctx context.Context, job *river.Job[envelope]) error {
	if until := s.quietUntil.Load(); until != nil && time.Until(*until) > 0 {
		return river.JobSnooze(max(0, time.Until(*until)))
	}
	if wanted, err := s.wanted(ctx, job.Args); err != nil || !wanted {
		return err
	}
	msg, err := s.open(job.Args)
	if err != nil {
		return err
	}
	if err = s.transport.Send(ctx, msg); err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	retrying := err != nil && !mail.IsPermanent(err) && time.Since(job.CreatedAt) < patience && job.Attempt < job.MaxAttempts
	s.report(ctx, job, Outcome{Err: err, Retrying: retrying})
	return s.conclude(ctx, job, err, retrying)
}

// conclude tells River what becomes of the job.
func (s *sender) conclude(ctx context.Context, job *river.Job[envelope], err error, retrying bool) error {
	switch wait := min(mail.RetryAfter(err), longestWait); {
	case err == nil:
		return nil
	case !retrying:
		s.log.ErrorContext(ctx, "mail was not delivered", "job", job.ID, "error", err)
		return river.JobCancel(err)
	case wait > 0:
		s.log.WarnContext(ctx, "the mail service asked for a pause", "wait", wait, "error", err)
		s.quietUntil.Store(new(time.Now().Add(wait)))
		return river.JobSnooze(wait)
	}
	return err
}

func (s *sender) open(e envelope) (msg mail.Message, err error) {
	plain, err := s.box.Open(label, e.Sealed)
	if err != nil {
		return msg, fmt.Errorf("open queued mail: %w", err)
	}
	err = json.Unmarshal(plain, &msg)
	return msg, err
}

func (s *sender) wanted(ctx context.Context, e envelope) (bool, error) {
	if wanted := s.trackers[e.Topic].Wanted; wanted != nil {
		return wanted(ctx, e.Ref)
	}
	return true, nil
}

// report only logs its own failure: trying the job again would send the mail again.
func (s *sender) report(ctx context.Context, job *river.Job[envelope], outcome Outcome) {
	if report := s.trackers[job.Args.Topic].Report; report != nil {
		if err := report(context.WithoutCancel(ctx), job.Args.Ref, outcome); err != nil {
			s.log.WarnContext(ctx, "can't note how a delivery went", "job", job.ID, "error", err)
		}
	}
}
