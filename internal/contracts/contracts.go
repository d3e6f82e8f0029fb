// Package contracts keeps a team's contracts, and checks them against its checklists.
//
// Every change checks the actor again under the organization's lock. The audit log and webhooks reach
// people without contract:view, so an event says which fields of a contract changed, and never to what.
package contracts

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/checklist"
	"github.com/rolecall-server/rolecall/ent/contract"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// The permissions that guard contracts and checklists.
const (
	viewContract    = "contract:view"
	createContract  = "contract:create"
	editContract    = "contract:edit"
	deleteContract  = "contract:delete"
	analyzeContract = "contract:analyze"
	viewChecklist   = "checklist:view"
	createChecklist = "checklist:create"
	editChecklist   = "checklist:edit"
	deleteChecklist = "checklist:delete"
)

// The kinds of thing here, as NOT_FOUND names them.
const (
	KindContract  = "contract"
	KindChecklist = "checklist"
)

// Service reads and changes contracts and checklists.
type Service struct {
	Store   *store.Store
	Checker *authz.Checker
	Orgs    *org.Service
	Files   *files.Service
}

// Day returns the day of a time in UTC, as contracts keep days.
func Day(t time.Time) string { return t.UTC().Format(time.DateOnly) }

// TeamOf returns the team of a thing, archived or not, as a list that is empty if there is no such thing.
func (s *Service) TeamOf(ctx context.Context, kind string, id uuid.UUID) (teams []uuid.UUID, err error) {
	switch db := s.Store.DB; kind {
	case KindContract:
		err = db.Contract.Query().Where(contract.ID(id)).Select(contract.FieldTeamID).Scan(ctx, &teams)
	case KindChecklist:
		err = db.Checklist.Query().Where(checklist.ID(id)).Select(checklist.FieldTeamID).Scan(ctx, &teams)
	}
	if err != nil {
		return nil, fmt.Errorf("find the %s's team: %w", kind, err)
	}
	return teams, nil
}

// change runs fn as one change, if the actor holds all the codes on the thing's team.
// A change that answers with the thing takes the right to view it too.
func (s *Service) change(ctx context.Context, actor store.Actor, kind string, id uuid.UUID, codes []string, fn func(*org.Change) error) error {
	teams, err := s.TeamOf(ctx, kind, id)
	if err != nil {
		return err
	}
	if len(teams) == 0 {
		return fault.NotFound(kind)
	}
	return s.Orgs.WriteTeam(ctx, actor, teams[0], func(c *org.Change) error {
		for _, code := range codes {
			if _, err := c.View.Require(teams[0], code, kind); err != nil {
				return err
			}
		}
		return fn(c)
	})
}
