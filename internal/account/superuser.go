package account

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/ticket"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

const defaultSuperuserName = "Administrator"

var (
	superusersLock = store.Named("superusers")

	setUpTicket = ticketKind{"setup", 24 * time.Hour, fault.New(fault.CodeNotFound,
		"This set-up link was used or has expired. If the server has no superuser yet, restart it for a new link, or run `rolecall superuser`.")}
)

// HasSuperuser reports whether an enabled person is a superuser.
func (s *Service) HasSuperuser(ctx context.Context) (bool, error) {
	return hasSuperuser(ctx, s.Store.DB)
}

func hasSuperuser(ctx context.Context, db *ent.Client) (bool, error) {
	found, err := db.User.Query().Where(user.IsSuperuser(true), user.KindEQ(user.KindPerson), user.Disabled(false)).Exist(ctx)
	if err != nil {
		return false, fmt.Errorf("find a superuser: %w", err)
	}
	return found, nil
}

// MakeSuperuser creates a superuser for the operator, or promotes and enables the account at that
// address. Whoever registered it may be a stranger, so its earlier credentials stop working.
// An empty name keeps the account's own.
func (s *Service) MakeSuperuser(ctx context.Context, email, name, plain string) (u *ent.User, err error) {
	err = s.writeSuperuser(ctx, email, name, plain, func(tx *store.Tx, a applicant) error {
		u, err = promote(ctx, tx, a)
		return err
	})
	return u, err
}

// EnsureSuperuser is MakeSuperuser if the server has none. Otherwise it changes nothing.
func (s *Service) EnsureSuperuser(ctx context.Context, email, plain string) (created bool, err error) {
	if exists, err := s.HasSuperuser(ctx); err != nil || exists {
		return false, err
	}
	err = s.writeSuperuser(ctx, email, "", plain, func(tx *store.Tx, a applicant) error {
		if exists, err := hasSuperuser(ctx, tx.DB); err != nil || exists {
			return err
		}
		created = true
		_, err := promote(ctx, tx, a)
		return err
	})
	return created && err == nil, err
}

// NewSetUpToken returns a token for SetUp, or "" if the server has a superuser.
func (s *Service) NewSetUpToken(ctx context.Context) (token string, err error) {
	err = s.Store.Write(ctx, store.Operator, superusersLock, func(tx *store.Tx) error {
		if exists, err := hasSuperuser(ctx, tx.DB); err != nil || exists {
			return err
		}
		tx.SkipAudit()
		token, err = setUpTicket.issue(ctx, tx, nil)
		return err
	})
	return token, err
}

// CheckSetUpToken returns the refusal that SetUp would give the token, if any. It changes nothing.
func (s *Service) CheckSetUpToken(ctx context.Context, token string) error {
	_, err := setUpTicket.holder(ctx, s.Store.DB, token, s.Store.Now())
	return err
}

// SetUp makes the first superuser for whoever has a set-up token, and signs them in.
func (s *Service) SetUp(ctx context.Context, token, email, name, plain string) (started *Session, err error) {
	if err := s.CheckSetUpToken(ctx, token); err != nil {
		return nil, err
	}
	err = s.writeSuperuser(ctx, email, name, plain, func(tx *store.Tx, a applicant) error {
		if err := setUpTicket.use(ctx, tx, token); err != nil {
			return err
		}
		u, err := promote(ctx, tx, a)
		if err != nil {
			return err
		}
		started, err = s.startSession(ctx, tx, u, "setup")
		return err
	})
	return started, err
}

func (s *Service) writeSuperuser(ctx context.Context, email, name, plain string, fn func(*store.Tx, applicant) error) error {
	a, err := s.applicant(ctx, NewUser{Email: email, Name: cmp.Or(name, defaultSuperuserName), Password: &plain})
	if err != nil {
		return err
	}
	if a.proven = true; name == "" {
		a.name = ""
	}
	return s.Store.Write(ctx, store.Operator, superusersLock, func(tx *store.Tx) error {
		if err := tx.Lock(ctx, store.Account(a.email)); err != nil {
			return err
		}
		return fn(tx, a)
	})
}

// promote also voids every set-up link, since the server now has a superuser.
func promote(ctx context.Context, tx *store.Tx, a applicant) (*ent.User, error) {
	u, err := userAt(ctx, tx.DB, a.email)
	switch {
	case err != nil:
	case u == nil:
		a.name = cmp.Or(a.name, defaultSuperuserName)
		u, err = enrol(ctx, tx, a)
	default:
		a.name = cmp.Or(a.name, u.Name)
		err = proof.RevokeCredentials(ctx, tx, u.ID)
	}
	if err != nil {
		return nil, err
	}
	u, err = tx.DB.User.UpdateOneID(u.ID).SetIsSuperuser(true).SetDisabled(false).SetEmailVerified(true).
		SetName(a.name).SetNameKey(input.Key(a.name)).SetPasswordHash(a.passwordHash).Save(ctx)
	if err == nil {
		_, err = tx.DB.Ticket.Delete().Where(ticket.Purpose(setUpTicket.purpose)).Exec(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("make superuser: %w", err)
	}
	tx.Touch(store.KindUser, u.ID)
	tx.Record(audit.Event{Action: "superuser_appointed", TargetID: u.ID})
	return u, nil
}
