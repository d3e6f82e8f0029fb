package contracts

import (
	"context"
	"fmt"
	"slices"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/contract"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

const maxDaysAhead = 3650

// Stats counts one team's live contracts by status.
type Stats struct {
	TeamID                                                           uuid.UUID
	Total, Unreviewed, NeedsReview, Compliant, NonCompliant, Expired int
}

// Stats counts each team's contracts in the database.
func (s *Service) Stats(ctx context.Context, teamIDs []uuid.UUID) ([]*Stats, error) {
	return s.count(ctx, teamIDs)
}

// Expiring counts each team's contracts whose last day is today, or at most so many days away.
func (s *Service) Expiring(ctx context.Context, teamIDs []uuid.UUID, days int) ([]int, error) {
	if days < 0 || days > maxDaysAhead {
		return nil, fault.BadInput("days", "Give 0 to %d days, not %d.", maxDaysAhead, days)
	}
	now := s.Store.Now().UTC()
	all, err := s.count(ctx, teamIDs, contract.ExpiresOnGTE(Day(now)), contract.ExpiresOnLTE(Day(now.AddDate(0, 0, days))))
	return directory.Map(all, func(st *Stats) int { return st.Total }), err
}

// tally is the count of one team's contracts with one stored verdict.
type tally struct {
	TeamID  uuid.UUID `json:"team_id"`
	Verdict string    `json:"verdict"`
	Total   int       `json:"total"`
	Expired int       `json:"expired"`
}

func (s *Service) count(ctx context.Context, teamIDs []uuid.UUID, where ...predicate.Contract) ([]*Stats, error) {
	byTeam := map[uuid.UUID]*Stats{}
	for _, id := range teamIDs {
		byTeam[id] = &Stats{TeamID: id}
	}
	// The day is the server's own text.
	expired := fmt.Sprintf("COUNT(CASE WHEN %s < '%s' THEN 1 END) AS expired", contract.FieldExpiresOn, Day(s.Store.Now()))
	for ids := range slices.Chunk(access.Distinct(teamIDs), store.MaxIDs) {
		var tallies []tally
		err := s.Store.DB.Contract.Query().Where(contract.TeamIDIn(ids...), contract.ArchivedAtIsNil()).Where(where...).
			GroupBy(contract.FieldTeamID, contract.FieldVerdict).
			Aggregate(ent.As(ent.Count(), "total"), func(*sql.Selector) string { return expired }).Scan(ctx, &tallies)
		if err != nil {
			return nil, fmt.Errorf("count contracts: %w", err)
		}
		for _, t := range tallies {
			byTeam[t.TeamID].add(t)
		}
	}
	return directory.Map(teamIDs, func(id uuid.UUID) *Stats { return byTeam[id] }), nil
}

func (st *Stats) add(t tally) {
	st.Total += t.Total
	st.Expired += t.Expired
	switch current := t.Total - t.Expired; Status(t.Verdict) {
	case Unreviewed:
		st.Unreviewed += current
	case NeedsReview:
		st.NeedsReview += current
	case Compliant:
		st.Compliant += current
	case NonCompliant:
		st.NonCompliant += current
	}
}
