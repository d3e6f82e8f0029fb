package app

import (
	"context"
	"net/http"

	"github.com/rolecall-server/rolecall/internal/telemetry"
)

func (a *App) wireTelemetry(ctx context.Context) error {
	c := a.Config.Telemetry
	a.Telemetry = &telemetry.Telemetry{}
	if c.MetricsAddr != "" {
		a.Telemetry.Metrics = telemetry.NewMetrics(Version(), a.Store, a.Checker)
	}
	if c.OTLPEndpoint == "" {
		return nil
	}
	traces, err := telemetry.NewTraces(ctx, c.OTLPEndpoint, Version(), a.Log)
	if err != nil {
		return err
	}
	a.Telemetry.Traces = traces
	a.onClose(traces.Close)
	return nil
}

// serveMetrics listens apart from the API, so that metrics can stay off the public network.
func (a *App) serveMetrics() error {
	if a.Telemetry.Metrics == nil {
		return nil
	}
	l, _, err := Listen("ROLECALL_METRICS_ADDR", a.Config.Telemetry.MetricsAddr)
	if err != nil {
		return err
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", a.Telemetry.Metrics.Handler())
	server := a.server(mux)
	go func() { _ = server.Serve(l) }()
	a.onClose(func(context.Context) error { return server.Close() })
	a.Log.Info("serving metrics", "url", "http://"+l.Addr().String()+"/metrics")
	return nil
}
