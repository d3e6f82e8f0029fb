package app

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/peer"
	"github.com/rolecall-server/rolecall/internal/reqid"
)

// Handler serves every route.
func (a *App) Handler() http.Handler {
	proxies, _ := a.Config.HTTP.Proxies() // Open has checked them.
	return peer.Middleware(proxies, http.HandlerFunc(a.serveRequest))
}

// serveRequest is on every check's path, so it does little.
func (a *App) serveRequest(w http.ResponseWriter, r *http.Request) {
	x := &exchange{ResponseWriter: w, start: time.Now(), product: a.Config.Mail.ProductName}
	x.id[0] = reqid.New(r.Header.Get(reqid.Header))
	w.Header()[reqid.Header] = x.id[:]
	r = r.WithContext(a.Telemetry.Begin(reqid.With(r.Context(), x.id[0]), r))
	defer a.finish(x, r)
	a.mux.ServeHTTP(x, r)
}

// finish logs the route's pattern and never the URL, whose path or query may hold a token.
func (a *App) finish(x *exchange, r *http.Request) {
	ctx := r.Context()
	if value := recover(); value != nil {
		if value != any(http.ErrAbortHandler) {
			a.Log.ErrorContext(ctx, "request panicked", "route", r.Pattern, "panic", value, "stack", string(debug.Stack()))
		}
		if x.status != 0 {
			panic(http.ErrAbortHandler) // Half an answer must not pass for a whole one.
		}
		http.Error(x, "Something went wrong on our side. Quote request "+x.id[0]+" to the operator.", http.StatusInternalServerError)
	}
	status, level := cmp.Or(x.status, http.StatusOK), slog.LevelDebug
	a.Telemetry.End(r, status, x.start)
	switch {
	case status >= http.StatusInternalServerError:
		level = slog.LevelWarn
	case status >= http.StatusBadRequest && r.Pattern != "":
		level = slog.LevelInfo
	}
	if a.Log.Enabled(ctx, level) {
		a.Log.LogAttrs(ctx, level, "request", slog.String("method", r.Method), slog.String("route", r.Pattern),
			slog.Int("status", status), slog.Duration("took", time.Since(x.start)))
	}
}

// exchange is a ResponseWriter that notes the status, and names the product to pages.
type exchange struct {
	http.ResponseWriter
	id      [1]string
	start   time.Time
	status  int
	product string
}

var _ pages.Branded = (*exchange)(nil)

func (x *exchange) ProductName() string { return x.product }

func (x *exchange) WriteHeader(status int) {
	x.status = status
	x.ResponseWriter.WriteHeader(status)
}

func (x *exchange) Write(b []byte) (int, error) {
	x.status = cmp.Or(x.status, http.StatusOK)
	return x.ResponseWriter.Write(b)
}

// Unwrap lets http.ResponseController flush, hijack and set deadlines.
func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

// withRequestID adds the request's id to each record that is logged with its context.
type withRequestID struct{ slog.Handler }

func (h withRequestID) Handle(ctx context.Context, record slog.Record) error {
	if id := reqid.From(ctx); id != "" {
		record = record.Clone()
		record.AddAttrs(slog.String("requestId", id))
	}
	return h.Handler.Handle(ctx, record)
}

func (h withRequestID) WithAttrs(attrs []slog.Attr) slog.Handler {
	return withRequestID{h.Handler.WithAttrs(attrs)}
}

func (h withRequestID) WithGroup(name string) slog.Handler {
	return withRequestID{h.Handler.WithGroup(name)}
}
