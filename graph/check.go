package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/page"
)

type (
	explanationResolver  struct{ *Resolver }
	stepResolver         struct{ *Resolver }
	accessChangeResolver struct{ *Resolver }
)

// Explanation resolves the fields of Explanation.
func (r *Resolver) Explanation() exec.ExplanationResolver { return explanationResolver{r} }

// ExplanationStep resolves the fields of ExplanationStep.
func (r *Resolver) ExplanationStep() exec.ExplanationStepResolver { return stepResolver{r} }

// AccessChange resolves the fields of AccessChange.
func (r *Resolver) AccessChange() exec.AccessChangeResolver { return accessChangeResolver{r} }

func (r queryResolver) Can(ctx context.Context, teamID uuid.UUID, permission string, userID *uuid.UUID) (bool, error) {
	return r.Directory.Can(ctx, callerID(ctx), directory.Check{TeamID: teamID, Permission: permission, UserID: userID})
}

func (r queryResolver) CanAll(ctx context.Context, checks []*model.CheckInput) ([]bool, error) {
	return r.Directory.CanAll(ctx, callerID(ctx), checks)
}

func (r queryResolver) Explain(ctx context.Context, teamID uuid.UUID, permission string, userID *uuid.UUID) (*model.Explanation, error) {
	return r.Directory.Explain(ctx, callerID(ctx), directory.Check{TeamID: teamID, Permission: permission, UserID: userID})
}

func (r queryResolver) TeamsWith(ctx context.Context, orgID uuid.UUID, permission string, userID *uuid.UUID, first *int, after *string) (*model.TeamConnection, error) {
	if userID == nil {
		userID = new(callerID(ctx))
	}
	return paged(ctx, first, after, func(p page.Request) (*model.TeamConnection, error) {
		return r.Directory.TeamsWith(ctx, callerID(ctx), orgID, *userID, permission, p)
	})
}

func (r teamResolver) UsersWith(ctx context.Context, t *ent.Team, permission string, first *int, after *string) (*model.UserConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.UserConnection, error) {
		return r.Directory.UsersWith(ctx, callerID(ctx), teams, permission, p)
	})
}

func (r queryResolver) PreviewRoleUpdate(ctx context.Context, in model.UpdateRoleInput, first *int, after *string) (*model.AccessChangeConnection, error) {
	return paged(ctx, first, after, func(p page.Request) (*model.AccessChangeConnection, error) {
		return r.Directory.PreviewRoleUpdate(ctx, callerID(ctx), in.RoleID, roleEdit(in), p)
	})
}

func (explanationResolver) Steps(ctx context.Context, e *model.Explanation) ([]*model.ExplanationStep, error) {
	return together(ctx, pointers(e.Steps)), nil
}

func (r stepResolver) Team(ctx context.Context, s *model.ExplanationStep) (*ent.Team, error) {
	return related(ctx, s, func(s *model.ExplanationStep) uuid.UUID { return value(s.Team).ID }, r.Directory.Teams)
}

func (r stepResolver) Role(ctx context.Context, s *model.ExplanationStep) (*ent.Role, error) {
	return related(ctx, s, func(s *model.ExplanationStep) uuid.UUID { return value(s.Role).ID }, r.Directory.Roles)
}

func (stepResolver) Pattern(_ context.Context, s *model.ExplanationStep) (*string, error) {
	return orNull(s.Pattern), nil
}

func (r accessChangeResolver) User(ctx context.Context, c *model.AccessChange) (*ent.User, error) {
	return related(ctx, c, func(c *model.AccessChange) uuid.UUID { return c.UserID }, r.Directory.Users)
}

func (r accessChangeResolver) Team(ctx context.Context, c *model.AccessChange) (*ent.Team, error) {
	return related(ctx, c, func(c *model.AccessChange) uuid.UUID { return c.TeamID }, r.Directory.Teams)
}
