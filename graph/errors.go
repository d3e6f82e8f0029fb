package graph

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"runtime/debug"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/reqid"
	"github.com/rolecall-server/rolecall/internal/store"
)

// presenter is the one place where errors become answers. Only a fault.Error's own text gets out.
type presenter struct{ log *slog.Logger }

func (p presenter) present(ctx context.Context, err error) *gqlerror.Error {
	f := p.classify(ctx, err)
	out := &gqlerror.Error{Message: f.Message, Extensions: map[string]any{"code": f.Code}}
	maps.Copy(out.Extensions, f.Extensions)
	if located, ok := errors.AsType[*gqlerror.Error](err); ok {
		out.Path, out.Locations = located.Path, located.Locations
	}
	if f.Code == fault.CodeBadInput && out.Extensions["field"] == nil {
		out.Extensions["field"] = lastName(out.Path)
	}
	// gqlgen extends the path into the arguments, but clients follow it through the answer.
	if fc := graphql.GetFieldContext(ctx); fc != nil {
		out.Path = fc.Path()
	}
	return out
}

func (p presenter) classify(ctx context.Context, err error) *fault.Error {
	f := fault.As(err)
	switch {
	case f != nil:
	case fault.As(context.Cause(ctx)) != nil:
		f = fault.As(context.Cause(ctx))
	case ctx.Err() != nil && errors.Is(context.Cause(ctx), context.Canceled):
		return fault.New(fault.CodeUnavailable, "The request was cancelled before it was answered.").With("retryAfter", 1)
	case store.IsUnavailable(err):
		f = fault.Unavailable(err)
	default:
		id := reqid.From(ctx)
		f = fault.New(fault.CodeInternal, "Something went wrong on the server. Its log has the cause, under the request id %s.", id).With("requestId", id)
		f.Cause = err
	}
	if f.Cause != nil {
		p.logOnce(ctx, f)
	}
	return f
}

// logOnce keeps one failed load from being logged for each of the fields that waited for it.
func (p presenter) logOnce(ctx context.Context, f *fault.Error) {
	cause := f.Cause
	if located, ok := errors.AsType[*gqlerror.Error](cause); ok && located.Err != nil {
		cause = located.Err
	}
	if _, repeated := requestOf(ctx).logged.LoadOrStore(cause.Error(), true); !repeated {
		p.log.ErrorContext(ctx, "request failed", "code", f.Code, "error", cause.Error())
	}
}

func lastName(path ast.Path) any {
	for _, element := range slices.Backward(path) {
		if name, ok := element.(ast.PathName); ok {
			return string(name)
		}
	}
	return nil
}

func recovered(_ context.Context, cause any) error {
	return fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
}
