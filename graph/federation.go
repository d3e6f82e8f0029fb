package graph

import (
	"context"
	"errors"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
)

const maxRepresentations = 1000

var _ exec.FederationResolver = queryResolver{}

// entity is one item of _entities.
type entity struct {
	id      uuid.UUID
	value   model.Entity
	refusal error
}

func (r queryResolver) Service(ctx context.Context) (model.Service, error) {
	if graphql.GetOperationContext(ctx).DisableIntrospection {
		subject, err := r.Checker.Subject(ctx, callerID(ctx))
		if err != nil {
			return model.Service{}, err
		}
		if !subject.Superuser {
			return model.Service{}, fault.Forbidden("SUPERUSER_ONLY", "Introspection is turned off on this server. Send a server key with ADMIN access to read the subgraph's schema.")
		}
	}
	sdl, err := subgraphSDL()
	return model.Service{SDL: sdl}, err
}

func (r queryResolver) Entities(ctx context.Context, representations []map[string]any) []model.Entity {
	entities, err := r.entities(ctx, representations)
	if err != nil {
		graphql.AddError(ctx, err)
		return nil
	}
	values := make([]model.Entity, len(entities))
	for i, e := range entities {
		if values[i] = e.value; e.refusal != nil {
			graphql.AddError(graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: &i}), e.refusal)
		}
	}
	return values
}

func (r queryResolver) entities(ctx context.Context, representations []map[string]any) ([]entity, error) {
	if len(representations) > maxRepresentations {
		return nil, fault.BadInput("representations", "One call resolves at most %d entities. Ask for a shorter list.", maxRepresentations)
	}
	all, byType := make([]entity, len(representations)), map[any][]*entity{}
	for i, representation := range representations {
		e := &all[i]
		switch name := representation["__typename"]; name {
		case "User", "Organization", "Team":
			if e.id, e.refusal = model.UnmarshalID(representation["id"]); e.refusal == nil {
				byType[name] = append(byType[name], e)
			}
		default:
			e.refusal = fault.BadInput("representations", "An entity's __typename is User, Organization or Team.")
		}
	}
	d := r.Directory
	return all, errors.Join(
		resolveEntities(ctx, byType["User"], d.MayViewUsers, d.Users),
		resolveEntities(ctx, byType["Organization"], d.MayViewOrganizations, d.Organizations),
		resolveEntities(ctx, byType["Team"], d.MayViewTeams, d.Teams),
	)
}

// resolveEntities judges the entities of one type together, and loads together those that pass.
func resolveEntities[T any](ctx context.Context, entities []*entity,
	judge func(ctx context.Context, caller uuid.UUID, ids []uuid.UUID) ([]error, error), load byID[T],
) error {
	if len(entities) == 0 {
		return nil
	}
	ids := directory.Map(entities, func(e *entity) uuid.UUID { return e.id })
	refusals, err := judge(ctx, callerID(ctx), ids)
	if err != nil {
		return err
	}
	for i, e := range entities {
		if e.refusal = refusals[i]; e.refusal != nil {
			ids[i] = uuid.Nil
		}
	}
	found, err := load(ctx, ids)
	for i, row := range together(ctx, directory.Map(ids, func(id uuid.UUID) *T { return found[id] })) {
		if row != nil {
			entities[i].value = row
		}
	}
	return err
}
