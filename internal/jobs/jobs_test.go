package jobs_test

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

type chore struct{ Name string }

func (chore) Kind() string { return "chore" }

func open(t *testing.T) *store.Store { return storetest.Open(t, storetest.Options(t)) }

func newRunner(st *store.Store, silence time.Duration, work func(name string)) *jobs.Runner {
	r := jobs.New(st, jobs.Options{Logger: slog.New(slog.DiscardHandler), Quick: true, Silence: silence})
	jobs.Add(r, river.WorkFunc(func(_ context.Context, job *river.Job[chore]) error {
		work(job.Args.Name)
		return nil
	}))
	return r
}

func start(t *testing.T, r *jobs.Runner) {
	t.Helper()
	must(t, r.Start(t.Context()))
	t.Cleanup(func() { must(t, r.Stop(context.Background())) })
}

func drain(t *testing.T, r *jobs.Runner) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	must(t, r.Drain(ctx))
}

func enqueue(t *testing.T, st *store.Store, name string, result error) error {
	return st.Write(t.Context(), store.Operator, store.Named("test"), func(tx *store.Tx) error {
		return errors.Join(tx.Enqueue(t.Context(), chore{name}, nil), result)
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyACommittedJobRuns(t *testing.T) {
	t.Parallel()
	st, ran := open(t), make(chan string, 2)
	r := newRunner(st, 0, func(name string) { ran <- name })
	start(t, r)

	if enqueue(t, st, "rolled back", errors.New("refused")) == nil {
		t.Fatal("the transaction should have failed")
	}
	must(t, enqueue(t, st, "committed", nil))
	drain(t, r)

	if len(ran) != 1 || <-ran != "committed" {
		t.Error("want the committed job alone")
	}
}

func TestTheJobOfADeadServerRunsAgain(t *testing.T) {
	t.Parallel()
	st := open(t)
	must(t, enqueue(t, st, "orphan", nil))
	must(t, st.JobDriver().GetExecutor().Exec(t.Context(), "UPDATE river_job SET state = 'running', attempt = 1, attempted_at = created_at"))
	var runs atomic.Int32
	r := newRunner(st, 200*time.Millisecond, func(string) { runs.Add(1) })

	start(t, r)
	drain(t, r)

	if runs.Load() == 0 {
		t.Error("the orphan did not run")
	}
}

func TestASlowJobIsNotTakenForAnOrphan(t *testing.T) {
	t.Parallel()
	const silence = 300 * time.Millisecond
	st, began, release := open(t), make(chan bool, 10), make(chan bool)
	defer close(release)
	start(t, newRunner(st, silence, func(string) { began <- true; <-release }))
	must(t, enqueue(t, st, "slow", nil))
	<-began

	time.Sleep(3 * silence)

	if len(began) > 0 {
		t.Error("the job started a second time")
	}
}

func TestStopWaitsForARunningJob(t *testing.T) {
	t.Parallel()
	st, began := open(t), make(chan bool)
	var finished atomic.Bool
	r := newRunner(st, 0, func(string) {
		close(began)
		time.Sleep(200 * time.Millisecond)
		finished.Store(true)
	})
	must(t, r.Start(t.Context()))
	must(t, enqueue(t, st, "last", nil))
	<-began

	must(t, r.Stop(t.Context()))

	if !finished.Load() {
		t.Error("Stop returned before the job did")
	}
	drain(t, r)
}

func TestAPeriodicTaskRunsAgainAfterAFailure(t *testing.T) {
	t.Parallel()
	r := newRunner(open(t), 0, func(string) {})
	var runs atomic.Int32
	again := make(chan bool)
	r.Every("tick", 200*time.Millisecond, func(context.Context) error {
		if runs.Add(1) == 2 {
			close(again)
		}
		return errors.New("failed")
	})

	start(t, r)

	select {
	case <-again:
	case <-time.After(30 * time.Second):
		t.Fatalf("the task ran %d times", runs.Load())
	}
}
