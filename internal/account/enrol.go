package account

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/identity"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/signuprequest"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/store"
)

// NewUser describes a person. With no Password, they sign in through a provider or a password reset.
type NewUser struct {
	Email, Name string
	Password    *string
}

// applicant is a person about to get an account, with checked details and one credential or none.
type applicant struct {
	email, name       string
	passwordHash      string
	provider, subject string
	// proven is set if the address is known to be theirs.
	proven bool
}

func (s *Service) applicant(ctx context.Context, in NewUser) (a applicant, err error) {
	if a.email, err = input.Email("email", in.Email); err != nil {
		return a, err
	}
	if a.name, err = input.Name("name", in.Name); err != nil {
		return a, err
	}
	if in.Password != nil {
		a.passwordHash, err = s.Passwords.Hash(ctx, "password", *in.Password)
	}
	return a, err
}

// enrol gives the applicant the account at their address: a new one, or one that they may claim.
func enrol(ctx context.Context, tx *store.Tx, a applicant) (*ent.User, error) {
	u, err := userAt(ctx, tx.DB, a.email)
	if err != nil {
		return nil, err
	}
	if u == nil {
		u, err = insertUser(ctx, tx, a)
	} else {
		u, err = claim(ctx, tx, u, a)
	}
	if err != nil {
		return nil, err
	}
	// A request that still waits for this address has been overtaken.
	_, err = tx.DB.SignupRequest.Delete().Where(signuprequest.Email(a.email), signuprequest.StateEQ(signuprequest.StatePending)).Exec(ctx)
	if err != nil {
		return nil, fmt.Errorf("drop sign-up requests: %w", err)
	}
	return u, link(ctx, tx, u, a)
}

func insertUser(ctx context.Context, tx *store.Tx, a applicant) (*ent.User, error) {
	u, err := tx.DB.User.Create().SetEmail(a.email).SetEmailVerified(a.proven).
		SetName(a.name).SetNameKey(input.Key(a.name)).SetPasswordHash(a.passwordHash).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create user: %w", err)
	}
	tx.Record(audit.Event{Action: "user_created", TargetID: u.ID, Personal: audit.Fields{"email": a.email}})
	return u, nil
}

func claim(ctx context.Context, tx *store.Tx, u *ent.User, a applicant) (*ent.User, error) {
	err := checkClaim(ctx, tx, u, a)
	if err == nil && a.proven {
		u, err = proof.Address(ctx, tx, u, proof.Anyone)
	}
	if err != nil {
		return nil, err
	}
	// An imported person's colleagues see this name, so a stranger doesn't get to choose it.
	if a.name == org.Nameless || !a.proven && u.Name != org.Nameless {
		a.name = u.Name
	}
	u, err = tx.DB.User.UpdateOneID(u.ID).SetName(a.name).SetNameKey(input.Key(a.name)).SetPasswordHash(a.passwordHash).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("claim user: %w", err)
	}
	tx.Record(audit.Event{Action: "user_claimed", TargetID: u.ID})
	return u, nil
}

// checkClaim lets proof of the address win any unverified account. Without proof, only an account
// that nobody can sign in to, and that has no access yet, may be had: one made for an address.
func checkClaim(ctx context.Context, tx *store.Tx, u *ent.User, a applicant) error {
	switch {
	case u.EmailVerified || u.Disabled || u.IsSuperuser:
		return errEmailTaken
	case a.proven:
		return nil
	case u.PasswordHash != "":
		return errEmailTaken
	}
	inUse, err := tx.DB.Identity.Query().Where(identity.UserID(u.ID)).Exist(ctx)
	if err == nil && !inUse {
		inUse, err = tx.DB.Membership.Query().Where(membership.UserID(u.ID), membership.AwaitsProof(false)).Exist(ctx)
	}
	if err != nil {
		return fmt.Errorf("inspect user: %w", err)
	}
	if inUse {
		return errEmailTaken
	}
	return nil
}

// link lets the applicant's account at a provider, if they came from one, sign in as the user.
func link(ctx context.Context, tx *store.Tx, u *ent.User, a applicant) error {
	if a.provider == "" {
		return nil
	}
	err := tx.DB.Identity.Create().SetUserID(u.ID).SetProvider(a.provider).SetSubject(a.subject).Exec(ctx)
	if ent.IsConstraintError(err) {
		return fault.Conflict("EMAIL_TAKEN", "This person's %s account already signs in here, under another address. They need no second one.", a.provider)
	}
	if err != nil {
		return fmt.Errorf("link provider: %w", err)
	}
	tx.Record(audit.Event{Action: "provider_linked", TargetID: u.ID, Details: audit.Fields{"provider": a.provider}})
	return nil
}
