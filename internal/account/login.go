package account

import (
	"context"
	"errors"
	"fmt"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

var (
	errWrongPassword = fault.Unauthenticated("INVALID_CREDENTIALS", "The address or the password is wrong. Check both, or reset the password.")
	// errHashChanged means that a password was verified against a hash that has since been replaced.
	errHashChanged = errors.New("account: the password changed meanwhile")
)

// LogIn starts a session. An unknown address and a wrong password get the same answer.
func (s *Service) LogIn(ctx context.Context, email, plain string) (started *Session, err error) {
	if email, err = input.Email("email", email); err != nil {
		return nil, err
	}
	err = s.withPassword(ctx, email, plain, func(tx *store.Tx, u *ent.User) (err error) {
		started, err = s.startSession(ctx, tx, u, "password")
		return err
	})
	if err != nil {
		return nil, err
	}
	return started, nil
}

// withPassword runs fn as the person with this address and password, and upgrades an old hash.
func (s *Service) withPassword(ctx context.Context, email, plain string, fn func(*store.Tx, *ent.User) error) error {
	// The turn is taken first, so that guesses made at once are counted too.
	refund, err := s.attempt(ctx, s.Limits.passwords, email)
	if err != nil {
		return err
	}
	if err = s.tryPassword(ctx, email, plain, fn); errors.Is(err, errHashChanged) {
		// A second try tells a changed password from a hash that another log-in upgraded.
		err = s.tryPassword(ctx, email, plain, fn)
	}
	if errors.Is(err, errHashChanged) || errors.Is(err, errWrongPassword) {
		return errWrongPassword
	}
	refund()
	return err
}

func (s *Service) tryPassword(ctx context.Context, email, plain string, fn func(*store.Tx, *ent.User) error) error {
	known, err := userAt(ctx, s.Store.DB, email)
	if err != nil {
		return err
	}
	if known == nil {
		return s.refuseStranger(ctx, email, plain)
	}
	ok, upgrade, err := s.Passwords.Verify(ctx, known.PasswordHash, plain)
	if err != nil {
		return err
	}
	if !ok {
		return errWrongPassword
	}
	return s.writeAs(ctx, known, func(tx *store.Tx, u *ent.User) error {
		if u.PasswordHash != known.PasswordHash {
			return errHashChanged
		}
		if upgrade != "" {
			if err := setPassword(ctx, tx, u, upgrade); err != nil {
				return err
			}
		}
		return fn(tx, u)
	})
}

// refuseStranger takes as long as a wrong password does. Whoever knows the password of a sign-up
// request learns what became of it.
func (s *Service) refuseStranger(ctx context.Context, email, plain string) error {
	request, err := latestRequest(ctx, s.Store.DB, email)
	if err != nil {
		return err
	}
	var hash string
	if request != nil {
		hash = request.PasswordHash
	}
	ok, _, err := s.Passwords.Verify(ctx, hash, plain)
	switch {
	case err != nil:
		return err
	case ok:
		return notAdmitted(request)
	}
	return errWrongPassword
}

// ChangePassword replaces the caller's password, and ends their other sessions.
func (s *Service) ChangePassword(ctx context.Context, caller Caller, current, next string) error {
	known, err := s.person(ctx, caller.UserID)
	if err != nil {
		return err
	}
	if known.PasswordHash == "" {
		return fault.BadInput("current", "This account has no password yet. Set one with requestPasswordReset.")
	}
	hash, err := s.Passwords.Hash(ctx, "new", next)
	if err != nil {
		return err
	}
	err = s.withPassword(ctx, *known.Email, current, func(tx *store.Tx, u *ent.User) error {
		if err := checkLive(ctx, tx, caller.SessionID); err != nil {
			return err
		}
		if err := setPassword(ctx, tx, u, hash); err != nil {
			return err
		}
		tx.Record(audit.Event{Action: "password_changed", TargetID: u.ID})
		return proof.SignOut(ctx, tx, u.ID, caller.SessionID)
	})
	if errors.Is(err, errWrongPassword) {
		// UNAUTHENTICATED would make a client drop a session that is fine.
		return fault.BadInput("current", "The current password is wrong. Type it again, or reset it.")
	}
	return err
}

func setPassword(ctx context.Context, tx *store.Tx, u *ent.User, hash string) error {
	if err := tx.DB.User.UpdateOneID(u.ID).SetPasswordHash(hash).Exec(ctx); err != nil {
		return fmt.Errorf("set password: %w", err)
	}
	return nil
}
