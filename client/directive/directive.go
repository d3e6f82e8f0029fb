// Package directive is a ready @hasPermission for your own gqlgen server. Declare it in your schema:
//
//	directive @hasPermission(permission: String!, id: String) on FIELD_DEFINITION
//
// Then set DirectiveRoot.HasPermission to HasPermission, and wrap the handler in Client.Identify.
package directive

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolecall-server/rolecall/client"
)

// Owned is a model that belongs to a team. A guard on one of its fields needs no id.
type Owned interface{ RolecallTeamID() string }

// HasPermission resolves the field only if the caller holds the permission on the team.
// id is the path of the argument with the team's id, such as input.teamId. Through a list, every id
// is checked. Without id, the team is the parent object's, which must be Owned.
func HasPermission(ctx context.Context, parent any, next graphql.Resolver, permission string, id *string) (any, error) {
	teamIDs, err := teamsOf(ctx, parent, id)
	if err == nil {
		err = client.Require(ctx, permission, teamIDs...)
	}
	if refusal, ok := errors.AsType[*client.Error](err); ok {
		return nil, refusal.GraphQL()
	}
	if err != nil {
		return nil, err
	}
	return next(ctx)
}

func teamsOf(ctx context.Context, parent any, path *string) ([]string, error) {
	field := graphql.GetFieldContext(ctx).Field
	if path == nil {
		if owned, ok := parent.(Owned); ok {
			return []string{owned.RolecallTeamID()}, nil
		}
		return nil, &client.Error{Code: client.ErrInternal,
			Message: fmt.Sprintf("The guard on %s finds no team. Give it an id, or give its parent a RolecallTeamID method.", field.Name)}
	}
	ids, complete := collect(field.ArgumentMap(graphql.GetOperationContext(ctx).Variables), strings.Split(*path, "."))
	if !complete || len(ids) == 0 {
		return nil, &client.Error{Code: client.ErrBadInput, Field: *path, Message: fmt.Sprintf("Give a team's id in %s.", *path)}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

// collect returns the strings at a path, and whether every branch of a list led to one.
func collect(value any, path []string) (ids []string, complete bool) {
	switch value := value.(type) {
	case string:
		return []string{value}, len(path) == 0
	case map[string]any:
		if len(path) > 0 {
			return collect(value[path[0]], path[1:])
		}
	case []map[string]any:
		return collectEach(value, path)
	case []string:
		return collectEach(value, path)
	case []any:
		return collectEach(value, path)
	}
	return nil, false
}

func collectEach[T any](list []T, path []string) (ids []string, complete bool) {
	for _, item := range list {
		more, ok := collect(item, path)
		if !ok {
			return nil, false
		}
		ids = append(ids, more...)
	}
	return ids, true
}
