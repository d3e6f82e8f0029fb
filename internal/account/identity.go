package account

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/identity"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

var errUnvouched = fault.Conflict("EMAIL_TAKEN",
	"That address already has an account, and this provider doesn't vouch that the address is yours. Log in the way you did before, or reset the password.")

// Arrival is a person whom a provider has just identified.
type Arrival struct {
	Provider, Subject string
	// Email and Name are as the provider gave them, and may be empty.
	Email, Name string
	// Vouched is set if the provider stands for the address being this person's.
	Vouched bool

	// InvitationToken and VerificationToken are what the person set out with, if anything.
	InvitationToken, VerificationToken string
	// Handover asks for a code that a front end can exchange. Challenge, if set, is the S256 hash of
	// the verifier that must come with that code.
	Handover  bool
	Challenge string
}

// Admission is the result of an Arrival.
type Admission struct {
	User *ent.User
	// Code is for ExchangeCode.
	Code string
}

// Arrive finds, links or creates the person's account. All of it happens or none, invitation included,
// except that a sign-up request is kept when the answer is SIGNUP_PENDING.
func (s *Service) Arrive(ctx context.Context, in Arrival) (*Admission, error) {
	var out Admission
	var request *ent.SignupRequest
	err := s.Store.Write(ctx, store.Actor{}, store.Named("identity "+in.Provider+" "+in.Subject), func(tx *store.Tx) (err error) {
		if out.User, request, err = s.identify(ctx, tx, in); err != nil || request != nil || !in.Handover {
			return err
		}
		tx.SkipAudit()
		out.Code, err = issueCode(ctx, tx, out.User.ID, in.Challenge)
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case request != nil:
		return nil, notAdmitted(request)
	}
	return &out, nil
}

func (s *Service) identify(ctx context.Context, tx *store.Tx, in Arrival) (*ent.User, *ent.SignupRequest, error) {
	a, unusable := applicantOf(in)
	u, err := linkedUser(ctx, tx, in)
	switch {
	case err != nil:
		return nil, nil, err
	case u != nil:
		u, err = s.welcome(ctx, tx, u, a, in)
		return u, nil, err
	case in.VerificationToken != "":
		return nil, nil, errOtherAccount
	case unusable != nil:
		return nil, nil, unusable
	}
	if err := tx.Lock(ctx, store.Account(a.email)); err != nil {
		return nil, nil, err
	}
	if u, err = userAt(ctx, tx.DB, a.email); err != nil {
		return nil, nil, err
	}
	if u == nil || !a.proven {
		return s.registerArrival(ctx, tx, a, in)
	}
	if u, err = adopt(ctx, tx, u, a); err == nil {
		u, err = s.welcome(ctx, tx, u, a, in)
	}
	return u, nil, err
}

// applicantOf also returns why the arrival can't have a new account, if so.
func applicantOf(in Arrival) (applicant, error) {
	a := applicant{provider: in.Provider, subject: in.Subject}
	var err error
	if a.name, err = input.Name("name", in.Name); err != nil {
		a.name = org.Nameless
	}
	if a.email, err = input.Email("email", in.Email); err != nil {
		return a, fault.Forbidden("NO_EMAIL", "The provider gave no usable email address. Add and verify one there, then try again.")
	}
	a.proven = in.Vouched
	return a, nil
}

// linkedUser returns the user that the arrival is linked to, under their lock, or nil.
func linkedUser(ctx context.Context, tx *store.Tx, in Arrival) (*ent.User, error) {
	query := tx.DB.Identity.Query().Where(identity.Provider(in.Provider), identity.Subject(in.Subject))
	u, err := query.Clone().QueryUser().Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	if err := tx.Lock(ctx, store.Account(*u.Email)); err != nil {
		return nil, err
	}
	// The address's owner may have revoked the link while we waited.
	if u, err = query.QueryUser().Where(user.ID(u.ID)).Only(ctx); err != nil {
		return nil, orRefusal(err, errUnvouched)
	}
	return u, nil
}

func (s *Service) registerArrival(ctx context.Context, tx *store.Tx, a applicant, in Arrival) (*ent.User, *ent.SignupRequest, error) {
	if _, err := s.attempt(ctx, s.Limits.signUps, a.email); err != nil {
		return nil, nil, err
	}
	u, request, err := s.register(ctx, tx, a, in.InvitationToken)
	if fault.As(err) == errEmailTaken {
		err = errUnvouched
	}
	return u, request, err
}

// adopt links a provider that vouches for the address to the account that has it.
func adopt(ctx context.Context, tx *store.Tx, u *ent.User, a applicant) (*ent.User, error) {
	if u.Disabled {
		return nil, errDisabled
	}
	tx.Actor = store.As(u.ID)
	if !u.EmailVerified {
		return enrol(ctx, tx, a)
	}
	return u, link(ctx, tx, u, a)
}

var errOtherAccount = fault.Forbidden("WRONG_ACCOUNT", "The confirmation link is for another account. Choose the one that you signed up with.")

// welcome lets a linked user in, and uses whatever they brought.
func (s *Service) welcome(ctx context.Context, tx *store.Tx, u *ent.User, a applicant, in Arrival) (_ *ent.User, err error) {
	if u.Disabled {
		return nil, errDisabled
	}
	tx.Actor = store.As(u.ID)
	proven := a.proven && a.email == *u.Email
	if in.VerificationToken != "" {
		holder, err := verificationTicket.holder(ctx, tx.DB, in.VerificationToken, tx.Now)
		if err != nil {
			return nil, err
		}
		if proven = holder.ID == u.ID; !proven {
			return nil, errOtherAccount
		}
	}
	if proven {
		if u, err = proof.Address(ctx, tx, u, proof.Registrant); err != nil {
			return nil, err
		}
	}
	if in.InvitationToken != "" {
		err = s.Invites.AcceptWithin(ctx, tx, in.InvitationToken)
	}
	return u, err
}

// Providers names the providers that the user can sign in through.
func (s *Service) Providers(ctx context.Context, u *ent.User) ([]string, error) {
	names, err := s.Store.DB.Identity.Query().Where(identity.UserID(u.ID)).Unique(true).Order(identity.ByProvider()).Select(identity.FieldProvider).Strings(ctx)
	if err != nil {
		return nil, fmt.Errorf("list providers: %w", err)
	}
	return names, nil
}
