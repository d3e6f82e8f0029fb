package account

import (
	"context"
	"errors"
	"time"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/outbox"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

// VerifyPath and ResetPath, each followed by a token, are where mailed links lead under LinkBase.
const (
	VerifyPath = "/verify/"
	ResetPath  = "/reset/"
)

var (
	verificationTicket = ticketKind{proof.VerificationPurpose, 48 * time.Hour,
		fault.New(fault.CodeNotFound, "This confirmation link is unknown or has expired. Log in and ask for a new one.")}

	errNotRegistrant = fault.Unauthenticated("REGISTRANT_REQUIRED",
		"To confirm the address, be signed in to its account or give its password. If someone else made the account, reset the password to take it over.")
)

// VerifyEmail confirms an address with the token from its mail. The caller must be signed in to that
// account or give its password: otherwise one careless click would vouch for an account that a
// stranger registered. Confirming twice changes nothing.
func (s *Service) VerifyEmail(ctx context.Context, caller Caller, token string, plain *string) error {
	known, err := s.AwaitingVerification(ctx, token)
	if err != nil || known.EmailVerified {
		return err
	}
	confirm := func(tx *store.Tx, u *ent.User) error {
		_, err := proof.Address(ctx, tx, u, proof.Registrant)
		return err
	}
	switch {
	case caller.UserID == known.ID:
		return s.writeOwn(ctx, caller, confirm)
	case plain == nil:
		return errNotRegistrant
	}
	if err = s.withPassword(ctx, *known.Email, *plain, confirm); errors.Is(err, errWrongPassword) {
		return fault.BadInput("password", "That is not the account's password. Type it again, or reset it.")
	}
	return err
}

// AwaitingVerification returns the user that a verification token is for. It changes nothing.
func (s *Service) AwaitingVerification(ctx context.Context, token string) (*ent.User, error) {
	return verificationTicket.holder(ctx, s.Store.DB, token, s.Store.Now())
}

// ResendVerification mails the caller a new link, and reports false if the address is already verified.
func (s *Service) ResendVerification(ctx context.Context, caller Caller) (sent bool, err error) {
	err = s.writeOwn(ctx, caller, func(tx *store.Tx, u *ent.User) error {
		if sent = !u.EmailVerified; !sent {
			return nil
		}
		if _, err := s.attempt(ctx, s.Limits.mails, *u.Email); err != nil {
			return err
		}
		tx.SkipAudit()
		return s.askForProof(ctx, tx, u)
	})
	return sent, err
}

// askForProof mails a verification link, unless the address is verified.
func (s *Service) askForProof(ctx context.Context, tx *store.Tx, u *ent.User) error {
	if u.EmailVerified {
		return nil
	}
	token, err := verificationTicket.issue(ctx, tx, &u.ID)
	if err != nil {
		return err
	}
	return s.mail(ctx, tx, *u.Email, mail.Verification{URL: s.LinkBase + VerifyPath + token, ExpiresAt: tx.Now.Add(verificationTicket.ttl)})
}

func (s *Service) mail(ctx context.Context, tx *store.Tx, to string, content mail.Content) error {
	if s.Outbox == nil {
		return nil
	}
	return s.Outbox.Queue(ctx, tx, outbox.Letter{To: to, Content: content})
}
