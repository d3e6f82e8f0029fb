package telemetry

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Metrics is one replica's measurements. docs/operations.md lists them.
type Metrics struct {
	registry             *prometheus.Registry
	requests, operations *prometheus.HistogramVec
}

// seconds spans a warm check, a write with its lease, and a slow report.
var seconds = []float64{.0001, .00025, .001, .005, .025, .075, .25, 1, 5}

// NewMetrics returns metrics that also describe the process, the store and the cache.
func NewMetrics(version string, s *store.Store, checker *authz.Checker) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), state{s, checker})
	for name, pool := range s.Pools() {
		registry.MustRegister(collectors.NewDBStatsCollector(pool, name))
	}
	add := promauto.With(registry)
	add.NewGauge(prometheus.GaugeOpts{Name: "rolecall_build_info", Help: "The running version.", ConstLabels: prometheus.Labels{"version": version}}).Set(1)
	return &Metrics{
		registry: registry,
		requests: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "rolecall_http_request_duration_seconds", Help: "Time to answer an HTTP request.", Buckets: seconds,
		}, []string{"route", "status"}),
		operations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "rolecall_graphql_operation_duration_seconds", Help: "Time to execute an operation, by its first root field and its first error's code.", Buckets: seconds,
		}, []string{"field", "code"}),
	}
}

// Handler answers a scrape.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

func (m *Metrics) request(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

func (m *Metrics) operation(ctx context.Context, run Run) *graphql.Response {
	start := time.Now()
	response := run(ctx)
	m.operations.WithLabelValues(firstField(graphql.GetOperationContext(ctx).Operation.SelectionSet), outcome(response)).Observe(time.Since(start).Seconds())
	return response
}

// firstField names a field of the schema. An operation's own name would be the caller's to choose.
func firstField(selections ast.SelectionSet) string {
	switch first := selections[0].(type) {
	case *ast.InlineFragment:
		return firstField(first.SelectionSet)
	case *ast.FragmentSpread:
		return firstField(first.Definition.SelectionSet)
	case *ast.Field:
		return first.Name
	}
	return ""
}
