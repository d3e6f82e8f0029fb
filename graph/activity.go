package graph

import (
	"context"
	"encoding/json"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/page"
)

type auditEventResolver struct{ *Resolver }

// AuditEvent resolves the fields of AuditEvent.
func (r *Resolver) AuditEvent() exec.AuditEventResolver { return auditEventResolver{r} }

func (r queryResolver) ServerActivity(ctx context.Context, filter *model.ActivityFilter, first *int, after *string) (*model.AuditEventConnection, error) {
	return paged(ctx, first, after, func(p page.Request) (*model.AuditEventConnection, error) {
		return r.Directory.ServerActivity(ctx, filter, p)
	})
}

func (r teamResolver) Activity(ctx context.Context, t *ent.Team, filter *model.ActivityFilter, first *int, after *string) (*model.AuditEventConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.AuditEventConnection, error) {
		return r.Directory.Activity(ctx, callerID(ctx), teams, filter, p)
	})
}

func (r auditEventResolver) Actor(ctx context.Context, e *ent.AuditEvent) (*ent.User, error) {
	return related(ctx, e, func(e *ent.AuditEvent) uuid.UUID { return value(e.ActorID) }, r.Directory.Users)
}

func (r auditEventResolver) Team(ctx context.Context, e *ent.AuditEvent) (*ent.Team, error) {
	return related(ctx, e, func(e *ent.AuditEvent) uuid.UUID { return value(e.TeamID) }, r.Directory.Teams)
}

func (r auditEventResolver) TargetUser(ctx context.Context, e *ent.AuditEvent) (*ent.User, error) {
	return related(ctx, e, func(e *ent.AuditEvent) uuid.UUID { return value(e.TargetID) }, r.Directory.Users)
}

func (r auditEventResolver) Details(ctx context.Context, e *ent.AuditEvent) (json.RawMessage, error) {
	return r.Directory.Details(ctx, callerID(ctx), e)
}
