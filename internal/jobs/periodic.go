package jobs

import (
	"context"
	"time"

	"github.com/riverqueue/river"
)

// task is one run of a function given to Every.
type task struct {
	Name string `json:"name"`
}

func (task) Kind() string { return "periodic" }

// Every runs fn soon after the start and then at each interval, on one of the replicas. A run has a
// minute. One that fails is logged, and not tried again before the next is due.
func (r *Runner) Every(name string, interval time.Duration, fn func(context.Context) error) {
	r.tasks[name] = fn
	r.config.PeriodicJobs = append(r.config.PeriodicJobs, river.NewPeriodicJob(river.PeriodicInterval(interval),
		func() (river.JobArgs, *river.InsertOpts) { return task{name}, &river.InsertOpts{MaxAttempts: 1} },
		&river.PeriodicJobOpts{ID: name, RunOnStart: true}))
}

// runTask skips a name that it doesn't know, which another version of the server queued.
func (r *Runner) runTask(ctx context.Context, job *river.Job[task]) error {
	if fn := r.tasks[job.Args.Name]; fn != nil {
		return fn(ctx)
	}
	return nil
}
