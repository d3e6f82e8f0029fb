package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/tables"
)

func (r teamResolver) Cycles(ctx context.Context, t *ent.Team, includeAncestors *bool) ([]*ent.Cycle, error) {
	return r.cycles(ctx, t, tables.Scope{Above: value(includeAncestors)})
}

func (r teamResolver) ArchivedCycles(ctx context.Context, t *ent.Team) ([]*ent.Cycle, error) {
	return r.cycles(ctx, t, tables.Scope{Archived: true})
}

func (r *Resolver) cycles(ctx context.Context, t *ent.Team, scope tables.Scope) ([]*ent.Cycle, error) {
	return batched(ctx, t, func(teams []*ent.Team) ([][]*ent.Cycle, error) {
		return r.Tables.Cycles(ctx, callerID(ctx), teams, scope)
	})
}

func (r mutationResolver) CreateCycle(ctx context.Context, teamID uuid.UUID, name, startsOn, endsOn string) (*ent.Cycle, error) {
	return r.Tables.CreateCycle(ctx, actorOf(ctx), teamID, tables.Period{Name: name, StartsOn: startsOn, EndsOn: endsOn})
}

func (r mutationResolver) UpdateCycle(ctx context.Context, cycleID uuid.UUID, name, startsOn, endsOn *string) (*ent.Cycle, error) {
	return r.Tables.UpdateCycle(ctx, actorOf(ctx), cycleID, tables.CycleEdit{Name: unlessNull(name), StartsOn: unlessNull(startsOn), EndsOn: unlessNull(endsOn)})
}

func (r mutationResolver) ArchiveCycle(ctx context.Context, cycleID uuid.UUID) (uuid.UUID, error) {
	return cycleID, r.Tables.ArchiveCycle(ctx, actorOf(ctx), cycleID)
}

func (r mutationResolver) RestoreCycle(ctx context.Context, cycleID uuid.UUID, name *string) (*ent.Cycle, error) {
	return r.Tables.RestoreCycle(ctx, actorOf(ctx), cycleID, unlessNull(name))
}
