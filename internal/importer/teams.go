package importer

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	entteam "github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
)

// tree matches a file's teams with an organization's, and creates the missing ones, parents first.
type tree struct {
	*tenant
	c *org.Change
	// byKey and byName hold the teams that were there before.
	byKey  map[string]*access.Team
	byName map[string][]*access.Team
	// placed has nil for a team that is left out, and entered marks the teams whose placing has begun.
	placed  map[*team]*access.Team
	entered map[*team]bool
}

// ensureTeams returns the id of each team that can take members.
func (t *tenant) ensureTeams(ctx context.Context, c *org.Change) (map[*team]uuid.UUID, error) {
	tr := &tree{tenant: t, c: c, placed: map[*team]*access.Team{}, entered: map[*team]bool{}}
	if err := tr.load(ctx); err != nil {
		return nil, fmt.Errorf("read teams: %w", err)
	}
	ids := map[*team]uuid.UUID{nil: c.View.Shape.Root.ID}
	for _, planned := range t.teams.all {
		placed, err := tr.ensure(ctx, planned)
		if err != nil {
			return nil, err
		}
		if t.bar.advance(1); placed != nil {
			ids[planned] = placed.ID
		}
	}
	return ids, nil
}

func (tr *tree) load(ctx context.Context) error {
	shape := tr.c.View.Shape
	tr.byKey, tr.byName = map[string]*access.Team{}, map[string][]*access.Team{}
	for _, t := range shape.Teams {
		if tr.byKey[t.ID.String()] = t; t.Parent != nil && t.Live() {
			tr.byName[input.Key(t.Name)] = append(tr.byName[input.Key(t.Name)], t)
		}
	}
	imported, err := tr.c.DB.Team.Query().Where(entteam.OrganizationID(shape.ID), entteam.ExternalIDNotNil()).Select(entteam.FieldExternalID).All(ctx)
	for _, t := range imported {
		tr.byKey[*t.ExternalID] = shape.Team(t.ID)
	}
	return err
}

// ensure returns nil for a team that is left out, having said why.
func (tr *tree) ensure(ctx context.Context, t *team) (*access.Team, error) {
	if placed, done := tr.placed[t]; done {
		return placed, nil
	}
	if tr.entered[t] {
		tr.problems.add(t.parent.line, "The team %s would sit below itself. Check its parent.", t)
		return nil, nil
	}
	tr.entered[t] = true
	placed, err := tr.place(ctx, t)
	tr.placed[t] = placed
	return placed, tr.refuse(t.line, err)
}

func (tr *tree) place(ctx context.Context, t *team) (*access.Team, error) {
	existing, err := tr.existing(t.key(), t.id == "", t.name.value)
	if err != nil {
		return nil, err
	}
	if existing != nil && (t.id != "" || t.parent.value == "" || !existing.Live()) {
		return tr.keep(t, existing), nil
	}
	parent, err := tr.parentOf(ctx, t)
	switch {
	case parent == nil:
		return nil, err
	case existing == nil:
		return tr.create(ctx, t, parent)
	case existing.ParentID != parent.ID:
		return nil, fault.BadInput("parent", "A team called %s is already there, under %s. Give a team_id: that team's, or a new one.", t, existing.Parent.Name)
	}
	return tr.keep(t, existing), nil
}

// existing finds a team by its key or, if asked, by its name.
func (tr *tree) existing(key string, orByName bool, name string) (*access.Team, error) {
	if t := tr.byKey[key]; t != nil || !orByName {
		return t, nil
	}
	switch named := tr.byName[input.Key(name)]; len(named) {
	case 0:
		return tr.byKey[nameKey(name)], nil
	case 1:
		return named[0], nil
	}
	return nil, ambiguous(name)
}

func ambiguous(name string) error {
	return fault.BadInput("team", "More than one team is called %q. Say which by its id.", name)
}

func (tr *tree) keep(t *team, existing *access.Team) *access.Team {
	if !existing.Live() {
		tr.Notes.add(t.line, "The team %s is archived, so it got no members and no teams.", t)
		return nil
	}
	tr.Teams.Existing++
	return existing
}

func (tr *tree) parentOf(ctx context.Context, t *team) (*access.Team, error) {
	ref := t.parent.value
	switch planned := tr.teams.matching(ref); {
	case ref == "":
		return tr.c.View.Shape.Root, nil
	case len(planned) == 1:
		return tr.ensure(ctx, planned[0])
	case len(planned) > 1:
		return nil, ambiguous(ref)
	}
	parent, err := tr.existing(ref, true, ref)
	if err == nil && (parent == nil || !parent.Live()) {
		return nil, fault.BadInput("parent", "The parent %q is no team of %s. Add a row for it, or leave the parent empty for a top-level team.", ref, tr.organization)
	}
	return parent, err
}

func (tr *tree) create(ctx context.Context, t *team, parent *access.Team) (*access.Team, error) {
	if t.name.value == "" {
		return nil, fault.BadInput("team", "No team has the id %q yet. To create it, give its name in the column team.", t.id)
	}
	row, err := tr.c.CreateTeam(ctx, parent, org.NewTeam{Name: t.name.value, Kind: t.kind.value})
	if err != nil {
		return nil, err
	}
	tr.Teams.Added++
	return &access.Team{ID: row.ID, Kind: row.Kind, Depth: parent.Depth + 1}, row.Update().SetExternalID(t.key()).Exec(ctx)
}
