// Package telemetry measures requests for Prometheus and traces them for OpenTelemetry.
//
// Neither is ever given a URL, a query, a variable or an error's message, any of which may hold a
// secret. Labels come from small fixed sets, so no caller can make the metrics grow.
package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/99designs/gqlgen/graphql"
)

// Telemetry does nothing for a part that is nil.
type Telemetry struct {
	Metrics *Metrics
	Traces  *Traces
}

// Begin returns the context in which to serve a request.
func (t *Telemetry) Begin(ctx context.Context, r *http.Request) context.Context {
	if t.Traces == nil {
		return ctx
	}
	return t.Traces.begin(ctx, r)
}

// End reports a request that has been routed, and that carries Begin's context.
func (t *Telemetry) End(r *http.Request, status int, start time.Time) {
	route := cmp.Or(r.Pattern, "unmatched")
	if t.Metrics != nil {
		t.Metrics.request(route, status, time.Since(start))
	}
	if t.Traces != nil {
		t.Traces.end(r, route, status)
	}
}

// Run executes one GraphQL operation.
type Run = func(context.Context) *graphql.Response

// Around returns the function that wraps each operation, or nil if there is nothing to do.
func (t *Telemetry) Around() func(context.Context, Run) *graphql.Response {
	switch {
	case t.Metrics == nil && t.Traces == nil:
		return nil
	case t.Traces == nil:
		return t.Metrics.operation
	case t.Metrics == nil:
		return t.Traces.operation
	}
	return func(ctx context.Context, run Run) *graphql.Response {
		return t.Traces.operation(ctx, func(ctx context.Context) *graphql.Response { return t.Metrics.operation(ctx, run) })
	}
}

// outcome is "OK", or the code of the response's first error.
func outcome(r *graphql.Response) string {
	if len(r.Errors) == 0 {
		return "OK"
	}
	return fmt.Sprint(r.Errors[0].Extensions["code"])
}
