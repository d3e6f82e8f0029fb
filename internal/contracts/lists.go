package contracts

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/checklist"
	"github.com/rolecall-server/rolecall/ent/contract"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
)

// The methods here take many parents at once, as those of package directory do, and rely on the field's guard.

// maxListedChecklists cuts the list of archived checklists, which nothing else bounds.
const maxListedChecklists = 200

// Contract returns a live contract.
func (s *Service) Contract(ctx context.Context, id uuid.UUID) (*ent.Contract, error) {
	return findContract(ctx, s.Store.DB, id)
}

// Filter narrows a list of contracts.
type Filter struct {
	Search        *string
	Status        []Status
	ExpiresBefore *string
}

// Scope says which of a team's contracts to list.
type Scope struct {
	Filter
	// Parent adds the parent team's contracts, where the user may view those.
	Parent   bool
	Archived bool
}

func (sc Scope) where(today string) (predicate.Contract, error) {
	all := []predicate.Contract{contract.ArchivedAtIsNil()}
	if sc.Archived {
		all[0] = contract.ArchivedAtNotNil()
	}
	search, err := input.Search(text(sc.Search))
	if search != "" {
		all = append(all, contract.SearchKeyContains(search))
	}
	if sc.ExpiresBefore != nil {
		all = append(all, contract.ExpiresOnLT(*sc.ExpiresBefore))
	}
	if len(sc.Status) > 0 {
		all = append(all, contract.Or(directory.Map(access.Distinct(sc.Status), func(status Status) predicate.Contract {
			if status == Expired {
				return contract.ExpiresOnLT(today)
			}
			return contract.And(contract.Verdict(string(status)), contract.Or(contract.ExpiresOnIsNil(), contract.ExpiresOnGTE(today)))
		})...))
	}
	return contract.And(all...), err
}

// Contracts lists each team's contracts, newest first.
func (s *Service) Contracts(ctx context.Context, userID uuid.UUID, teamIDs []uuid.UUID, scope Scope, r page.Request) ([]*page.Connection[ent.Contract], error) {
	matching, err := scope.where(Day(s.Store.Now()))
	if err != nil {
		return nil, err
	}
	views, err := s.views(ctx, userID, teamIDs)
	if err != nil {
		return nil, err
	}
	owners := make([][]uuid.UUID, len(teamIDs))
	q := page.Query[ent.Contract]{
		Table: contract.Table, Order: page.ByID(func(k *ent.Contract) uuid.UUID { return k.ID }).Reversed(),
		Load: func(where page.Where) ([]*ent.Contract, error) {
			return s.Store.DB.Contract.Query().Where(where).All(ctx)
		},
		In: func(k *ent.Contract, i int) bool { return slices.Contains(owners[i], k.TeamID) },
	}
	for i, id := range teamIDs {
		owners[i] = []uuid.UUID{id}
		if t := views[i].Team(id); scope.Parent && t != nil && views[i].Holds(t.Parent, viewContract) {
			owners[i] = append(owners[i], t.ParentID)
		}
		q.Scopes = append(q.Scopes, contract.And(contract.TeamIDIn(owners[i]...), matching))
	}
	return q.Run(s.Store, r)
}

// Checklists lists each team's live checklists, oldest first, or its newest archived ones.
func (s *Service) Checklists(ctx context.Context, teamIDs []uuid.UUID, archived bool) ([][]*ent.Checklist, error) {
	state := checklist.ArchivedAtIsNil()
	q := page.Query[ent.Checklist]{
		Table: checklist.Table, Order: page.ByID(checklistID),
		Load: func(where page.Where) ([]*ent.Checklist, error) {
			return s.Store.DB.Checklist.Query().Where(where).All(ctx)
		},
		In: func(list *ent.Checklist, i int) bool { return list.TeamID == teamIDs[i] },
	}
	if archived {
		state, q.Order = checklist.ArchivedAtNotNil(), q.Order.Reversed()
	}
	for _, id := range teamIDs {
		q.Scopes = append(q.Scopes, checklist.And(checklist.TeamID(id), state))
	}
	pages, err := q.Run(s.Store, page.Request{First: maxListedChecklists})
	return directory.Map(pages, func(c *page.Connection[ent.Checklist]) []*ent.Checklist {
		return append([]*ent.Checklist{}, c.Nodes...)
	}), err
}

// VisibleChecklists loads checklists by id, archived or not, without those that the user may not view.
func (s *Service) VisibleChecklists(ctx context.Context, userID uuid.UUID, ids []uuid.UUID) (map[uuid.UUID]*ent.Checklist, error) {
	found, err := directory.ByID(ids, checklistID, func(ids []uuid.UUID) ([]*ent.Checklist, error) {
		return s.Store.DB.Checklist.Query().Where(checklist.IDIn(ids...)).All(ctx)
	})
	if err != nil {
		return nil, fmt.Errorf("load checklists: %w", err)
	}
	lists := slices.Collect(maps.Values(found))
	views, err := s.views(ctx, userID, directory.Map(lists, func(list *ent.Checklist) uuid.UUID { return list.TeamID }))
	if err != nil {
		return nil, err
	}
	for i, list := range lists {
		if !views[i].Holds(views[i].Team(list.TeamID), viewChecklist) {
			delete(found, list.ID)
		}
	}
	return found, nil
}

func (s *Service) views(ctx context.Context, userID uuid.UUID, teamIDs []uuid.UUID) ([]access.View, error) {
	return s.Checker.Views(ctx, directory.Map(teamIDs, func(id uuid.UUID) authz.Scope { return authz.Scope{UserID: userID, TeamID: id} }))
}

func checklistID(list *ent.Checklist) uuid.UUID { return list.ID }
