package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/emailagent"
)

type emailAgentResolver struct{ *Resolver }

// EmailAgent resolves the fields of EmailAgent.
func (r *Resolver) EmailAgent() exec.EmailAgentResolver { return emailAgentResolver{r} }

func (r teamResolver) EmailAgent(ctx context.Context, t *ent.Team) (*ent.EmailAgent, error) {
	return related(ctx, t, func(t *ent.Team) uuid.UUID { return t.ID }, r.EmailAgents.OfTeams)
}

func (r emailAgentResolver) DefaultChecklist(ctx context.Context, a *ent.EmailAgent) (*ent.Checklist, error) {
	list, err := related(ctx, a, func(a *ent.EmailAgent) uuid.UUID { return value(a.DefaultChecklistID) }, r.visibleChecklists)
	if list == nil || list.ArchivedAt != nil {
		return nil, err
	}
	return list, nil
}

func (r mutationResolver) ConfigureEmailAgent(ctx context.Context, in model.EmailAgentInput) (*ent.EmailAgent, error) {
	return r.EmailAgents.Configure(ctx, actorOf(ctx), in.TeamID, emailagent.Settings{
		InboxEmail: in.InboxEmail, TenantID: in.TenantID, ClientID: in.ClientID, ClientSecret: given(in.ClientSecret),
		DefaultChecklistID: change(in.DefaultChecklistID), ReminderDays: listChange(in.ReminderDays),
	})
}

func (r mutationResolver) EnableEmailAgent(ctx context.Context, teamID uuid.UUID) (*ent.EmailAgent, error) {
	return r.EmailAgents.Enable(ctx, actorOf(ctx), teamID)
}

func (r mutationResolver) DisableEmailAgent(ctx context.Context, teamID uuid.UUID) (*ent.EmailAgent, error) {
	return r.EmailAgents.Disable(ctx, actorOf(ctx), teamID)
}
