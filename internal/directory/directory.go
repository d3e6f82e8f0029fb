// Package directory answers the core's read-only questions: checks, explanations and listings.
//
// Its methods take many parents at once, so that a nested list costs the same statements for any
// number of rows. One that takes the caller filters by what the caller may see; the others rely on
// the field's guard.
package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/organization"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Directory reads from the database, and asks the checker who may see what.
type Directory struct {
	store   *store.Store
	checker *authz.Checker
}

// New returns the directory of a store.
func New(s *store.Store, checker *authz.Checker) *Directory {
	return &Directory{store: s, checker: checker}
}

// Users loads users by id.
func (d *Directory) Users(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.User, error) {
	return ByID(ids, userID, func(ids []uuid.UUID) ([]*ent.User, error) {
		return d.store.DB.User.Query().Where(user.IDIn(ids...)).All(ctx)
	})
}

// Teams loads teams by id, archived or not.
func (d *Directory) Teams(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.Team, error) {
	return ByID(ids, teamID, func(ids []uuid.UUID) ([]*ent.Team, error) {
		return d.store.DB.Team.Query().Where(team.IDIn(ids...)).All(ctx)
	})
}

// Organizations loads organizations by id, archived or not.
func (d *Directory) Organizations(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.Organization, error) {
	return ByID(ids, organizationID, func(ids []uuid.UUID) ([]*ent.Organization, error) {
		return d.store.DB.Organization.Query().Where(organization.IDIn(ids...)).All(ctx)
	})
}

// Roles loads roles by id, deleted or not.
func (d *Directory) Roles(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.Role, error) {
	return ByID(ids, func(r *ent.Role) uuid.UUID { return r.ID }, func(ids []uuid.UUID) ([]*ent.Role, error) {
		return d.store.DB.Role.Query().Where(role.IDIn(ids...)).All(ctx)
	})
}

// ByID loads rows in as few statements as the databases allow. The ids may repeat, or be the nil UUID.
func ByID[T any](ids []uuid.UUID, id func(*T) uuid.UUID, load func([]uuid.UUID) ([]*T, error)) (map[uuid.UUID]*T, error) {
	ids = slices.DeleteFunc(access.Distinct(ids), func(id uuid.UUID) bool { return id == uuid.Nil })
	found := make(map[uuid.UUID]*T, len(ids))
	for chunk := range slices.Chunk(ids, store.MaxIDs) {
		rows, err := load(chunk)
		if err != nil {
			return nil, fmt.Errorf("load by id: %w", err)
		}
		for _, row := range rows {
			found[id(row)] = row
		}
	}
	return found, nil
}

// Map returns fn of each item.
func Map[T, U any](items []T, fn func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = fn(item)
	}
	return out
}

// views returns the caller in each of the organizations.
func (d *Directory) views(ctx context.Context, caller uuid.UUID, orgIDs []uuid.UUID) ([]access.View, error) {
	return d.checker.Views(ctx, Map(orgIDs, func(id uuid.UUID) authz.Scope { return authz.Scope{UserID: caller, OrganizationID: id} }))
}

// teamViews returns the caller in the organization of each of the teams.
func (d *Directory) teamViews(ctx context.Context, caller uuid.UUID, teams []*ent.Team) ([]access.View, error) {
	return d.views(ctx, caller, Map(teams, func(t *ent.Team) uuid.UUID { return t.OrganizationID }))
}

func userID(u *ent.User) uuid.UUID { return u.ID }

func teamID(t *ent.Team) uuid.UUID { return t.ID }

func organizationID(o *ent.Organization) uuid.UUID { return o.ID }
