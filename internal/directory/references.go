package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
)

// The methods here judge ids that come from the caller. Each returns, in the ids' order, why the
// caller may not view the thing, or nil.

// MayViewTeams takes team:view on each team.
func (d *Directory) MayViewTeams(ctx context.Context, caller uuid.UUID, ids []uuid.UUID) ([]error, error) {
	views, err := d.checker.Views(ctx, Map(ids, func(id uuid.UUID) authz.Scope { return authz.Scope{UserID: caller, TeamID: id} }))
	if err != nil {
		return nil, err
	}
	refusals := make([]error, len(ids))
	for i, v := range views {
		_, refusals[i] = v.Require(ids[i], "team:view", "team")
	}
	return refusals, nil
}

// MayViewOrganizations takes organization:view on each root team.
func (d *Directory) MayViewOrganizations(ctx context.Context, caller uuid.UUID, ids []uuid.UUID) ([]error, error) {
	views, err := d.views(ctx, caller, ids)
	if err != nil {
		return nil, err
	}
	refusals := make([]error, len(ids))
	for i, v := range views {
		if refusals[i] = fault.NotFound("organization"); v.Shape != nil {
			_, refusals[i] = v.Require(v.Shape.Root.ID, "organization:view", "organization")
		}
	}
	return refusals, nil
}

// MayViewUsers passes the caller, and whoever is in a list of members that the caller may view.
// A superuser may view everybody.
func (d *Directory) MayViewUsers(ctx context.Context, caller uuid.UUID, ids []uuid.UUID) ([]error, error) {
	subject, err := d.checker.Subject(ctx, caller)
	if err != nil {
		return nil, err
	}
	seen := map[uuid.UUID]bool{caller: true}
	if !subject.Superuser {
		err = d.markColleagues(ctx, subject, ids, "team:view", seen)
	}
	return Map(ids, func(id uuid.UUID) error {
		if subject.Superuser || seen[id] {
			return nil
		}
		return fault.NotFound("user")
	}), err
}
