package outbox_test

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/riverqueue/river/riverdriver"

	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/mail/mailtest"
	"github.com/rolecall-server/rolecall/internal/outbox"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

const link = "https://example.com/reset/s3cr3t-t0ken"

type fixture struct {
	*testing.T
	store    *store.Store
	box      *outbox.Outbox
	runner   *jobs.Runner
	unwanted atomic.Bool
	outcomes chan string
}

func newFixture(t *testing.T, mailURL string) *fixture {
	t.Parallel()
	f := &fixture{T: t, store: storetest.Open(t, storetest.Options(t)), outcomes: make(chan string, 100)}
	templates, err := mail.LoadTemplates("", "")
	f.must(err)
	transport, err := mail.Open(mail.Config{URL: mailURL, From: mailtest.Sender})
	f.must(err)
	log := slog.New(slog.DiscardHandler)
	f.box, f.runner = outbox.New(f.store, templates, transport, log), jobs.New(f.store, jobs.Options{Logger: log, Quick: true})
	f.box.Register(f.runner)
	f.box.Track("test", outbox.Tracker{
		Wanted: func(context.Context, string) (bool, error) { return !f.unwanted.Load(), nil },
		Report: func(_ context.Context, _ string, o outbox.Outcome) error {
			switch {
			case o.Err == nil:
				f.outcomes <- "sent"
			case o.Retrying:
				f.outcomes <- "retrying"
			default:
				f.outcomes <- "failed"
			}
			return nil
		},
	})
	return f
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) queue(result error, recipients ...string) error {
	var letters []outbox.Letter
	for _, to := range recipients {
		letters = append(letters, outbox.Letter{To: to, Content: mail.PasswordReset{URL: link}, Topic: "test"})
	}
	return f.store.Write(f.Context(), store.Operator, store.Named("test"), func(tx *store.Tx) error {
		return errors.Join(f.box.Queue(f.Context(), tx, letters...), result)
	})
}

// run works the queue until it is empty, and returns how each attempt went.
func (f *fixture) run() (outcomes []string) {
	f.Helper()
	ctx, cancel := context.WithTimeout(f.Context(), 30*time.Second)
	defer cancel()
	f.must(f.runner.Start(ctx))
	f.must(errors.Join(f.runner.Drain(ctx), f.runner.Stop(f.Context())))
	for len(f.outcomes) > 0 {
		outcomes = append(outcomes, <-f.outcomes)
	}
	return outcomes
}

func (f *fixture) wantRun(want ...string) {
	f.Helper()
	if diff := cmp.Diff(want, f.run()); diff != "" {
		f.Errorf("attempts (-want +got):\n%s", diff)
	}
}

func TestOnlyCommittedMailIsSent(t *testing.T) {
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	f := newFixture(t, server.URL)
	if f.queue(errors.New("refused"), "bob@example.com") == nil {
		t.Fatal("the transaction should have failed")
	}
	f.must(f.queue(nil, "ann@example.com"))

	f.wantRun("sent")

	if got := server.Next(t, "ann@example.com").Link(t, "/reset/"); got != link {
		t.Errorf("the link is %s", got)
	}
}

func TestAQueuedLetterIsUnreadable(t *testing.T) {
	f := newFixture(t, mailtest.NewSMTP(t, mailtest.SMTPOptions{}).URL)
	f.must(f.queue(nil, "ann@example.com"))

	stored, err := f.store.JobDriver().GetExecutor().JobGetByID(t.Context(), &riverdriver.JobGetByIDParams{ID: 1})
	f.must(err)

	var row struct{ Sealed []byte }
	f.must(json.Unmarshal(stored.EncodedArgs, &row))
	if text := string(stored.EncodedArgs) + string(row.Sealed); len(row.Sealed) == 0 || strings.Contains(text, "s3cr3t") || strings.Contains(text, "ann@") {
		t.Errorf("the job holds %q", text)
	}
}

func TestATemporaryFailureIsRetried(t *testing.T) {
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	server.FailNext(451, "try later")
	f := newFixture(t, server.URL)
	f.must(f.queue(nil, "ann@example.com"))

	f.wantRun("retrying", "sent")
}

func TestARefusalIsFinal(t *testing.T) {
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	server.FailNext(550, "no such user")
	f := newFixture(t, server.URL)
	f.must(f.queue(nil, "ann@example.com"))

	f.wantRun("failed")
}

func TestAnOldLetterIsGivenUp(t *testing.T) {
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	server.FailNext(451, "try later")
	f := newFixture(t, server.URL)
	f.must(f.queue(nil, "ann@example.com"))
	f.must(f.store.JobDriver().GetExecutor().Exec(t.Context(), "UPDATE river_job SET created_at = '2020-01-01 00:00:00.000'"))

	f.wantRun("failed")
}

func TestALetterNoLongerWantedIsDropped(t *testing.T) {
	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{})
	f := newFixture(t, server.URL)
	f.must(f.queue(nil, "ann@example.com"))
	f.unwanted.Store(true)

	f.wantRun()

	if n := len(server.Messages(t)); n != 0 {
		t.Errorf("%d messages arrived", n)
	}
}

func TestARateLimitDelaysMailWithoutUsingAttempts(t *testing.T) {
	server := mailtest.NewSendGrid(t)
	server.Limit(2, time.Second)
	f := newFixture(t, server.URL)
	f.must(f.queue(nil, "a@example.com", "b@example.com", "c@example.com"))

	f.run()

	var attempts int
	f.must(f.store.JobDriver().GetExecutor().QueryRow(t.Context(), "SELECT MAX(attempt) FROM river_job").Scan(&attempts))
	if n := len(server.Messages(t)); n != 3 || attempts != 1 {
		t.Errorf("%d messages arrived in up to %d attempts, want 3 in 1", n, attempts)
	}
}
