package graph

import (
	"context"
	"encoding/json"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
)

func (g *guards) addContractTargets() {
	for on, kind := range map[model.Target]string{model.TargetContract: contracts.KindContract, model.TargetChecklist: contracts.KindChecklist} {
		g.targets[on] = target{kind, func(ctx context.Context, id uuid.UUID) ([]uuid.UUID, error) { return g.Contracts.TeamOf(ctx, kind, id) }}
	}
}

type (
	contractResolver      struct{ *Resolver }
	contractStatsResolver struct{ *Resolver }
)

// Contract resolves the fields of Contract.
func (r *Resolver) Contract() exec.ContractResolver { return contractResolver{r} }

// ContractStats resolves the fields of ContractStats.
func (r *Resolver) ContractStats() exec.ContractStatsResolver { return contractStatsResolver{r} }

func (r queryResolver) Contract(ctx context.Context, id uuid.UUID) (*ent.Contract, error) {
	return r.Contracts.Contract(ctx, id)
}

func (r teamResolver) Contracts(ctx context.Context, t *ent.Team, filter *contracts.Filter, includeParent *bool, first *int, after *string) (*model.ContractConnection, error) {
	return r.contracts(ctx, t, contracts.Scope{Filter: value(filter), Parent: value(includeParent)}, first, after)
}

func (r teamResolver) ArchivedContracts(ctx context.Context, t *ent.Team, first *int, after *string) (*model.ContractConnection, error) {
	return r.contracts(ctx, t, contracts.Scope{Archived: true}, first, after)
}

func (r *Resolver) contracts(ctx context.Context, t *ent.Team, scope contracts.Scope, first *int, after *string) (*model.ContractConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.ContractConnection, error) {
		return r.Contracts.Contracts(ctx, callerID(ctx), idsOfTeams(teams), scope, p)
	})
}

func idsOfTeams(teams []*ent.Team) []uuid.UUID {
	return directory.Map(teams, func(t *ent.Team) uuid.UUID { return t.ID })
}

func (r teamResolver) ContractStats(ctx context.Context, t *ent.Team) (*contracts.Stats, error) {
	return batched(ctx, t, func(teams []*ent.Team) ([]*contracts.Stats, error) {
		all, err := r.Resolver.Contracts.Stats(ctx, idsOfTeams(teams))
		return together(ctx, all), err
	})
}

func (r contractStatsResolver) ExpiringWithin(ctx context.Context, st *contracts.Stats, days *int) (int, error) {
	const defaultDays = 30
	return batched(ctx, st, func(all []*contracts.Stats) ([]int, error) {
		return r.Contracts.Expiring(ctx, directory.Map(all, func(st *contracts.Stats) uuid.UUID { return st.TeamID }), unlessNull(days).Or(defaultDays))
	})
}

func (r contractResolver) Team(ctx context.Context, k *ent.Contract) (*ent.Team, error) {
	return related(ctx, k, func(k *ent.Contract) uuid.UUID { return k.TeamID }, r.Directory.Teams)
}

func (r contractResolver) Terms(_ context.Context, k *ent.Contract) (json.RawMessage, error) {
	return json.RawMessage(k.Terms), nil
}

func (r contractResolver) Status(_ context.Context, k *ent.Contract) (contracts.Status, error) {
	return r.Contracts.StatusOf(k), nil
}

func (r contractResolver) File(ctx context.Context, k *ent.Contract) (*ent.File, error) {
	return related(ctx, k, func(k *ent.Contract) uuid.UUID { return value(k.FileID) }, r.Files.ByID)
}

func (r contractResolver) Findings(_ context.Context, k *ent.Contract) ([]*contracts.Finding, error) {
	return contracts.Findings(k)
}

func (r contractResolver) Checklist(ctx context.Context, k *ent.Contract) (*ent.Checklist, error) {
	return related(ctx, k, func(k *ent.Contract) uuid.UUID { return value(k.ChecklistID) }, r.visibleChecklists)
}

func (r mutationResolver) CreateContract(ctx context.Context, in model.CreateContractInput) (*ent.Contract, error) {
	return r.Contracts.Create(ctx, actorOf(ctx), in.TeamID, contracts.Edit{
		Title: input.To(in.Title), Counterparty: change(in.Counterparty), ContactEmail: change(in.ContactEmail),
		ExpiresOn: change(in.ExpiresOn), Terms: listChange(in.Terms),
	}, uploadedIfAny(in.File.Value()))
}

func (r mutationResolver) UpdateContract(ctx context.Context, in model.UpdateContractInput) (*ent.Contract, error) {
	return r.Contracts.Update(ctx, actorOf(ctx), in.ContractID, contracts.Edit{
		Title: unlessNull(in.Title.Value()), Counterparty: change(in.Counterparty), ContactEmail: change(in.ContactEmail),
		ExpiresOn: change(in.ExpiresOn), Terms: listChange(in.Terms),
	}, uploadedIfAny(in.File.Value()))
}

func uploadedIfAny(u *graphql.Upload) *files.Upload {
	if u == nil {
		return nil
	}
	return new(uploaded(*u))
}

func (r mutationResolver) ArchiveContract(ctx context.Context, contractID uuid.UUID) (uuid.UUID, error) {
	return contractID, r.Contracts.Archive(ctx, actorOf(ctx), contractID)
}

func (r mutationResolver) RestoreContract(ctx context.Context, contractID uuid.UUID) (*ent.Contract, error) {
	return r.Contracts.Restore(ctx, actorOf(ctx), contractID)
}

func (r mutationResolver) AnalyzeContract(ctx context.Context, contractID, checklistID uuid.UUID) (*ent.Contract, error) {
	return r.Contracts.Analyze(ctx, actorOf(ctx), contractID, checklistID)
}

func (r mutationResolver) AnswerQuestion(ctx context.Context, contractID, findingID uuid.UUID, outcome contracts.Outcome, note *string) (*ent.Contract, error) {
	return r.Contracts.Answer(ctx, actorOf(ctx), contractID, findingID, outcome, value(note))
}
