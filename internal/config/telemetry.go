package config

import (
	"errors"
	"strings"
)

// Telemetry says where metrics and traces go. Both are off by default, and then cost nothing.
type Telemetry struct {
	MetricsAddr  string `env:"ROLECALL_METRICS_ADDR" placeholder:"HOST:PORT" help:"Serve Prometheus metrics at /metrics on this separate address."`
	OTLPEndpoint string `name:"otlp-endpoint" env:"ROLECALL_OTLP_ENDPOINT,OTEL_EXPORTER_OTLP_ENDPOINT" placeholder:"URL" help:"Send traces to this OTLP/HTTP collector."`
}

func (t *Telemetry) check() error {
	var errs []error
	if t.MetricsAddr != "" {
		errs = append(errs, checkAddress("ROLECALL_METRICS_ADDR", t.MetricsAddr))
	}
	if t.OTLPEndpoint = strings.TrimRight(t.OTLPEndpoint, "/"); t.OTLPEndpoint != "" && webURL(t.OTLPEndpoint) == nil {
		errs = append(errs, bad("ROLECALL_OTLP_ENDPOINT", "(or OTEL_EXPORTER_OTLP_ENDPOINT) is not a plain http or https URL. Write it like http://localhost:4318"))
	}
	return errors.Join(errs...)
}
