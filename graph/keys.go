package graph

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/machine"
	"github.com/rolecall-server/rolecall/internal/page"
)

type apiKeyResolver struct{ *Resolver }

// ApiKey resolves the fields of ApiKey.
func (r *Resolver) ApiKey() exec.ApiKeyResolver { return apiKeyResolver{r} } //nolint:staticcheck // gqlgen names it.

func (g *guards) rootTeamOfServiceAccount(ctx context.Context, id uuid.UUID) ([]uuid.UUID, error) {
	u, err := g.Store.DB.User.Query().Where(user.ID(id), user.OrganizationIDNotNil()).Select(user.FieldOrganizationID).Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return g.rootTeam(ctx, *u.OrganizationID)
}

func (r mutationResolver) CreateServiceAccount(ctx context.Context, orgID uuid.UUID, name string) (*ent.User, error) {
	return r.Machines.CreateAccount(ctx, actorOf(ctx), orgID, name)
}

func (r mutationResolver) DeleteServiceAccount(ctx context.Context, id uuid.UUID) (uuid.UUID, error) {
	return id, r.Machines.DeleteAccount(ctx, actorOf(ctx), id)
}

func (r mutationResolver) CreateAPIKey(ctx context.Context, accountID uuid.UUID, name string, expiresAt *time.Time) (*model.NewAPIKey, error) {
	return r.Machines.CreateKey(ctx, callerOf(ctx), accountID, machine.NewKey{Name: name, ExpiresAt: value(expiresAt)})
}

func (r mutationResolver) CreateServerKey(ctx context.Context, name string, access model.ServerKeyAccess, expiresAt *time.Time) (*model.NewAPIKey, error) {
	return r.Machines.CreateServerKey(ctx, callerOf(ctx), access == model.ServerKeyAccessAdmin, machine.NewKey{Name: name, ExpiresAt: value(expiresAt)})
}

func (r mutationResolver) ExpireAPIKey(ctx context.Context, id uuid.UUID, at time.Time) (*ent.APIKey, error) {
	return r.Machines.Expire(ctx, actorOf(ctx), id, at)
}

func (r mutationResolver) RevokeAPIKey(ctx context.Context, id uuid.UUID) (uuid.UUID, error) {
	return id, r.Machines.Revoke(ctx, actorOf(ctx), id)
}

func (r queryResolver) ServerKeys(ctx context.Context, first *int, after *string) (*model.APIKeyConnection, error) {
	return paged(ctx, first, after, func(p page.Request) (*model.APIKeyConnection, error) { return r.Machines.ServerKeys(ctx, p) })
}

func (r organizationResolver) ServiceAccounts(ctx context.Context, o *ent.Organization, first *int, after *string) (*model.UserConnection, error) {
	return batchedPage(ctx, o, first, after, func(orgs []*ent.Organization, p page.Request) ([]*model.UserConnection, error) {
		return r.Machines.Accounts(ctx, orgs, p)
	})
}

func (r organizationResolver) APIKeys(ctx context.Context, o *ent.Organization, accountID *uuid.UUID, first *int, after *string) (*model.APIKeyConnection, error) {
	return batchedPage(ctx, o, first, after, func(orgs []*ent.Organization, p page.Request) ([]*model.APIKeyConnection, error) {
		return r.Machines.Keys(ctx, orgs, accountID, p)
	})
}

func (r apiKeyResolver) ServiceAccount(ctx context.Context, k *ent.APIKey) (*ent.User, error) {
	return related(ctx, k, func(k *ent.APIKey) uuid.UUID {
		if k.Edges.User.Kind == user.KindServerKey {
			return uuid.Nil
		}
		return k.UserID
	}, r.Directory.Users)
}

func (apiKeyResolver) Access(_ context.Context, k *ent.APIKey) (*model.ServerKeyAccess, error) {
	switch holder := k.Edges.User; {
	case holder.Kind != user.KindServerKey:
		return nil, nil
	case holder.IsSuperuser:
		return new(model.ServerKeyAccessAdmin), nil
	}
	return new(model.ServerKeyAccessCheck), nil
}
