package tables

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/cycle"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/input"
)

// cycleHeading is the column of a CSV file that names each row's cycle.
const cycleHeading = "_cycle"

// columns are the fields that a CSV file has: those that the user sees, files aside.
func (l *layout) columns() []*ent.DataField {
	return slices.DeleteFunc(slices.Clone(l.fields), func(f *ent.DataField) bool { return f.Type == cell.File })
}

// cycleNames spells the cycles of a table's team and of the teams above it. Archived cycles are among
// them, so that an export can be imported again.
type cycleNames struct {
	byKey map[string]uuid.UUID
	names map[uuid.UUID]string
}

func (l *layout) cycleNames(ctx context.Context, db *ent.Client) (cycleNames, error) {
	teams := lineage(l.view.Team(l.table.TeamID))
	cycles, err := db.Cycle.Query().Where(cycle.TeamIDIn(teams...)).Order(cycle.ByID()).All(ctx)
	if err != nil {
		return cycleNames{}, fmt.Errorf("list cycles: %w", err)
	}
	// A name that several share means a live one, and then the nearest team's.
	rank := func(c *ent.Cycle) int {
		if c.ArchivedAt != nil {
			return len(teams) + slices.Index(teams, c.TeamID)
		}
		return slices.Index(teams, c.TeamID)
	}
	slices.SortStableFunc(cycles, func(a, b *ent.Cycle) int { return rank(a) - rank(b) })
	n := cycleNames{byKey: map[string]uuid.UUID{}, names: map[uuid.UUID]string{}}
	for _, c := range cycles {
		n.byKey[c.ID.String()] = c.ID
	}
	for _, c := range cycles {
		if _, taken := n.byKey[c.NameKey]; !taken {
			n.byKey[c.NameKey], n.names[c.ID] = c.ID, c.Name
		}
	}
	return n, nil
}

// spell returns a cycle's name or, where that means another cycle, its id.
func (n cycleNames) spell(id *uuid.UUID) string {
	if id == nil {
		return ""
	}
	if name, ok := n.names[*id]; ok {
		return name
	}
	return id.String()
}

func (n cycleNames) find(text string) (uuid.UUID, bool) {
	id, ok := n.byKey[input.Key(text)]
	return id, ok
}
