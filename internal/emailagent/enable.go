package emailagent

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/emailagent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

const enablePermission = "email_agent:enable"

var errNotConfigured = fault.Conflict("NOT_CONFIGURED", "This team has no email agent yet. Call configureEmailAgent first.")

// Enable proves that the agent can read its inbox, and starts it. It takes email_agent:enable.
func (s *Service) Enable(ctx context.Context, actor store.Actor, teamID uuid.UUID) (*ent.EmailAgent, error) {
	proved, err := s.change(ctx, actor, teamID, enablePermission, func(_ *org.Change, a *ent.EmailAgent) (*ent.EmailAgent, error) { return a, nil })
	if err != nil {
		return nil, err
	}
	if err := s.prove(ctx, proved); err != nil {
		return nil, err
	}
	return s.change(ctx, actor, teamID, enablePermission, func(c *org.Change, a *ent.EmailAgent) (*ent.EmailAgent, error) {
		switch {
		case a.Enabled:
			return a, wake(ctx, c.Tx, a.ID)
		case a.Revision != proved.Revision:
			return nil, fault.Conflict("STALE_VERSION", "The agent's settings changed while Microsoft was checking them. Enable it again.")
		}
		return start(ctx, c, a)
	})
}

func (s *Service) prove(ctx context.Context, a *ent.EmailAgent) error {
	if wait := until(a.PausedUntil, s.Store.Now()); wait > 0 {
		return fault.RateLimited(wait, "Microsoft asked for a pause. Try again in %v.", wait.Round(time.Second))
	}
	mailbox, err := s.mailbox(loginOf(a))
	if err == nil {
		err = mailbox.Prove(ctx)
	}
	e := msgraph.As(err)
	switch {
	case e == nil:
		return err
	case e.RetryAfter > 0:
		return fault.RateLimited(e.RetryAfter, "%s Try again after it.", e.Plain())
	case e.Temporary():
		refusal := fault.New(fault.CodeUnavailable, "%s Try again in a moment.", e.Plain()).With("retryAfter", 10)
		refusal.Cause = err
		return refusal
	}
	return fault.Conflict("MICROSOFT_REFUSED", "%s", e.Plain())
}

func start(ctx context.Context, c *org.Change, a *ent.EmailAgent) (*ent.EmailAgent, error) {
	u := c.DB.EmailAgent.UpdateOneID(a.ID).AddRevision(1).SetEnabled(true).SetWanted(false).ClearLastError().SetReminderError("")
	if a.ReadsFrom == nil {
		u.SetReadsFrom(c.Now.Truncate(time.Second)) // Microsoft's times have no fraction.
	}
	a, err := u.Save(ctx)
	if ent.IsConstraintError(err) {
		return nil, errInboxTaken
	}
	if err != nil {
		return nil, fmt.Errorf("enable email agent: %w", err)
	}
	record(c, "email_agent_enabled", a, nil)
	return a, wake(ctx, c.Tx, a.ID)
}

// Disable stops a team's agent. It takes email_agent:disable.
func (s *Service) Disable(ctx context.Context, actor store.Actor, teamID uuid.UUID) (*ent.EmailAgent, error) {
	return s.change(ctx, actor, teamID, "email_agent:disable", func(c *org.Change, a *ent.EmailAgent) (*ent.EmailAgent, error) {
		return stop(ctx, c, a, nil)
	})
}

// stop disables an agent, and has its subscription ended. A reason says why no person did.
func stop(ctx context.Context, c *org.Change, a *ent.EmailAgent, reason *string) (*ent.EmailAgent, error) {
	if !a.Enabled {
		return a, nil
	}
	if a.SubscriptionID != "" {
		if err := c.Enqueue(ctx, unsubscribeJob{loginOf(a), a.SubscriptionID}, nil); err != nil {
			return nil, err
		}
	}
	record(c, "email_agent_disabled", a, audit.Fields{"reason": reason})
	u := forgetSubscription(c.DB.EmailAgent.Update().Where(emailagent.ID(a.ID))).ClearClientStateHash().AddRevision(1).SetEnabled(false)
	if err := setLastError(u, reason).Exec(ctx); err != nil {
		return nil, fmt.Errorf("disable email agent: %w", err)
	}
	return c.DB.EmailAgent.Get(ctx, a.ID)
}

func setLastError(u *ent.EmailAgentUpdate, text *string) *ent.EmailAgentUpdate {
	if text == nil {
		return u.ClearLastError()
	}
	return u.SetLastError(*text)
}

// change runs fn on a team's agent as one change, if the actor holds the code there.
func (s *Service) change(ctx context.Context, actor store.Actor, teamID uuid.UUID, code string,
	fn func(*org.Change, *ent.EmailAgent) (*ent.EmailAgent, error),
) (a *ent.EmailAgent, err error) {
	err = s.Orgs.OnTeam(ctx, actor, teamID, code, func(c *org.Change, _ *access.Team) error {
		c.SkipAudit() // Asking for a visit is no event.
		if a, err = c.DB.EmailAgent.Query().Where(emailagent.TeamID(teamID)).Only(ctx); ent.IsNotFound(err) {
			return errNotConfigured
		} else if err != nil {
			return fmt.Errorf("find email agent: %w", err)
		}
		a, err = fn(c, a)
		return err
	})
	return a, err
}
