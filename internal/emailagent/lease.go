package emailagent

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/emailagent"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	// leaseLife is how long an inbox waits for a replica that died while visiting it.
	leaseLife = 12 * time.Second
	// leaseRetry is how soon a job tries again for an inbox that is being visited.
	leaseRetry = 250 * time.Millisecond
)

// errSuperseded ends a visit whose agent was changed, stopped or taken over by another replica.
var errSuperseded = errors.New("the visit was superseded")

// visitJob asks for a visit. One that finds no visit wanted does nothing, so there may be several.
type visitJob struct {
	AgentID uuid.UUID `json:"agentId"`
}

func (visitJob) Kind() string { return "email_agent_visit" }

// InsertOpts allows few attempts, since the next poll asks again.
func (visitJob) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: queue, MaxAttempts: 3} }

// wake asks for a visit to an enabled agent's inbox, unless one is queued.
func wake(ctx context.Context, tx *store.Tx, id uuid.UUID) error {
	n, err := tx.DB.EmailAgent.Update().Where(emailagent.ID(id), emailagent.Enabled(true), emailagent.Wanted(false)).SetWanted(true).Save(ctx)
	if err != nil || n == 0 {
		return err
	}
	return tx.Enqueue(ctx, visitJob{id}, nil)
}

// Poll asks for a visit to each enabled agent's inbox, unless one is under way or Microsoft wants a pause.
func (s *Service) Poll(ctx context.Context) error {
	now := s.Store.Now()
	ids, err := s.Store.DB.EmailAgent.Query().Where(emailagent.Enabled(true),
		emailagent.Or(emailagent.PausedUntilIsNil(), emailagent.PausedUntilLT(now)),
		emailagent.Or(emailagent.LeaseExpiresAtIsNil(), emailagent.LeaseExpiresAtLT(now))).IDs(ctx)
	for _, id := range ids {
		// It queues a job even where a visit is wanted already, in case that one's job was given up.
		err = errors.Join(err, s.keep(ctx, id, func(tx *store.Tx) error {
			if err := tx.DB.EmailAgent.UpdateOneID(id).SetWanted(true).Exec(ctx); err != nil {
				return err
			}
			return tx.Enqueue(ctx, visitJob{id}, nil)
		}))
	}
	return err
}

func until(t *time.Time, now time.Time) time.Duration {
	if t == nil {
		return 0
	}
	return t.Sub(now)
}

// claim returns the agent with a new lease on it, or how long to wait for one, or neither if no visit is wanted.
func (s *Service) claim(ctx context.Context, id uuid.UUID) (claimed *ent.EmailAgent, wait time.Duration, err error) {
	err = s.keep(ctx, id, func(tx *store.Tx) error {
		a, err := tx.DB.EmailAgent.Get(ctx, id)
		switch {
		case err != nil:
			return ent.MaskNotFound(err)
		case !a.Enabled || !a.Wanted && a.LeaseID == nil:
		case until(a.PausedUntil, tx.Now) > 0:
			wait = until(a.PausedUntil, tx.Now)
		case until(a.LeaseExpiresAt, tx.Now) > 0:
			wait = leaseRetry
		default:
			// Disabling takes another lock, so it may have happened since the read.
			claimed, err = tx.DB.EmailAgent.UpdateOneID(id).Where(emailagent.Enabled(true)).
				SetWanted(false).SetLeaseID(uuid.New()).SetLeaseExpiresAt(tx.Now.Add(leaseLife)).Save(ctx)
		}
		return ent.MaskNotFound(err)
	})
	if err != nil {
		return nil, 0, fmt.Errorf("claim email agent: %w", err)
	}
	return claimed, wait, nil
}

// hold extends the lease until ctx ends, and returns early if it can't.
func (v *visit) hold(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(leaseLife / 4):
		}
		err := v.keep(ctx, v.agent.ID, func(tx *store.Tx) error {
			return saved(v.own(tx).SetLeaseExpiresAt(tx.Now.Add(leaseLife)).Save(ctx))
		})
		if err != nil {
			return err
		}
	}
}

// leased updates the agent if this visit still holds it.
func (v *visit) leased(tx *store.Tx) *ent.EmailAgentUpdate {
	return tx.DB.EmailAgent.Update().Where(emailagent.ID(v.agent.ID), emailagent.LeaseID(*v.agent.LeaseID))
}

// own is leased, if nobody has changed the agent either.
func (v *visit) own(tx *store.Tx) *ent.EmailAgentUpdate {
	return v.leased(tx).Where(emailagent.Revision(v.agent.Revision))
}

func saved(rows int, err error) error {
	if err == nil && rows == 0 {
		return errSuperseded
	}
	return err
}

// save changes the agent, unless the visit was superseded.
func (v *visit) save(ctx context.Context, change func(*ent.EmailAgentUpdate) *ent.EmailAgentUpdate) error {
	return v.keep(ctx, v.agent.ID, func(tx *store.Tx) error { return saved(change(v.own(tx)).Save(ctx)) })
}
