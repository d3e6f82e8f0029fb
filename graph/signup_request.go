package graph

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/signuprequest"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/page"
)

func (r queryResolver) SignupRequests(ctx context.Context, status *model.SignupStatus, first *int, after *string) (*model.SignupRequestConnection, error) {
	statuses := model.AllSignupStatus
	if status != nil {
		statuses = []model.SignupStatus{*status}
	}
	states := directory.Map(statuses, func(s model.SignupStatus) signuprequest.State { return signuprequest.State(strings.ToLower(string(s))) })
	return paged(ctx, first, after, func(p page.Request) (*model.SignupRequestConnection, error) {
		return r.Accounts.SignupRequests(ctx, states, p)
	})
}

func (r mutationResolver) ApproveSignup(ctx context.Context, in model.ApproveSignupInput) (*ent.SignupRequest, error) {
	return r.Accounts.ApproveSignup(ctx, actorOf(ctx), account.Approval{
		RequestID: in.RequestID, OrganizationName: given(in.OrganizationName), Blueprint: given(in.Blueprint),
		TeamKind: given(in.TeamKind), TeamName: given(in.TeamName), Modules: directory.Map(in.Modules.Value(), value),
	})
}

func (r mutationResolver) RejectSignup(ctx context.Context, requestID uuid.UUID, reason string) (*ent.SignupRequest, error) {
	return r.Accounts.RejectSignup(ctx, actorOf(ctx), requestID, reason)
}

type signupRequestResolver struct{}

// SignupRequest resolves the fields of SignupRequest.
func (*Resolver) SignupRequest() exec.SignupRequestResolver { return signupRequestResolver{} }

func (signupRequestResolver) Status(_ context.Context, request *ent.SignupRequest) (model.SignupStatus, error) {
	return model.SignupStatus(strings.ToUpper(string(request.State))), nil
}
