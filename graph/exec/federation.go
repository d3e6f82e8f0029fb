// Package exec runs operations. All but this file is generated from the schema.
package exec

import (
	"context"

	"github.com/rolecall-server/rolecall/graph/internal/model"
)

// FederationResolver resolves _entities and _service. gqlgen reserves those names for the two methods
// below, which its federation plugin would write. The plugin's fields could carry no guard, so the
// schema declares them itself, and this one file of the package is written by hand.
type FederationResolver interface {
	// Entities reports its errors through the context.
	Entities(ctx context.Context, representations []map[string]any) []model.Entity
	Service(ctx context.Context) (model.Service, error)
}

func (ec *executionContext) __resolve_entities(ctx context.Context, representations []map[string]any) []model.Entity { //nolint:staticcheck // gqlgen's name.
	return ec.Resolvers.Query().(FederationResolver).Entities(ctx, representations)
}

func (ec *executionContext) __resolve__service(ctx context.Context) (model.Service, error) { //nolint:staticcheck // gqlgen's name.
	return ec.Resolvers.Query().(FederationResolver).Service(ctx)
}
