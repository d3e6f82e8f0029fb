package telemetry

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/reqid"
)

const flushTimeout = 3 * time.Second

// Traces sends a span for each request, each GraphQL operation in it, and each of their transactions.
type Traces struct {
	provider *sdktrace.TracerProvider
	tracer   trace.Tracer
	log      *slog.Logger
}

// NewTraces exports to an OTLP/HTTP collector. The standard OTEL_ variables set the sampler, the
// headers and the service's name.
func NewTraces(ctx context.Context, endpoint, version string, log *slog.Logger) (*Traces, error) {
	exporter, err := otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(endpoint+"/v1/traces"))
	if err != nil {
		return nil, fmt.Errorf("ROLECALL_OTLP_ENDPOINT: %w", err)
	}
	service, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", "rolecall"), attribute.String("service.version", version)), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { log.Warn("can't export traces", "error", err) }))
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(service))
	return &Traces{provider, provider.Tracer("rolecall"), log}, nil
}

// Close sends the spans that are waiting. A collector that is down doesn't fail the shutdown.
func (t *Traces) Close(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, flushTimeout)
	defer cancel()
	if err := t.provider.Shutdown(ctx); err != nil {
		t.log.Warn("the last traces were lost", "error", err)
	}
	return nil
}

func (t *Traces) begin(ctx context.Context, r *http.Request) context.Context {
	ctx = propagation.TraceContext{}.Extract(ctx, propagation.HeaderCarrier(r.Header))
	ctx, _ = t.tracer.Start(ctx, "request", trace.WithSpanKind(trace.SpanKindServer))
	return ctx
}

func (t *Traces) end(r *http.Request, route string, status int) {
	span := trace.SpanFromContext(r.Context())
	defer span.End()
	span.SetName(route)
	span.SetAttributes(attribute.String("http.request.method", r.Method), attribute.String("http.route", route),
		attribute.Int("http.response.status_code", status), attribute.String("rolecall.request_id", reqid.From(r.Context())))
	if status >= http.StatusInternalServerError {
		span.SetStatus(codes.Error, "")
	}
}

func (t *Traces) operation(ctx context.Context, run Run) *graphql.Response {
	op := graphql.GetOperationContext(ctx).Operation
	ctx, span := t.tracer.Start(ctx, string(op.Operation)+" "+firstField(op.SelectionSet))
	defer span.End()
	response := run(ctx)
	code := outcome(response)
	span.SetAttributes(attribute.String("graphql.operation.type", string(op.Operation)),
		attribute.String("graphql.operation.name", op.Name), attribute.String("rolecall.code", code))
	// Any other code is a refusal, which is the server doing its job.
	if code == string(fault.CodeInternal) || code == string(fault.CodeUnavailable) {
		span.SetStatus(codes.Error, code)
	}
	return response
}
