// Package jobs works the jobs that transactions queue with store.Tx.Enqueue, on either database.
//
//	r := jobs.New(st, jobs.Options{Logger: log})
//	r.Queue("webhooks", 8)                   // optional: keeps slow jobs from holding up others
//	jobs.Add(r, &deliveryWorker{})           // a river.Worker
//	r.Every("prune", time.Hour, pruneTokens) // on one replica at a time
//	err := r.Start(ctx)
//	defer r.Stop(ctx)
//
// A job runs at least once: one that was running when its server died runs again. So make it safe to repeat.
package jobs

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/rolecall-server/rolecall/internal/store"
)

// Options set up a Runner.
type Options struct {
	// Logger defaults to slog.Default.
	Logger *slog.Logger
	// Quick makes the runner start at once and look for jobs more often, for tests.
	Quick bool
	// Silence is how long a running job may go without a heartbeat before it counts as orphaned.
	// The default is 10 seconds.
	Silence time.Duration
}

// gracePeriod is how long Stop lets running jobs go on before it cancels them.
const gracePeriod = 5 * time.Second

// Runner works jobs. Add its queues, workers and periodic tasks before Start.
type Runner struct {
	config   river.Config
	store    *store.Store
	tasks    map[string]func(context.Context) error
	heart    *heart
	client   *river.Client[*sql.Tx]
	stopBeat func()
}

// New returns a Runner that has only River's default queue.
func New(st *store.Store, opts Options) *Runner {
	log := cmp.Or(opts.Logger, slog.Default())
	r := &Runner{store: st, tasks: map[string]func(context.Context) error{}, heart: newHeart(st, log, cmp.Or(opts.Silence, 10*time.Second))}
	r.config = river.Config{
		Logger: slog.New(warningsOnly{log.Handler()}), ErrorHandler: failureLog{log},
		Queues:  map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: 4}},
		Workers: river.NewWorkers(), Middleware: []rivertype.Middleware{r.heart},
		// Polling works behind a connection pooler, and leaves SQLite's one writer mostly alone.
		PollOnly: true, FetchPollInterval: 500 * time.Millisecond, FetchCooldown: 10 * time.Millisecond,
		// During an upgrade, an older replica leaves the newer one's kinds of job alone.
		FetchOnlyKnownKinds: true,
		SoftStopTimeout:     gracePeriod, CompletedJobRetentionPeriod: time.Hour,
		TestOnly: opts.Quick,
	}
	if opts.Quick {
		r.config.FetchPollInterval = 50 * time.Millisecond
	}
	Add(r, river.WorkFunc(r.runTask))
	return r
}

// Add registers the worker for one kind of job.
func Add[T river.JobArgs](r *Runner, worker river.Worker[T]) {
	river.AddWorker(r.config.Workers, worker)
}

// Queue adds a queue, of which each replica works so many jobs at once.
func (r *Runner) Queue(name string, workers int) {
	r.config.Queues[name] = river.QueueConfig{MaxWorkers: workers}
}

// Start begins to work jobs, until Stop. Cancelling ctx doesn't stop it.
func (r *Runner) Start(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx)
	client, err := river.NewClient(r.store.JobDriver(), &r.config)
	if err == nil {
		err = client.Start(ctx)
	}
	if err != nil {
		return fmt.Errorf("start jobs: %w", err)
	}
	r.client, r.stopBeat = client, r.heart.start(ctx)
	return nil
}

// Stop takes no more jobs, and waits for the running ones. After five seconds it cancels them, and
// they stay queued. It does nothing to a Runner that never started.
func (r *Runner) Stop(ctx context.Context) error {
	if r.client == nil {
		return nil
	}
	defer r.stopBeat()
	if err := r.client.Stop(ctx); err != nil {
		return fmt.Errorf("stop jobs: %w", err)
	}
	return nil
}

// Drain waits until no job is running or about to. It doesn't wait for a retry that is more than a
// few seconds away.
func (r *Runner) Drain(ctx context.Context) error {
	for {
		var left int
		err := r.store.JobDriver().GetExecutor().
			QueryRow(ctx, "SELECT COUNT(*) FROM river_job WHERE state IN ('available', 'running')").Scan(&left)
		if err != nil || left == 0 {
			return err
		}
		time.Sleep(20 * time.Millisecond)
	}
}
