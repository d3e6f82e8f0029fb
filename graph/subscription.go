package graph

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/gqlhttp"
	"github.com/rolecall-server/rolecall/internal/store"
)

type subscriptionResolver struct{ *Resolver }

// Subscription resolves the fields of Subscription.
func (r *Resolver) Subscription() exec.SubscriptionResolver { return subscriptionResolver{r} }

// connect identifies the caller of a WebSocket. Each operation and each event is then a request of its
// own with the same headers.
func (r *Resolver) connect(ctx context.Context, header http.Header) (*gqlhttp.Session, error) {
	authorization, team := header.Get("Authorization"), header.Get(TeamHeader)
	caller, err := r.Accounts.Identify(ctx, authorization)
	if err != nil {
		return nil, err
	}
	return &gqlhttp.Session{
		Owner: caller.UserID.String(),
		Begin: func(ctx context.Context) (context.Context, func()) {
			ctx, settler := store.Settle(ctx)
			return r.identify(ctx, authorization, team), settler.Wait
		},
		Wait: func(ctx context.Context) error {
			return r.Live.WhileValid(ctx, caller, func() (account.Caller, error) { return r.Accounts.Identify(ctx, authorization) })
		},
	}, nil
}

func (r subscriptionResolver) ViewerChanged(ctx context.Context) (<-chan *model.Viewer, error) {
	return gqlhttp.Events(ctx, func(life context.Context) (gqlhttp.Source[*model.Viewer], error) {
		access, err := r.Live.Access(life, callerID(ctx))
		return func(ctx context.Context) (*model.Viewer, error) { return &model.Viewer{}, access.Changed(ctx) }, err
	})
}

func (r subscriptionResolver) Activity(ctx context.Context, teamID uuid.UUID, after *uuid.UUID) (<-chan *ent.AuditEvent, error) {
	return gqlhttp.Events(ctx, func(life context.Context) (gqlhttp.Source[*ent.AuditEvent], error) {
		activity, err := r.Live.Activity(life, callerID(ctx), teamID, after)
		return activity.Next, err
	})
}
