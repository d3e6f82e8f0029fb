// Package account signs people up and in, and says who is behind a request.
//
// Every change to a person's credentials happens under store.Account's lock. Passwords are hashed
// before the transaction begins, so what was verified is compared again once the lock is held.
package account

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/outbox"
	"github.com/rolecall-server/rolecall/internal/password"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

// Mode says who may sign up. An invitation lets its holder in under every mode.
type Mode string

// The modes. The empty Mode is ModeOpen.
const (
	ModeOpen     Mode = "open"
	ModeInvite   Mode = "invite"
	ModeApproval Mode = "approval"
)

// Service changes accounts and their credentials.
type Service struct {
	Store     *store.Store
	Checker   *authz.Checker
	Invites   *invite.Service
	Passwords *password.Hasher
	Tokens    *token.Signer
	Mode      Mode
	Limits    Limits
	// Outbox may be nil where no mail is to be sent, as on the command line.
	Outbox *outbox.Outbox
	// LinkBase is the URL, with no final slash, that mailed links start with.
	LinkBase string
	// OnKeyUse, if set, hears of each request made with an API key. It must not block.
	OnKeyUse func(keyID uuid.UUID)
}

var (
	errDisabled   = fault.Unauthenticated("ACCOUNT_DISABLED", "This account is disabled. Ask the server's administrator to enable it.")
	errPeopleOnly = fault.Forbidden("PEOPLE_ONLY", "Only a person can do this, not an API key. Log in first.")
	errEmailTaken = fault.Conflict("EMAIL_TAKEN", "That address already has an account. Log in, or reset its password.")
)

// userAt returns the account with this normalized address, or nil.
func userAt(ctx context.Context, db *ent.Client, email string) (*ent.User, error) {
	u, err := db.User.Query().Where(user.Email(email)).Only(ctx)
	if ent.MaskNotFound(err) != nil {
		return nil, fmt.Errorf("find user: %w", err)
	}
	return u, nil
}

// person returns the user, who must be a person and so has an address.
func (s *Service) person(ctx context.Context, id uuid.UUID) (*ent.User, error) {
	u, err := s.Store.DB.User.Get(ctx, id)
	if err != nil {
		return nil, org.Found(err, "user")
	}
	if u.Email == nil {
		return nil, errPeopleOnly
	}
	return u, nil
}

// writeAs runs fn as a person, under their account's lock, with their row as it is by then.
func (s *Service) writeAs(ctx context.Context, known *ent.User, fn func(*store.Tx, *ent.User) error) error {
	return s.Store.Write(ctx, store.As(known.ID), store.Account(*known.Email), func(tx *store.Tx) error {
		u, err := tx.DB.User.Get(ctx, known.ID)
		if err != nil {
			return org.Found(err, "user")
		}
		if u.Disabled {
			return errDisabled
		}
		return fn(tx, u)
	})
}

// writeOwn is writeAs for a signed-in caller, whose session must have lasted until the lock was granted.
func (s *Service) writeOwn(ctx context.Context, caller Caller, fn func(*store.Tx, *ent.User) error) error {
	known, err := s.person(ctx, caller.UserID)
	if err != nil {
		return err
	}
	return s.writeAs(ctx, known, func(tx *store.Tx, u *ent.User) error {
		if err := checkLive(ctx, tx, caller.SessionID); err != nil {
			return err
		}
		return fn(tx, u)
	})
}
