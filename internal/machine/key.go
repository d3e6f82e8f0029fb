package machine

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/apikey"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

var serverKeysLock = store.Named("server keys")

// NewKey describes a key to create. A zero ExpiresAt means no end.
type NewKey struct {
	Name      string
	ExpiresAt time.Time
}

// Issued is a key just created. Only its hash is stored, so Secret can't be had again.
type Issued struct {
	APIKey *ent.APIKey
	Secret string
}

// CreateKey needs api_key:manage. The caller gets the key, so they must also hold all that the
// service account does, and for as long as the key lasts.
func (s *Service) CreateKey(ctx context.Context, caller account.Caller, accountID uuid.UUID, in NewKey) (issued *Issued, err error) {
	err = s.onAccount(ctx, caller.Actor(), accountID, "service account", func(c *org.Change, holder *ent.User) error {
		if err := in.check(ctx, c.Tx, caller); err != nil {
			return err
		}
		if err := judge(ctx, c, accountID, in.ExpiresAt); err != nil {
			return err
		}
		if issued, err = issue(ctx, c.Tx, holder, in); err == nil {
			c.Record(keyEvent("api_key_created", issued.APIKey))
		}
		return err
	})
	return issued, err
}

// CreateServerKey takes a superuser. An admin key is a superuser itself; any other may only ask.
func (s *Service) CreateServerKey(ctx context.Context, caller account.Caller, admin bool, in NewKey) (issued *Issued, err error) {
	err = s.Orgs.Store.Write(ctx, caller.Actor(), serverKeysLock, func(tx *store.Tx) error {
		if err := org.CheckSuperuser(ctx, tx); err != nil {
			return err
		}
		if err := in.check(ctx, tx, caller); err != nil {
			return err
		}
		holder, err := tx.DB.User.Create().SetKind(user.KindServerKey).SetIsSuperuser(admin).SetName(in.Name).SetNameKey(input.Key(in.Name)).Save(ctx)
		if err != nil {
			return fmt.Errorf("create server key: %w", err)
		}
		if issued, err = issue(ctx, tx, holder, in); err == nil {
			tx.Record(keyEvent("server_key_created", issued.APIKey))
		}
		return err
	})
	return issued, err
}

// check tidies the key's terms, and keeps a key from making one that outlasts it.
func (in *NewKey) check(ctx context.Context, tx *store.Tx, caller account.Caller) (err error) {
	if in.Name, err = input.Name("name", in.Name); err != nil {
		return err
	}
	if in.ExpiresAt = store.Normal(in.ExpiresAt); !in.ExpiresAt.IsZero() && !tx.Now.Before(in.ExpiresAt) {
		return fault.BadInput("expiresAt", "The end time has already passed. Choose a later one.")
	}
	if caller.KeyID == uuid.Nil {
		return nil
	}
	own, err := tx.DB.APIKey.Query().Where(apikey.ID(caller.KeyID), apikey.RevokedAtIsNil()).Only(ctx)
	if ent.IsNotFound(err) {
		return fault.Unauthenticated("KEY_INVALID", "The API key was revoked. Create a new one.")
	}
	if err != nil || own.ExpiresAt == nil {
		return err
	}
	return checkEnds(in.ExpiresAt, *own.ExpiresAt, "the key that you are using")
}

// checkEnds refuses an end that is later than the limit. The zero time is no end.
func checkEnds(end, limit time.Time, what string) error {
	if !outlasts(end, limit) {
		return nil
	}
	return fault.Forbidden("ESCALATION", "A new key can't outlast %s. Set expiresAt to %s or earlier.", what, limit.UTC().Format(time.RFC3339))
}

func outlasts(end, limit time.Time) bool {
	return (&access.Membership{ExpiresAt: end}).Outlasts(&access.Membership{ExpiresAt: limit})
}

// judge treats the service account's memberships, until the key's end, as if the actor gave them to
// themselves.
func judge(ctx context.Context, c *org.Change, accountID uuid.UUID, end time.Time) error {
	if own := c.View.Subject.On(c.View.Shape.Root.ID); own != nil && !c.View.Subject.Superuser {
		if err := checkEnds(end, own.ExpiresAt, "your own membership"); err != nil {
			return err
		}
	}
	held, err := c.Memberships(ctx, accountID)
	if err != nil {
		return err
	}
	for _, row := range held {
		m := authz.MembershipOf(row)
		if outlasts(m.ExpiresAt, end) {
			m.ExpiresAt = end
		}
		if err := org.Judge(c.View, c.Actor.ID, &m); err != nil {
			return err
		}
	}
	return nil
}

func issue(ctx context.Context, tx *store.Tx, holder *ent.User, in NewKey) (*Issued, error) {
	key := token.NewAPIKey()
	create := tx.DB.APIKey.Create().SetID(key.ID).SetUserID(holder.ID).SetName(in.Name).SetPrefix(key.Prefix).SetHash(key.Hash).SetCreatedAt(tx.Now)
	if !in.ExpiresAt.IsZero() {
		create.SetExpiresAt(in.ExpiresAt)
	}
	row, err := create.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create key: %w", err)
	}
	row.Edges.User = holder
	return &Issued{APIKey: row, Secret: key.Secret}, nil
}

// keyEvent takes a key with its user.
func keyEvent(action string, k *ent.APIKey) audit.Event {
	details := audit.Fields{"name": k.Name, "prefix": k.Prefix, "userId": k.UserID, "expiresAt": k.ExpiresAt}
	if holder := k.Edges.User; holder.Kind == user.KindServerKey {
		details["admin"] = holder.IsSuperuser
	}
	return audit.Event{Action: action, TargetID: k.ID, Details: details}
}
