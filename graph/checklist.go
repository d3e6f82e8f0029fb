package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/internal/contracts"
)

type checklistResolver struct{ *Resolver }

// Checklist resolves the fields of Checklist.
func (r *Resolver) Checklist() exec.ChecklistResolver { return checklistResolver{r} }

func (r teamResolver) Checklists(ctx context.Context, t *ent.Team) ([]*ent.Checklist, error) {
	return r.checklists(ctx, t, false)
}

func (r teamResolver) ArchivedChecklists(ctx context.Context, t *ent.Team) ([]*ent.Checklist, error) {
	return r.checklists(ctx, t, true)
}

func (r *Resolver) checklists(ctx context.Context, t *ent.Team, archived bool) ([]*ent.Checklist, error) {
	return batchedList(ctx, t, func(teams []*ent.Team) ([][]*ent.Checklist, error) {
		return r.Contracts.Checklists(ctx, idsOfTeams(teams), archived)
	})
}

func (r *Resolver) visibleChecklists(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.Checklist, error) {
	return r.Contracts.VisibleChecklists(ctx, callerID(ctx), ids)
}

func (r checklistResolver) Items(_ context.Context, list *ent.Checklist) ([]*contracts.Item, error) {
	return contracts.Items(list)
}

func (r mutationResolver) CreateChecklist(ctx context.Context, teamID uuid.UUID, name string, items []*contracts.Item) (*ent.Checklist, error) {
	return r.Contracts.CreateChecklist(ctx, actorOf(ctx), teamID, name, items)
}

func (r mutationResolver) UpdateChecklist(ctx context.Context, checklistID uuid.UUID, name *string, items []*contracts.Item) (*ent.Checklist, error) {
	return r.Contracts.UpdateChecklist(ctx, actorOf(ctx), checklistID, unlessNull(name), items)
}

func (r mutationResolver) ArchiveChecklist(ctx context.Context, checklistID uuid.UUID) (uuid.UUID, error) {
	return checklistID, r.Contracts.ArchiveChecklist(ctx, actorOf(ctx), checklistID)
}

func (r mutationResolver) RestoreChecklist(ctx context.Context, checklistID uuid.UUID, name *string) (*ent.Checklist, error) {
	return r.Contracts.RestoreChecklist(ctx, actorOf(ctx), checklistID, unlessNull(name))
}
