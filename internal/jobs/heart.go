package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"sync"
	"time"

	"entgo.io/ent/dialect"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/rolecall-server/rolecall/internal/store"
)

// heart tells a slow job from one whose server died, which River alone does only after an hour.
// It keeps attempted_at fresh on the jobs that this process is running, and queues again those on
// which nobody does. Both use the database's clock.
type heart struct {
	river.MiddlewareDefaults

	store   *store.Store
	log     *slog.Logger
	silence time.Duration
	running sync.Map // job ids, as text
}

func newHeart(st *store.Store, log *slog.Logger, silence time.Duration) *heart {
	return &heart{store: st, log: log, silence: silence}
}

// Work notes the job for as long as it runs.
func (h *heart) Work(ctx context.Context, job *rivertype.JobRow, work func(context.Context) error) error {
	id := strconv.FormatInt(job.ID, 10)
	h.running.Store(id, nil)
	defer h.running.Delete(id)
	return work(ctx)
}

func (h *heart) start(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var done sync.WaitGroup
	done.Go(func() {
		for failing := false; ; {
			select {
			case <-ctx.Done():
				return
			case <-time.After(h.silence / 5):
			}
			// Not cancelled by stop: interrupting a statement would cost SQLite its connection.
			err := h.beat(context.WithoutCancel(ctx))
			if err != nil && !failing {
				h.log.WarnContext(ctx, "job heartbeat failed", "error", err)
			}
			failing = err != nil
		}
	})
	return func() {
		cancel()
		done.Wait()
	}
}

// beat does both in one statement, so that a wait for the database can't make this process's own
// jobs look orphaned.
func (h *heart) beat(ctx context.Context) error {
	ids := []string{"0"}
	for id := range h.running.Range {
		ids = append(ids, id.(string))
	}
	now, horizon := "now()", fmt.Sprintf("now() - interval '%f seconds'", h.silence.Seconds())
	if h.store.Dialect == dialect.SQLite {
		now, horizon = "datetime('now', 'subsec')", fmt.Sprintf("datetime('now', '-%f seconds', 'subsec')", h.silence.Seconds())
	}
	return h.store.JobDriver().GetExecutor().Exec(ctx, fmt.Sprintf(`UPDATE river_job
		SET attempted_at = %[1]s, state = CASE WHEN id IN (%[3]s) THEN state ELSE 'available' END
		WHERE state = 'running' AND (id IN (%[3]s) OR attempted_at < %[2]s AND attempt < max_attempts)`,
		now, horizon, strings.Join(ids, ",")))
}
