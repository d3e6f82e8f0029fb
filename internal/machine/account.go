// Package machine lets programs in: an organization's service accounts with their API keys, and the
// server keys of the operator's own backend. Package account checks a key when it is used.
package machine

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/apikey"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

const manage = "api_key:manage"

// Service changes service accounts and keys.
type Service struct{ Orgs *org.Service }

// CreateAccount needs api_key:manage. The account has no access until it is given a membership.
func (s *Service) CreateAccount(ctx context.Context, actor store.Actor, orgID uuid.UUID, name string) (u *ent.User, err error) {
	if name, err = input.Name("name", name); err != nil {
		return nil, err
	}
	err = s.Orgs.OnRoot(ctx, actor, orgID, manage, "organization", func(c *org.Change) error {
		u, err = c.DB.User.Create().SetKind(user.KindServiceAccount).SetOrganizationID(orgID).SetName(name).SetNameKey(input.Key(name)).Save(ctx)
		if err != nil {
			return fmt.Errorf("create service account: %w", err)
		}
		c.Record(audit.Event{Action: "service_account_created", TargetID: u.ID, Details: audit.Fields{"after": audit.Fields{"name": name}}})
		return nil
	})
	return u, err
}

// DeleteAccount needs api_key:manage, and all that the account holds. It revokes the account's keys
// and removes its memberships. The user stays, disabled, so that the log can still name it.
func (s *Service) DeleteAccount(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	return s.onAccount(ctx, actor, id, "service account", func(c *org.Change, u *ent.User) error {
		if err := c.Expel(ctx, id); err != nil {
			return err
		}
		keyIDs, err := c.DB.APIKey.Query().Where(apikey.UserID(id), apikey.RevokedAtIsNil()).IDs(ctx)
		if err == nil {
			err = c.DB.APIKey.Update().Where(apikey.UserID(id), apikey.RevokedAtIsNil()).SetRevokedAt(c.Now).Exec(ctx)
		}
		if err == nil {
			err = c.DB.User.UpdateOneID(id).SetDisabled(true).ClearOrganizationID().Exec(ctx)
		}
		if err != nil {
			return fmt.Errorf("delete service account: %w", err)
		}
		c.Touch(store.KindAPIKey, keyIDs...)
		c.Touch(store.KindUser, id)
		c.Record(audit.Event{Action: "service_account_deleted", TargetID: id, Details: audit.Fields{"before": audit.Fields{"name": u.Name}}})
		return nil
	})
}

// onAccount runs fn as one change to a service account's organization, if the actor holds api_key:manage.
func (s *Service) onAccount(ctx context.Context, actor store.Actor, id uuid.UUID, thing string, fn func(*org.Change, *ent.User) error) error {
	find := func(db *ent.Client) (*ent.User, error) {
		u, err := db.User.Query().Where(user.ID(id), user.KindEQ(user.KindServiceAccount), user.OrganizationIDNotNil()).Only(ctx)
		return u, org.Found(err, thing)
	}
	found, err := find(s.Orgs.Store.DB)
	if err != nil {
		return err
	}
	return s.Orgs.OnRoot(ctx, actor, *found.OrganizationID, manage, thing, func(c *org.Change) error {
		// It may have been deleted while we waited for the lock.
		u, err := find(c.DB)
		if err != nil {
			return err
		}
		return fn(c, u)
	})
}
