package graph

import (
	"context"
	"fmt"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
)

var errCheckKey = fault.Forbidden("CHECK_KEY", "This server key may only ask who may do what. Use a key with ADMIN access.")

// guards implements the directives.
type guards struct {
	*Resolver
	// targets has a way to the teams for each value of the Target enum.
	targets map[model.Target]target
	// parents has a way to the team for each type with a field that is guarded without an id.
	parents map[string]parent
}

// target finds the teams to check for an id.
type target struct {
	// thing is what NOT_FOUND calls the id.
	thing string
	// teams returns nothing for an id that doesn't exist.
	teams func(ctx context.Context, id uuid.UUID) ([]uuid.UUID, error)
}

// parent returns the team of an object and, where it is at hand, that team's organization.
type parent func(obj any) (teamID, orgID uuid.UUID)

func parentOf[T any](locate func(*T) (teamID, orgID uuid.UUID)) parent {
	return func(obj any) (uuid.UUID, uuid.UUID) { return locate(obj.(*T)) }
}

func newGuards(r *Resolver) *guards {
	g := &guards{Resolver: r, targets: map[model.Target]target{}, parents: map[string]parent{}}
	g.addCoreTargets()
	g.addWebhookTargets()
	g.addTableTargets()
	g.addContractTargets()
	return g
}

func (g *guards) subject(ctx context.Context) (*access.Subject, error) {
	state := requestOf(ctx)
	if state.refusal != nil {
		return nil, state.refusal
	}
	return g.Checker.Subject(ctx, state.caller.UserID)
}

func (g *guards) authenticated(ctx context.Context, _ any, next graphql.Resolver, checkKeys bool) (any, error) {
	if err := requestOf(ctx).refusal; err != nil {
		return nil, err
	}
	if !checkKeys {
		subject, err := g.subject(ctx)
		if err != nil {
			return nil, err
		}
		if subject.Checker {
			return nil, errCheckKey
		}
	}
	return next(ctx)
}

func (g *guards) superuser(ctx context.Context, _ any, next graphql.Resolver) (any, error) {
	subject, err := g.subject(ctx)
	if err == nil {
		err = org.RequireSuperuser(subject)
	}
	if err != nil {
		return nil, err
	}
	return next(ctx)
}

func (g *guards) hasPermission(ctx context.Context, obj any, next graphql.Resolver, code string, on model.Target, path *string) (any, error) {
	subject, err := g.subject(ctx)
	switch {
	case err != nil:
	case subject.Checker:
		err = errCheckKey
	case path == nil:
		name := graphql.GetFieldContext(ctx).Object
		teamID, orgID := g.parents[name](obj)
		err = g.require(ctx, authz.Scope{TeamID: teamID, OrganizationID: orgID}, code, strings.ToLower(name))
	default:
		err = g.requireOnArgument(ctx, code, on, *path)
	}
	if err != nil {
		return nil, err
	}
	return next(ctx)
}

func (g *guards) requireOnArgument(ctx context.Context, code string, on model.Target, path string) error {
	ids, err := g.idsAt(ctx, on, path)
	if err != nil {
		return err
	}
	target := g.targets[on]
	for _, id := range access.Distinct(ids) {
		teamIDs, err := target.teams(ctx, id)
		if err != nil {
			return err
		}
		if len(teamIDs) == 0 {
			return fault.NotFound(target.thing)
		}
		for _, teamID := range teamIDs {
			if err := g.require(ctx, authz.Scope{TeamID: teamID}, code, target.thing); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *guards) require(ctx context.Context, scope authz.Scope, code, thing string) error {
	scope.UserID = callerID(ctx)
	v, err := g.Checker.View(ctx, scope)
	if err == nil {
		_, err = v.Require(scope.TeamID, code, thing)
	}
	return err
}

// idsAt returns the ids at an argument path. With none there is nothing to check, which is refused.
func (g *guards) idsAt(ctx context.Context, on model.Target, path string) ([]uuid.UUID, error) {
	steps := strings.Split(path, ".")
	arguments := graphql.GetFieldContext(ctx).Field.ArgumentMap(graphql.GetOperationContext(ctx).Variables)
	ids, err := collectIDs(arguments, steps)
	if err != nil || len(ids) > 0 {
		return ids, err
	}
	if on != model.TargetCurrentTeam {
		field := steps[min(1, len(steps)-1)]
		return nil, fault.BadInput(field, "The %s must name at least one %s.", field, g.targets[on].thing)
	}
	id, err := g.requireCurrentTeam(ctx)
	return []uuid.UUID{id}, err
}

func collectIDs(value any, steps []string) ([]uuid.UUID, error) {
	switch value := value.(type) {
	case nil:
		return nil, nil
	case []any:
		var ids []uuid.UUID
		for _, item := range value {
			more, err := collectIDs(item, steps)
			if err != nil {
				return nil, err
			}
			ids = append(ids, more...)
		}
		return ids, nil
	case map[string]any:
		if len(steps) > 0 {
			return collectIDs(value[steps[0]], steps[1:])
		}
	case string:
		id, err := model.UnmarshalID(value)
		return []uuid.UUID{id}, err
	}
	return nil, fmt.Errorf("guard: a %T where an id should be", value)
}

// requireCurrentTeam settles the current team once for a field, so that its guard and its resolver
// can't disagree when switchTeam runs between them.
func (r *Resolver) requireCurrentTeam(ctx context.Context) (uuid.UUID, error) {
	const key = "current team"
	args := graphql.GetFieldContext(ctx).Args
	if id, ok := args[key].(uuid.UUID); ok {
		return id, nil
	}
	id, err := r.currentTeamID(ctx)
	if err != nil {
		return uuid.Nil, err
	}
	if id == nil {
		return uuid.Nil, fault.BadInput("id", "No team is current. Pass an id, send the %s header, or call switchTeam first.", TeamHeader)
	}
	args[key] = *id
	return *id, nil
}
