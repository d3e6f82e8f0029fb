package authz

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/access"
)

// Scope names a user and an organization: by its id or, without one, by any of its teams.
type Scope struct{ UserID, OrganizationID, TeamID uuid.UUID }

// View returns the user in the organization. If there is no such organization, or no such user,
// the view allows nothing. A warm call runs no SQL of its own and allocates nothing.
func (c *Checker) View(ctx context.Context, scope Scope) (access.View, error) {
	now, err := c.lease.hold(ctx)
	if err != nil {
		return access.View{}, err
	}
	var view [1]access.View
	if c.cached(now, []Scope{scope}, view[:]) {
		return view[0], nil
	}
	views, err := c.loadViews(ctx, []Scope{scope})
	if err != nil {
		return access.View{}, err
	}
	return views[0], nil
}

// Views is View for many scopes, all at one moment. What is not in memory is loaded together.
func (c *Checker) Views(ctx context.Context, scopes []Scope) ([]access.View, error) {
	now, err := c.lease.hold(ctx)
	if err != nil {
		return nil, err
	}
	if views := make([]access.View, len(scopes)); c.cached(now, scopes, views) {
		return views, nil
	}
	return c.loadViews(ctx, scopes)
}

// cached fills in the views, and reports whether all that they need was in memory.
func (c *Checker) cached(now time.Time, scopes []Scope, views []access.View) bool {
	now = c.store.At(now)
	c.mu.RLock()
	defer c.mu.RUnlock()
	for i := range scopes {
		scope, v := &scopes[i], &views[i]
		if v.Subject = c.subjects.entries[scope.UserID]; v.Subject == nil {
			return false
		}
		orgID := scope.OrganizationID
		if orgID == uuid.Nil {
			orgID = c.homes.entries[scope.TeamID]
		}
		if orgID == uuid.Nil {
			orgID = scope.organization(v.Subject)
		}
		if v.Shape, v.Now = c.shapes.entries[orgID], now; v.Shape == nil {
			return false
		}
	}
	return true
}

// organization returns the organization's id if it is known without looking the team up.
func (s Scope) organization(subject *access.Subject) uuid.UUID {
	if s.OrganizationID != uuid.Nil {
		return s.OrganizationID
	}
	return subject.OrganizationOf(s.TeamID)
}

func (c *Checker) loadViews(ctx context.Context, scopes []Scope) ([]access.View, error) {
	views := make([]access.View, len(scopes))
	ids := make([]uuid.UUID, len(scopes))
	err := c.consistently(ctx, func(src source) error {
		for i, scope := range scopes {
			ids[i] = scope.UserID
		}
		subjects, err := c.subjects.get(ctx, src, access.Distinct(ids))
		if err != nil {
			return err
		}
		for i, scope := range scopes {
			views[i].Subject = orNobody(subjects[scope.UserID])
			ids[i] = scope.organization(views[i].Subject)
		}
		if err := c.locate(ctx, src, scopes, ids); err != nil {
			return err
		}
		known := slices.DeleteFunc(access.Distinct(ids), func(id uuid.UUID) bool { return id == uuid.Nil })
		shapes, err := c.shapes.get(ctx, src, known)
		now := c.store.Now()
		for i := range views {
			views[i].Shape, views[i].Now = shapes[ids[i]], now
		}
		return err
	})
	return views, err
}

// locate fills in the organization ids that are still unknown.
func (c *Checker) locate(ctx context.Context, src source, scopes []Scope, orgIDs []uuid.UUID) error {
	var teamIDs []uuid.UUID
	for i, scope := range scopes {
		if orgIDs[i] == uuid.Nil {
			teamIDs = append(teamIDs, scope.TeamID)
		}
	}
	homes, err := c.homes.get(ctx, src, access.Distinct(teamIDs))
	for i, scope := range scopes {
		if orgIDs[i] == uuid.Nil {
			orgIDs[i] = homes[scope.TeamID]
		}
	}
	return err
}
