package account

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

// resetPace is the least time that a request for a reset takes. It hides the write that only a known
// address causes.
const resetPace = 100 * time.Millisecond

var resetTicket = ticketKind{"password_reset", time.Hour,
	fault.New(fault.CodeNotFound, "This reset link was used or has expired. Ask for a new one.")}

// RequestPasswordReset mails a link if the address has an enabled account. The answer is the same if not.
func (s *Service) RequestPasswordReset(ctx context.Context, email string) error {
	email, err := input.Email("email", email)
	if err != nil {
		return err
	}
	if _, err := s.attempt(ctx, s.Limits.mails, email); err != nil {
		return err
	}
	paced := time.After(resetPace)
	defer func() { <-paced }()
	return s.Store.Write(ctx, store.Actor{}, store.Account(email), func(tx *store.Tx) error {
		u, err := userAt(ctx, tx.DB, email)
		if err != nil || u == nil || u.Disabled {
			return err
		}
		token, err := resetTicket.issue(ctx, tx, &u.ID)
		if err != nil {
			return err
		}
		tx.Record(audit.Event{Action: "password_reset_requested", TargetID: u.ID})
		return s.mail(ctx, tx, email, mail.PasswordReset{URL: s.LinkBase + ResetPath + token, ExpiresAt: tx.Now.Add(resetTicket.ttl)})
	})
}

// AwaitingReset returns the user that a reset token is for. It changes nothing.
func (s *Service) AwaitingReset(ctx context.Context, token string) (*ent.User, error) {
	return resetTicket.holder(ctx, s.Store.DB, token, s.Store.Now())
}

// ResetPassword sets the password with the token from a reset mail, which also proves the address.
// It ends every session. A refused password leaves the token usable.
func (s *Service) ResetPassword(ctx context.Context, token, plain string) error {
	known, err := s.AwaitingReset(ctx, token)
	if err != nil {
		return err
	}
	hash, err := s.Passwords.Hash(ctx, "password", plain)
	if err != nil {
		return err
	}
	return s.writeAs(ctx, known, func(tx *store.Tx, u *ent.User) error {
		if err := resetTicket.use(ctx, tx, token); err != nil {
			return err
		}
		if _, err := proof.Address(ctx, tx, u, proof.Anyone); err != nil {
			return err
		}
		if err := setPassword(ctx, tx, u, hash); err != nil {
			return err
		}
		tx.Record(audit.Event{Action: "password_reset", TargetID: u.ID})
		return proof.SignOut(ctx, tx, u.ID, uuid.Nil)
	})
}
