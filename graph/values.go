package graph

import (
	"github.com/99designs/gqlgen/graphql"

	"github.com/rolecall-server/rolecall/internal/input"
)

// value returns what p points to, or the zero value for null.
func value[T any](p *T) (v T) {
	if p != nil {
		v = *p
	}
	return v
}

// given returns an input field's value, or the zero value if it is omitted or null.
func given[T any](field graphql.Omittable[*T]) T { return value(field.Value()) }

// change returns a field of an update: omitted stays, and null clears.
func change[T any](field graphql.Omittable[*T]) input.Change[T] {
	return input.Change[T]{Set: field.IsSet(), Value: given(field)}
}

// listChange is change for a list, or for JSON.
func listChange[L ~[]T, T any](field graphql.Omittable[L]) input.Change[[]T] {
	return input.Change[[]T]{Set: field.IsSet(), Value: field.Value()}
}

// orNull returns null for the zero value.
func orNull[T comparable](v T) *T {
	var zero T
	if v == zero {
		return nil
	}
	return &v
}

// pointers returns a pointer to each item, which is how gqlgen wants a list of objects.
func pointers[T any](items []T) []*T {
	out := make([]*T, len(items))
	for i := range items {
		out[i] = &items[i]
	}
	return out
}
