package org

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

// MaxDepth is how many levels of teams may sit below the root.
const MaxDepth = 16

// NewTeam describes a team to create. Without a Kind it gets "team", or else the only kind that fits.
type NewTeam struct {
	ParentID                uuid.UUID
	Name, Kind, Description string
	Settings                []byte
}

// CreateTeam needs team:create on the parent. The creator gets no membership of their own.
func (s *Service) CreateTeam(ctx context.Context, actor store.Actor, in NewTeam) (t *ent.Team, err error) {
	err = s.OnTeam(ctx, actor, in.ParentID, "team:create", func(c *Change, parent *access.Team) error {
		t, err = c.CreateTeam(ctx, parent, in)
		return err
	})
	return t, err
}

// CreateTeam adds a team. The caller has checked the actor's right. View shows it after Reload.
func (c *Change) CreateTeam(ctx context.Context, parent *access.Team, in NewTeam) (*ent.Team, error) {
	if in.Kind == "" {
		in.Kind = defaultKind(c.View.Shape.KindsUnder(parent.Kind))
	}
	if err := c.checkPlace("kind", parent, in.Kind, 1); err != nil {
		return nil, err
	}
	name, description, settings, err := checkTeam(in.Name, in.Description, in.Settings)
	if err != nil {
		return nil, err
	}
	t, err := c.DB.Team.Create().SetOrganizationID(c.View.Shape.ID).SetParentID(parent.ID).
		SetName(name).SetKind(in.Kind).SetDescription(description).SetSettings(settings).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create team: %w", err)
	}
	c.touchShape()
	c.Record(audit.Event{Action: "team_created", TeamID: t.ID, TargetID: t.ID, Details: audit.Fields{"after": describeTeam(t)}})
	return t, nil
}

func defaultKind(fitting []string) string {
	if len(fitting) == 1 {
		return fitting[0]
	}
	return "team"
}

// checkPlace refuses a subtree of this kind and height below the parent if it doesn't fit there.
func (c *Change) checkPlace(field string, parent *access.Team, kind string, height int) error {
	switch fitting := c.View.Shape.KindsUnder(parent.Kind); {
	case len(fitting) == 0:
		return fault.BadInput(field, "No team can sit under one of kind %s. Choose another parent.", parent.Kind)
	case !slices.Contains(fitting, kind):
		return fault.BadInput(field, "A team of kind %.100q can't sit under one of kind %s. These can: %s.", kind, parent.Kind, strings.Join(fitting, ", "))
	case parent.Depth+height > MaxDepth:
		return fault.BadInput("parentId", "Teams nest to a depth of %d at most. Choose a parent nearer the root.", MaxDepth)
	}
	return nil
}

func checkTeam(rawName, rawDescription string, rawSettings []byte) (name, description, settings string, err error) {
	if name, err = input.Name("name", rawName); err != nil {
		return "", "", "", err
	}
	if description, err = input.Text("description", rawDescription); err != nil {
		return "", "", "", err
	}
	settings, err = input.Object("settings", rawSettings)
	return name, description, settings, err
}

// TeamEdit changes a team. Settings are replaced whole.
type TeamEdit struct {
	TeamID            uuid.UUID
	Name, Description input.Change[string]
	Settings          input.Change[[]byte]
}

// UpdateTeam needs team:edit.
func (s *Service) UpdateTeam(ctx context.Context, actor store.Actor, in TeamEdit) (t *ent.Team, err error) {
	err = s.OnTeam(ctx, actor, in.TeamID, "team:edit", func(c *Change, _ *access.Team) error {
		t, err = c.editTeam(ctx, in.TeamID, "team_updated", func(old *ent.Team, update *ent.TeamUpdateOne) error {
			name, description, settings, err := checkTeam(in.Name.Or(old.Name), in.Description.Or(old.Description), in.Settings.Or([]byte(old.Settings)))
			if update.SetDescription(description).SetSettings(settings); name != old.Name {
				update.SetName(name)
				c.touchShape()
			}
			return err
		})
		return err
	})
	return t, err
}

// ArchiveTeam needs team:delete. It ends all access to the team and below, and keeps all data.
func (s *Service) ArchiveTeam(ctx context.Context, actor store.Actor, teamID uuid.UUID) error {
	return s.OnTeam(ctx, actor, teamID, "team:delete", func(c *Change, t *access.Team) error {
		if t.Parent == nil {
			return fault.BadInput("teamId", "The root team can't be archived on its own. Use archiveOrganization.")
		}
		_, err := c.reshapeTeam(ctx, teamID, "team_archived", func(update *ent.TeamUpdateOne) { update.SetArchivedAt(c.Now) })
		return err
	})
}

// RestoreTeam needs team:delete on the parent, which must be live.
func (s *Service) RestoreTeam(ctx context.Context, actor store.Actor, teamID uuid.UUID) (t *ent.Team, err error) {
	err = s.WriteTeam(ctx, actor, teamID, func(c *Change) error {
		if _, err := c.View.Require(c.View.Shape.Team(teamID).ParentID, "team:delete", "team"); err != nil {
			return err
		}
		t, err = c.reshapeTeam(ctx, teamID, "team_restored", func(update *ent.TeamUpdateOne) { update.ClearArchivedAt() })
		return err
	})
	return t, err
}

func (c *Change) reshapeTeam(ctx context.Context, id uuid.UUID, action string, edit func(*ent.TeamUpdateOne)) (*ent.Team, error) {
	c.touchShape()
	return c.editTeam(ctx, id, action, func(_ *ent.Team, update *ent.TeamUpdateOne) error {
		edit(update)
		return nil
	})
}

func (c *Change) editTeam(ctx context.Context, id uuid.UUID, action string, edit func(old *ent.Team, update *ent.TeamUpdateOne) error) (*ent.Team, error) {
	old, err := c.DB.Team.Get(ctx, id)
	if err != nil {
		return nil, Found(err, "team")
	}
	update := c.DB.Team.UpdateOneID(id)
	if err := edit(old, update); err != nil {
		return nil, err
	}
	t, err := update.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("update team: %w", err)
	}
	before, after := describeTeam(old), describeTeam(t)
	if old.Settings != t.Settings {
		before["settings"], after["settings"] = json.RawMessage(old.Settings), json.RawMessage(t.Settings)
	}
	c.Record(audit.Event{Action: action, TeamID: id, TargetID: id, Details: audit.Fields{"before": before, "after": after}})
	return t, nil
}

func describeTeam(t *ent.Team) audit.Fields {
	return audit.Fields{"name": t.Name, "kind": t.Kind, "description": t.Description, "parentId": t.ParentID, "archived": t.ArchivedAt != nil}
}
