// Package org changes organizations, teams, roles and memberships. The rules in docs/model.md are
// enforced here, inside the transaction and under the organization's lock, so they hold for every way in.
package org

import (
	"context"
	"fmt"
	"maps"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Service changes organizations. Each method checks the actor's rights again under the lock.
type Service struct {
	Store      *store.Store
	Blueprints *blueprint.Library
	Plans      Plans
	// SuperusersOnly reserves the creation of organizations for superusers.
	SuperusersOnly bool
}

// Change is a transaction on one organization.
type Change struct {
	*store.Tx
	// View is the actor in the organization, as both were when the lock was granted.
	View access.View

	service *Service
	// seats is the count before the first step that could take one.
	seats *Seats
}

// Write runs fn as one change to an organization. If there is none, the error is NOT_FOUND for thing.
// fn must check the actor's rights: see OnTeam.
func (s *Service) Write(ctx context.Context, actor store.Actor, orgID uuid.UUID, thing string, fn func(*Change) error) error {
	return s.Store.Write(ctx, actor, store.Organization(orgID), func(tx *store.Tx) error {
		return s.Within(ctx, tx, orgID, thing, fn)
	})
}

// Within is Write inside a transaction that is already open.
func (s *Service) Within(ctx context.Context, tx *store.Tx, orgID uuid.UUID, thing string, fn func(*Change) error) error {
	if err := tx.Lock(ctx, store.Organization(orgID)); err != nil {
		return err
	}
	c := &Change{Tx: tx, service: s}
	if err := c.load(ctx, orgID); err != nil {
		return err
	}
	if c.View.Shape == nil {
		return fault.NotFound(thing)
	}
	if err := fn(c); err != nil {
		return err
	}
	return c.checkSeats(ctx)
}

func (c *Change) load(ctx context.Context, orgID uuid.UUID) (err error) {
	c.View.Now = c.Now
	if c.View.Shape, err = authz.LoadShape(ctx, c.DB, orgID); err != nil {
		return err
	}
	c.View.Subject, err = authz.LoadActor(ctx, c.DB, c.Actor, orgID)
	return err
}

// Reload reads the organization and the actor again, so that View shows the change so far.
func (c *Change) Reload(ctx context.Context) error { return c.load(ctx, c.View.Shape.ID) }

// WriteTeam is Write for the organization that a team belongs to.
func (s *Service) WriteTeam(ctx context.Context, actor store.Actor, teamID uuid.UUID, fn func(*Change) error) error {
	t, err := s.Store.DB.Team.Query().Where(team.ID(teamID)).Select(team.FieldOrganizationID).Only(ctx)
	if err != nil {
		return Found(err, "team")
	}
	return s.Write(ctx, actor, t.OrganizationID, "team", fn)
}

// OnTeam runs fn as one change to a team's organization, if the actor holds the code on that team.
func (s *Service) OnTeam(ctx context.Context, actor store.Actor, teamID uuid.UUID, code string, fn func(*Change, *access.Team) error) error {
	return s.WriteTeam(ctx, actor, teamID, func(c *Change) error {
		t, err := c.View.Require(teamID, code, "team")
		if err != nil {
			return err
		}
		return fn(c, t)
	})
}

// OnRoot runs fn as one change to an organization, if the actor holds the code on its root team.
func (s *Service) OnRoot(ctx context.Context, actor store.Actor, orgID uuid.UUID, code, thing string, fn func(*Change) error) error {
	return s.Write(ctx, actor, orgID, thing, func(c *Change) error {
		if _, err := c.View.Require(c.View.Shape.Root.ID, code, thing); err != nil {
			return err
		}
		return fn(c)
	})
}

// Record adds an event to the organization's log; without a team, it is the root's.
// What a superuser does goes to the server's log too.
func (c *Change) Record(e audit.Event) {
	e.Chain = c.View.Shape.ID
	if e.TeamID == uuid.Nil {
		e.TeamID = c.View.Shape.Root.ID
	}
	c.Tx.Record(e)
	if c.View.Subject.Superuser && !c.Actor.IsOperator() {
		details := audit.Fields{"organizationId": e.Chain}
		maps.Copy(details, e.Details)
		e.Chain, e.Details = audit.ServerChain, details
		c.Tx.Record(e)
	}
}

func (c *Change) touchShape() { c.Touch(store.KindOrganization, c.View.Shape.ID) }

// Found turns ent's "not found" into NOT_FOUND for thing.
func Found(err error, thing string) error {
	switch {
	case err == nil:
		return nil
	case ent.IsNotFound(err):
		return fault.NotFound(thing)
	}
	return fmt.Errorf("find %s: %w", thing, err)
}

// RequireSuperuser refuses anyone but a superuser.
func RequireSuperuser(subject *access.Subject) error {
	if subject.Superuser && !subject.Disabled {
		return nil
	}
	return fault.Forbidden("SUPERUSER_ONLY", "Only a superuser may do this.")
}

// CheckSuperuser is RequireSuperuser for a transaction's actor, as stored now.
func CheckSuperuser(ctx context.Context, tx *store.Tx) error {
	subject, err := authz.LoadActor(ctx, tx.DB, tx.Actor, uuid.Nil)
	if err != nil {
		return err
	}
	return RequireSuperuser(subject)
}
