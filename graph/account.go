package graph

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/sessioncookie"
)

// started returns a new session. Its user may see their own address, though the request that signed
// them in carried no token of theirs.
func started(ctx context.Context, s *account.Session, err error) (*model.Session, error) {
	if s == nil || err != nil {
		return nil, err
	}
	requestOf(ctx).signedIn.Store(s.User, true)
	if sessioncookie.From(ctx).Keep(s.RefreshToken) {
		s.RefreshToken = ""
	}
	return s, nil
}

func (r mutationResolver) SignUp(ctx context.Context, in model.SignUpInput) (*model.SignUpResult, error) {
	result, err := r.Accounts.SignUp(ctx, account.SignUpInput{Email: in.Email, Name: in.Name, Password: in.Password, InvitationToken: given(in.InvitationToken)})
	if err != nil {
		return nil, err
	}
	session, err := started(ctx, result.Session, nil)
	return &model.SignUpResult{Session: session, SignupRequestID: result.RequestID}, err
}

func (r mutationResolver) SetUp(ctx context.Context, in model.SetUpInput) (*model.Session, error) {
	s, err := r.Accounts.SetUp(ctx, in.Token, in.Email, in.Name, in.Password)
	return started(ctx, s, err)
}

func (r mutationResolver) LogIn(ctx context.Context, email, password string) (*model.Session, error) {
	s, err := r.Accounts.LogIn(ctx, email, password)
	return started(ctx, s, err)
}

func (r mutationResolver) RefreshSession(ctx context.Context, refreshToken string) (*model.Session, error) {
	s, err := r.Accounts.Refresh(ctx, cmp.Or(refreshToken, sessioncookie.From(ctx).Token()))
	return started(ctx, s, err)
}

func (r mutationResolver) LogOut(ctx context.Context, everywhere *bool) (bool, error) {
	sessioncookie.From(ctx).Clear()
	return true, r.Accounts.LogOut(ctx, callerOf(ctx), value(everywhere))
}

func (r mutationResolver) ChangePassword(ctx context.Context, current, next string) (bool, error) {
	return true, r.Accounts.ChangePassword(ctx, callerOf(ctx), current, next)
}

func (r mutationResolver) CreateUser(ctx context.Context, in model.CreateUserInput) (*ent.User, error) {
	return r.Accounts.CreateUser(ctx, actorOf(ctx), account.NewUser{Email: in.Email, Name: in.Name, Password: in.Password.Value()})
}

func (r mutationResolver) SetUserDisabled(ctx context.Context, userID uuid.UUID, disabled bool) (*ent.User, error) {
	return r.Accounts.SetDisabled(ctx, actorOf(ctx), userID, disabled)
}
