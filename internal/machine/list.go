package machine

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/apikey"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Accounts lists each organization's service accounts. The caller has checked api_key:view.
func (s *Service) Accounts(ctx context.Context, orgs []*ent.Organization, r page.Request) ([]*page.Connection[ent.User], error) {
	st := s.Orgs.Store
	return page.Query[ent.User]{
		Table:  user.Table,
		Order:  page.ByID(func(u *ent.User) uuid.UUID { return u.ID }),
		Scopes: directory.Map(orgs, func(o *ent.Organization) page.Where { return user.OrganizationID(o.ID) }),
		Load:   func(where page.Where) ([]*ent.User, error) { return st.DB.User.Query().Where(where).All(ctx) },
		In:     func(u *ent.User, i int) bool { return belongs(u, orgs[i]) },
	}.Run(st, r)
}

// Keys lists the keys of each organization's service accounts, or of one. The caller has checked api_key:view.
func (s *Service) Keys(ctx context.Context, orgs []*ent.Organization, accountID *uuid.UUID, r page.Request) ([]*page.Connection[ent.APIKey], error) {
	q := s.keysOf(ctx, directory.Map(orgs, func(o *ent.Organization) predicate.User {
		if accountID != nil {
			return user.And(user.OrganizationID(o.ID), user.ID(*accountID))
		}
		return user.OrganizationID(o.ID)
	})...)
	q.In = func(k *ent.APIKey, i int) bool { return belongs(k.Edges.User, orgs[i]) }
	return q.Run(s.Orgs.Store, r)
}

// ServerKeys lists the server keys. The caller has checked for a superuser.
func (s *Service) ServerKeys(ctx context.Context, r page.Request) (*page.Connection[ent.APIKey], error) {
	return s.keysOf(ctx, user.KindEQ(user.KindServerKey)).One(s.Orgs.Store, r)
}

// keysOf describes one list for each set of users: their keys that are not revoked, with the user.
func (s *Service) keysOf(ctx context.Context, holders ...predicate.User) page.Query[ent.APIKey] {
	return page.Query[ent.APIKey]{
		Table: apikey.Table,
		Order: page.ByID(func(k *ent.APIKey) uuid.UUID { return k.ID }),
		Scopes: directory.Map(holders, func(who predicate.User) page.Where {
			return apikey.And(apikey.RevokedAtIsNil(), apikey.HasUserWith(who))
		}),
		Load: func(where page.Where) ([]*ent.APIKey, error) {
			return s.Orgs.Store.DB.APIKey.Query().Where(where).WithUser().All(ctx)
		},
	}
}

// belongs is false for an account that was deleted while its keys were being listed.
func belongs(u *ent.User, o *ent.Organization) bool {
	return u.OrganizationID != nil && *u.OrganizationID == o.ID
}
