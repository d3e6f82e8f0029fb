// Package tables keeps the data that teams define at run time: tables, fields, rows and cycles.
//
// Every change goes through org.Service.OnTeam, which checks the actor again under the organization's
// lock. None of this data is cached, so no change touches the change feed or waits for replicas.
package tables

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/cycle"
	"github.com/rolecall-server/rolecall/ent/datafield"
	"github.com/rolecall-server/rolecall/ent/datarow"
	"github.com/rolecall-server/rolecall/ent/datatable"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// The permissions that guard team data.
const (
	viewSchema   = "schema:view"
	manageSchema = "schema:manage"
	viewData     = "data:view"
	createData   = "data:create"
	editData     = "data:edit"
	deleteData   = "data:delete"
	viewFiles    = "document:view"
	viewPersonal = "personal_info:view"
	editTeam     = "team:edit"
)

// Service reads and changes team data.
type Service struct {
	Store   *store.Store
	Checker *authz.Checker
	Orgs    *org.Service
	Files   *files.Service
	Links   *files.Links
	Log     *slog.Logger
}

// Kind is a kind of thing that belongs to a team for good.
type Kind string

// The kinds, as NOT_FOUND names them.
const (
	KindTable Kind = "table"
	KindField Kind = "field"
	KindRow   Kind = "row"
	KindCycle Kind = "cycle"
)

// TeamOf returns the team of a thing, archived or not, as a list that is empty if there is no such thing.
func (s *Service) TeamOf(ctx context.Context, kind Kind, id uuid.UUID) (teams []uuid.UUID, err error) {
	switch db := s.Store.DB; kind {
	case KindTable:
		err = db.DataTable.Query().Where(datatable.ID(id)).Select(datatable.FieldTeamID).Scan(ctx, &teams)
	case KindField:
		err = db.DataField.Query().Where(datafield.ID(id)).Select(datafield.FieldTeamID).Scan(ctx, &teams)
	case KindRow:
		err = db.DataRow.Query().Where(datarow.ID(id)).Select(datarow.FieldTeamID).Scan(ctx, &teams)
	case KindCycle:
		err = db.Cycle.Query().Where(cycle.ID(id)).Select(cycle.FieldTeamID).Scan(ctx, &teams)
	}
	if err != nil {
		return nil, fmt.Errorf("find the %s's team: %w", kind, err)
	}
	return teams, nil
}

func (s *Service) locate(ctx context.Context, kind Kind, id uuid.UUID) (uuid.UUID, error) {
	teams, err := s.TeamOf(ctx, kind, id)
	if err != nil {
		return uuid.Nil, err
	}
	if len(teams) == 0 {
		return uuid.Nil, fault.NotFound(string(kind))
	}
	return teams[0], nil
}

// change runs fn as one change, if the actor holds the code on the thing's team.
func (s *Service) change(ctx context.Context, actor store.Actor, kind Kind, id uuid.UUID, code string, fn func(*org.Change) error) error {
	teamID, err := s.locate(ctx, kind, id)
	if err != nil {
		return err
	}
	return s.Orgs.WriteTeam(ctx, actor, teamID, func(c *org.Change) error {
		if _, err := c.View.Require(teamID, code, string(kind)); err != nil {
			return err
		}
		return fn(c)
	})
}

// read runs fn on one snapshot, if the user holds the code on the thing's team. The snapshot keeps a
// row from being read by fields that are older than it, such as one that has become personal since.
func (s *Service) read(ctx context.Context, userID uuid.UUID, kind Kind, id uuid.UUID, code string, fn func(*ent.Client, access.View) error) error {
	teamID, err := s.locate(ctx, kind, id)
	if err != nil {
		return err
	}
	v, err := s.Checker.View(ctx, authz.Scope{UserID: userID, TeamID: teamID})
	if err != nil {
		return err
	}
	if _, err := v.Require(teamID, code, string(kind)); err != nil {
		return err
	}
	return s.Store.Read(ctx, func(db *ent.Client) error { return fn(db, v) })
}

// nameTaken turns the answer to "is there another of this name?" into an error.
func nameTaken(taken bool, err error, kind Kind, name string) error {
	if err != nil {
		return fmt.Errorf("check the %s's name: %w", kind, err)
	}
	if taken {
		return fault.Conflict("NAME_TAKEN", "There is already a %s named %q. Choose another name.", kind, name).With("field", "name")
	}
	return nil
}
