package gqlhttp

import (
	"context"
	"errors"

	"github.com/99designs/gqlgen/graphql"
)

// A subscription is executed once to open its source, and once more for each event. So the field's
// directives run for every event, and nothing that one event loaded is there for the next.

// Source blocks until a subscription's next event. An error ends the subscription.
type Source[T any] func(context.Context) (T, error)

// stream is one execution of a subscription: the opening, which has a life, or else an event.
type stream struct {
	life   context.Context
	source func(context.Context) (any, error)
	event  any
	// field is the subscription's root field, once its resolver has run.
	field *graphql.FieldContext
}

type streamKey struct{}

func withStream(ctx context.Context, s *stream) context.Context {
	return context.WithValue(ctx, streamKey{}, s)
}

// Events is the whole body of a subscription's resolver. It calls open once per subscription, with a
// context that ends with it.
func Events[T any](ctx context.Context, open func(life context.Context) (Source[T], error)) (<-chan T, error) {
	s, ok := ctx.Value(streamKey{}).(*stream)
	if !ok {
		return nil, errors.New("gqlhttp: Events was called outside a subscription")
	}
	s.field = graphql.GetFieldContext(ctx)
	events := make(chan T, 1)
	defer close(events)
	if s.life == nil {
		events <- s.event.(T)
		return events, nil
	}
	source, err := open(s.life)
	if err == nil {
		s.source = func(ctx context.Context) (any, error) { return source(ctx) }
	}
	return events, err
}

// resolveStream is schema.Exec(ctx)(ctx) for a subscription, whose root field gqlgen resolves in the
// first call and whose selections it resolves in the second.
func resolveStream(ctx context.Context, schema graphql.ExecutableSchema) *graphql.Response {
	next := schema.Exec(ctx)
	if len(graphql.GetErrors(ctx)) > 0 {
		return nil
	}
	if s, ok := ctx.Value(streamKey{}).(*stream); ok && s.field != nil {
		ctx = graphql.WithFieldContext(ctx, s.field) // Errors' paths start there.
	}
	return next(ctx)
}
