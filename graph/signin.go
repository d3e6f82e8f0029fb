package graph

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/page"
)

func (r queryResolver) SignInOptions(context.Context) (*model.SignInOptions, error) {
	options := &model.SignInOptions{SignupMode: model.SignupMode(strings.ToUpper(string(r.Accounts.Mode)))}
	for _, p := range r.SignIn.Providers {
		options.Providers = append(options.Providers, &model.SignInProvider{Name: p.Name, Label: p.Label, URL: r.SignIn.StartURL(p)})
	}
	return options, nil
}

func (r mutationResolver) ExchangeSignInCode(ctx context.Context, code string, verifier *string) (*model.Session, error) {
	s, err := r.Accounts.ExchangeCode(ctx, code, value(verifier))
	return started(ctx, s, err)
}

func (r mutationResolver) RequestPasswordReset(ctx context.Context, email string) (bool, error) {
	return true, r.Accounts.RequestPasswordReset(ctx, email)
}

func (r mutationResolver) ResetPassword(ctx context.Context, token, password string) (bool, error) {
	return true, r.Accounts.ResetPassword(ctx, token, password)
}

func (r mutationResolver) VerifyEmail(ctx context.Context, token string, password *string) (bool, error) {
	return true, r.Accounts.VerifyEmail(ctx, callerOf(ctx), token, password)
}

func (r mutationResolver) ResendVerification(ctx context.Context) (bool, error) {
	return r.Accounts.ResendVerification(ctx, callerOf(ctx))
}

func (r mutationResolver) UpdateProfile(ctx context.Context, name string) (*ent.User, error) {
	return r.Accounts.Rename(ctx, callerOf(ctx), name)
}

func (r mutationResolver) EndSession(ctx context.Context, sessionID uuid.UUID) (uuid.UUID, error) {
	return sessionID, r.Accounts.EndSession(ctx, callerOf(ctx), sessionID)
}

func (r viewerResolver) Sessions(ctx context.Context, _ *model.Viewer, first *int, after *string) (*model.ActiveSessionConnection, error) {
	return paged(ctx, first, after, func(p page.Request) (*model.ActiveSessionConnection, error) {
		return r.Accounts.Sessions(ctx, callerOf(ctx), p)
	})
}

type activeSessionResolver struct{}

// ActiveSession resolves the fields of ActiveSession.
func (*Resolver) ActiveSession() exec.ActiveSessionResolver { return activeSessionResolver{} }

func (activeSessionResolver) IsCurrent(ctx context.Context, s *ent.Session) (bool, error) {
	return s.ID == callerOf(ctx).SessionID, nil
}
