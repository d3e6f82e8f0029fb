package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

var errSignupClosed = fault.Forbidden("SIGNUP_CLOSED", "Sign-up is by invitation only. Ask a member of your organization to invite you.")

// SignUpInput describes a person who signs up with a password. InvitationToken is optional.
type SignUpInput struct{ Email, Name, Password, InvitationToken string }

// SignUpResult has a Session or, if a superuser must approve, a RequestID.
type SignUpResult struct {
	Session   *Session
	RequestID *uuid.UUID
}

// SignUp creates an account and signs it in, as far as the Mode allows. With an invitation it also
// accepts that, and creates nothing if it can't.
func (s *Service) SignUp(ctx context.Context, in SignUpInput) (*SignUpResult, error) {
	email, err := input.Email("email", in.Email)
	if err != nil {
		return nil, err
	}
	refund, err := s.attempt(ctx, s.Limits.signUps, email)
	if err != nil {
		return nil, err
	}
	a, err := s.applicant(ctx, NewUser{Email: in.Email, Name: in.Name, Password: &in.Password})
	if err != nil {
		refund()
		return nil, err
	}
	var result SignUpResult
	err = s.Store.Write(ctx, store.Actor{}, store.Account(a.email), func(tx *store.Tx) error {
		u, request, err := s.register(ctx, tx, a, in.InvitationToken)
		switch {
		case err != nil:
		case request != nil:
			result.RequestID = &request.ID
		default:
			result.Session, err = s.startSession(ctx, tx, u, "password")
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return &result, nil
}

// register returns the applicant's account, now the transaction's actor, or their request for one.
func (s *Service) register(ctx context.Context, tx *store.Tx, a applicant, invitationToken string) (*ent.User, *ent.SignupRequest, error) {
	switch {
	case invitationToken != "":
		mailed, err := checkInvitation(ctx, tx, a.email, invitationToken)
		if err != nil {
			return nil, nil, err
		}
		a.proven = a.proven || mailed
	case s.Mode == ModeInvite:
		return nil, nil, errSignupClosed
	case s.Mode == ModeApproval:
		request, err := fileRequest(ctx, tx, a)
		return nil, request, err
	}
	u, err := enrol(ctx, tx, a)
	if err != nil {
		return nil, nil, err
	}
	tx.Actor = store.As(u.ID)
	if invitationToken != "" {
		if err := s.Invites.AcceptWithin(ctx, tx, invitationToken); err != nil {
			return nil, nil, err
		}
	}
	return u, nil, s.askForProof(ctx, tx, u)
}

// checkInvitation refuses a token that is not for this address, and reports whether it proves the
// address: only one that was mailed, and is still open, does. Accepting it checks the rest.
func checkInvitation(ctx context.Context, tx *store.Tx, email, token string) (proves bool, err error) {
	inv, err := tx.DB.Invitation.Query().Where(invitation.TokenHash(secret.Hash(token))).Only(ctx)
	if err != nil {
		return false, org.Found(err, "invitation")
	}
	if inv.Email != email {
		return false, fault.Forbidden("WRONG_ACCOUNT", "The invitation is for another address. Sign up with the one that was invited.")
	}
	if inv.State == invitation.StateAccepted {
		return false, errEmailTaken
	}
	return inv.Delivery == invitation.DeliveryEmail && invite.StatusOf(inv, tx.Now) == invite.Pending, nil
}
