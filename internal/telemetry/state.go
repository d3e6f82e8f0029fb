package telemetry

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/store"
)

var (
	readyGauge   = prometheus.NewDesc("rolecall_ready", "1 if checks can be answered.", nil, nil)
	entriesGauge = prometheus.NewDesc("rolecall_cache_entries", "Entries in this replica's cache.", []string{"kind"}, nil)
	jobsGauge    = prometheus.NewDesc("rolecall_jobs", "Jobs in the shared queue that have not succeeded.", []string{"queue", "state"}, nil)
)

// state is the gauges that are read at each scrape.
type state struct {
	store   *store.Store
	checker *authz.Checker
}

func (state) Describe(out chan<- *prometheus.Desc) {
	out <- readyGauge
	out <- entriesGauge
	out <- jobsGauge
}

func (s state) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value int, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), labels...)
	}
	for kind, entries := range s.checker.Sizes() {
		gauge(entriesGauge, entries, kind)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*store.FeedTimeout)
	defer cancel()
	// A scrape must still work while the database doesn't.
	if s.checker.Ready(ctx) != nil {
		gauge(readyGauge, 0)
		return
	}
	gauge(readyGauge, 1)
	_ = s.countJobs(ctx, func(queue, state string, n int) { gauge(jobsGauge, n, queue, state) })
}

func (s state) countJobs(ctx context.Context, report func(queue, state string, n int)) error {
	rows, err := s.store.DB.QueryContext(ctx, "SELECT queue, state, COUNT(*) FROM river_job WHERE state <> 'completed' GROUP BY queue, state")
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var queue, state string
		var n int
		if err := rows.Scan(&queue, &state, &n); err != nil {
			return err
		}
		report(queue, state, n)
	}
	return rows.Err()
}
