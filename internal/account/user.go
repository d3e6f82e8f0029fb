package account

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

// CreateUser makes an account whose address counts as verified. It takes a superuser.
// An account that someone can already sign in to is EMAIL_TAKEN, verified or not.
func (s *Service) CreateUser(ctx context.Context, actor store.Actor, in NewUser) (u *ent.User, err error) {
	a, err := s.applicant(ctx, in)
	if err != nil {
		return nil, err
	}
	err = s.Store.Write(ctx, actor, store.Account(a.email), func(tx *store.Tx) error {
		if err := org.CheckSuperuser(ctx, tx); err != nil {
			return err
		}
		existing, err := userAt(ctx, tx.DB, a.email)
		if err == nil && existing != nil {
			err = checkClaim(ctx, tx, existing, a)
		}
		if err != nil {
			return err
		}
		a.proven = true
		u, err = enrol(ctx, tx, a)
		return err
	})
	return u, err
}

// SetDisabled disables an account and ends its sessions, or enables it again. It takes a superuser,
// and keeps the last one.
func (s *Service) SetDisabled(ctx context.Context, actor store.Actor, userID uuid.UUID, disabled bool) (u *ent.User, err error) {
	err = s.Store.Write(ctx, actor, superusersLock, func(tx *store.Tx) error {
		if err := org.CheckSuperuser(ctx, tx); err != nil {
			return err
		}
		if u, err = tx.DB.User.Get(ctx, userID); err != nil || u.Disabled == disabled {
			return org.Found(err, "user")
		}
		if u.Email != nil {
			if err := tx.Lock(ctx, store.Account(*u.Email)); err != nil {
				return err
			}
		}
		if u, err = tx.DB.User.UpdateOneID(userID).SetDisabled(disabled).Save(ctx); err != nil {
			return fmt.Errorf("update user: %w", err)
		}
		tx.Touch(store.KindUser, userID)
		if !disabled {
			tx.Record(audit.Event{Action: "user_enabled", TargetID: userID})
			return nil
		}
		tx.Record(audit.Event{Action: "user_disabled", TargetID: userID})
		return shutOut(ctx, tx, u)
	})
	return u, err
}

func shutOut(ctx context.Context, tx *store.Tx, u *ent.User) error {
	if u.IsSuperuser && u.Kind == user.KindPerson {
		remains, err := hasSuperuser(ctx, tx.DB)
		if err != nil {
			return err
		}
		if !remains {
			return fault.Conflict("LAST_SUPERUSER", "The server must keep one enabled superuser. Appoint another with `rolecall superuser` first.")
		}
	}
	return proof.SignOut(ctx, tx, u.ID, uuid.Nil)
}

// SwitchTeam saves the team that requests default to. The actor needs any access there.
// It is a preference that gives no access, so it is not audited.
func (s *Service) SwitchTeam(ctx context.Context, actor store.Actor, teamID uuid.UUID) (u *ent.User, err error) {
	view, err := s.Checker.View(ctx, authz.Scope{UserID: actor.ID, TeamID: teamID})
	if err != nil {
		return nil, err
	}
	t := view.Team(teamID)
	if t == nil {
		return nil, fault.NotFound("team")
	}
	if !view.HasAccess(t) {
		return nil, fault.Forbidden("NO_ACCESS", "You have no role on that team. Ask an administrator to add you.")
	}
	err = s.Store.Write(ctx, actor, store.Named("preferences "+actor.ID.String()), func(tx *store.Tx) error {
		tx.SkipAudit()
		u, err = tx.DB.User.UpdateOneID(actor.ID).SetCurrentTeamID(teamID).Save(ctx)
		return org.Found(err, "user")
	})
	return u, err
}

// Rename changes the caller's own name.
func (s *Service) Rename(ctx context.Context, caller Caller, name string) (renamed *ent.User, err error) {
	if name, err = input.Name("name", name); err != nil {
		return nil, err
	}
	err = s.writeOwn(ctx, caller, func(tx *store.Tx, u *ent.User) error {
		if renamed = u; u.Name == name {
			return nil
		}
		tx.Record(audit.Event{Action: "user_renamed", TargetID: u.ID, Details: audit.Fields{
			"before": audit.Fields{"name": u.Name}, "after": audit.Fields{"name": name},
		}})
		renamed, err = tx.DB.User.UpdateOneID(u.ID).SetName(name).SetNameKey(input.Key(name)).Save(ctx)
		return org.Found(err, "user")
	})
	return renamed, err
}
