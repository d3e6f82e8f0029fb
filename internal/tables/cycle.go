package tables

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/cycle"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Every change here takes team:edit on the cycle's team.

// maxCycles bounds a team's cycles, archived ones included, because they are listed without paging.
const maxCycles = 1000

// Period is what a cycle is. Its days are written as in 2030-01-31, and both belong to it.
type Period struct {
	Name     string `json:"name"`
	StartsOn string `json:"startsOn"`
	EndsOn   string `json:"endsOn"`
}

// CycleEdit is a change to a cycle.
type CycleEdit struct{ Name, StartsOn, EndsOn input.Change[string] }

// CreateCycle adds a cycle to a team. Cycles may overlap, as a year and its quarters do.
func (s *Service) CreateCycle(ctx context.Context, actor store.Actor, teamID uuid.UUID, p Period) (made *ent.Cycle, err error) {
	err = s.Orgs.OnTeam(ctx, actor, teamID, editTeam, func(c *org.Change, _ *access.Team) error {
		if p, err = checkPeriod(ctx, c, teamID, uuid.Nil, p); err != nil {
			return err
		}
		switch n, err := c.DB.Cycle.Query().Where(cycle.TeamID(teamID)).Count(ctx); {
		case err != nil:
			return fmt.Errorf("count cycles: %w", err)
		case n >= maxCycles:
			return fault.BadInput("teamId", "A team has at most %d cycles, archived ones included. Change one instead.", maxCycles)
		}
		made, err = c.DB.Cycle.Create().SetCreatedAt(c.Now).SetOrganizationID(c.View.Shape.ID).SetTeamID(teamID).
			SetName(p.Name).SetNameKey(input.Key(p.Name)).SetStartsOn(p.StartsOn).SetEndsOn(p.EndsOn).Save(ctx)
		if err != nil {
			return fmt.Errorf("create cycle: %w", err)
		}
		recordCycle(c, "cycle_created", made, audit.Fields{"after": p})
		return nil
	})
	return made, err
}

// UpdateCycle changes a live cycle.
func (s *Service) UpdateCycle(ctx context.Context, actor store.Actor, id uuid.UUID, edit CycleEdit) (saved *ent.Cycle, err error) {
	err = s.changeCycle(ctx, actor, id, func(c *org.Change, before *ent.Cycle) error {
		if before.ArchivedAt != nil {
			return fault.NotFound(string(KindCycle))
		}
		saved, err = saveCycle(ctx, c, "cycle_updated", before, edit)
		return err
	})
	return saved, err
}

// ArchiveCycle closes a cycle to more rows. Those in it stay there.
func (s *Service) ArchiveCycle(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	return s.changeCycle(ctx, actor, id, func(c *org.Change, before *ent.Cycle) error {
		if before.ArchivedAt != nil {
			return fault.NotFound(string(KindCycle))
		}
		recordCycle(c, "cycle_archived", before, audit.Fields{"before": periodOf(before)})
		return c.DB.Cycle.UpdateOneID(id).SetArchivedAt(c.Now).Exec(ctx)
	})
}

// RestoreCycle brings a cycle back, under a new name if one is given.
func (s *Service) RestoreCycle(ctx context.Context, actor store.Actor, id uuid.UUID, rename input.Change[string]) (saved *ent.Cycle, err error) {
	err = s.changeCycle(ctx, actor, id, func(c *org.Change, before *ent.Cycle) error {
		if saved = before; before.ArchivedAt != nil {
			saved, err = saveCycle(ctx, c, "cycle_restored", before, CycleEdit{Name: rename})
		}
		return err
	})
	return saved, err
}

func (s *Service) changeCycle(ctx context.Context, actor store.Actor, id uuid.UUID, fn func(*org.Change, *ent.Cycle) error) error {
	return s.change(ctx, actor, KindCycle, id, editTeam, func(c *org.Change) error {
		found, err := c.DB.Cycle.Get(ctx, id)
		if err != nil {
			return org.Found(err, string(KindCycle))
		}
		return fn(c, found)
	})
}

// saveCycle makes the cycle a live one with this edit.
func saveCycle(ctx context.Context, c *org.Change, action string, before *ent.Cycle, edit CycleEdit) (*ent.Cycle, error) {
	p, err := checkPeriod(ctx, c, before.TeamID, before.ID, Period{edit.Name.Or(before.Name), edit.StartsOn.Or(before.StartsOn), edit.EndsOn.Or(before.EndsOn)})
	if err != nil {
		return nil, err
	}
	recordCycle(c, action, before, audit.Fields{"before": periodOf(before), "after": p})
	return c.DB.Cycle.UpdateOneID(before.ID).ClearArchivedAt().SetName(p.Name).SetNameKey(input.Key(p.Name)).SetStartsOn(p.StartsOn).SetEndsOn(p.EndsOn).Save(ctx)
}

func checkPeriod(ctx context.Context, c *org.Change, teamID, self uuid.UUID, p Period) (_ Period, err error) {
	if p.Name, err = input.Name("name", p.Name); err != nil {
		return p, err
	}
	if _, err := input.Date("startsOn", p.StartsOn); err != nil {
		return p, err
	}
	if _, err := input.Date("endsOn", p.EndsOn); err != nil {
		return p, err
	}
	if p.EndsOn < p.StartsOn {
		return p, fault.BadInput("endsOn", "The cycle would end on %s, before it starts on %s. Change one of the days.", p.EndsOn, p.StartsOn)
	}
	taken, err := c.DB.Cycle.Query().Where(cycle.TeamID(teamID), cycle.NameKey(input.Key(p.Name)), cycle.ArchivedAtIsNil(), cycle.IDNEQ(self)).Exist(ctx)
	return p, nameTaken(taken, err, KindCycle, p.Name)
}

func periodOf(c *ent.Cycle) Period { return Period{c.Name, c.StartsOn, c.EndsOn} }

func recordCycle(c *org.Change, action string, about *ent.Cycle, details audit.Fields) {
	c.Record(audit.Event{Action: action, TeamID: about.TeamID, TargetID: about.ID, Details: details})
}

// lineage returns a team and those above it, nearest first.
func lineage(t *access.Team) (ids []uuid.UUID) {
	for ; t != nil; t = t.Parent {
		ids = append(ids, t.ID)
	}
	return ids
}

// checkCycle admits no cycle, or a live one of the table's team or of a team above it.
func (l *layout) checkCycle(ctx context.Context, db *ent.Client, id *uuid.UUID) error {
	if id == nil {
		return nil
	}
	_, err := db.Cycle.Query().Where(cycle.ID(*id), cycle.TeamIDIn(lineage(l.view.Team(l.table.TeamID))...), cycle.ArchivedAtIsNil()).OnlyID(ctx)
	return org.Found(err, string(KindCycle))
}
