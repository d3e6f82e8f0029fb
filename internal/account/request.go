package account

import (
	"context"
	"fmt"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/signuprequest"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/store"
)

// fileRequest records a sign-up for a superuser to decide. An address has one pending request, which
// only proof of the address displaces. The new one has a new id, so an approval never lands on a
// request that the superuser didn't see.
func fileRequest(ctx context.Context, tx *store.Tx, a applicant) (*ent.SignupRequest, error) {
	u, err := userAt(ctx, tx.DB, a.email)
	if err != nil {
		return nil, err
	}
	if u != nil {
		return nil, errEmailTaken
	}
	earlier, err := latestRequest(ctx, tx.DB, a.email)
	if err != nil {
		return nil, err
	}
	// Through a provider, signing up and logging in are one step, so coming back files nothing new.
	if earlier != nil && a.provider != "" && earlier.Provider == a.provider && earlier.Subject == a.subject {
		return earlier, nil
	}
	if earlier != nil && earlier.State == signuprequest.StatePending {
		if !a.proven || earlier.EmailVerified {
			return nil, fault.Conflict("EMAIL_TAKEN", "A sign-up for that address is already waiting for approval. A mail will tell you the decision.")
		}
		if err := tx.DB.SignupRequest.DeleteOneID(earlier.ID).Exec(ctx); err != nil {
			return nil, fmt.Errorf("drop sign-up request: %w", err)
		}
	}
	request, err := tx.DB.SignupRequest.Create().SetEmail(a.email).SetEmailVerified(a.proven).SetName(a.name).
		SetPasswordHash(a.passwordHash).SetProvider(a.provider).SetSubject(a.subject).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("file sign-up request: %w", err)
	}
	tx.Record(audit.Event{Action: "signup_requested", TargetID: request.ID, Personal: audit.Fields{"email": a.email}})
	return request, nil
}

// latestRequest returns the newest request for the address, or nil.
func latestRequest(ctx context.Context, db *ent.Client, email string) (*ent.SignupRequest, error) {
	request, err := db.SignupRequest.Query().Where(signuprequest.Email(email)).Order(signuprequest.ByID(sql.OrderDesc())).First(ctx)
	if ent.MaskNotFound(err) != nil {
		return nil, fmt.Errorf("find sign-up request: %w", err)
	}
	return request, nil
}

// notAdmitted tells an applicant why they can't log in.
func notAdmitted(request *ent.SignupRequest) error {
	if request.State == signuprequest.StateRejected {
		return fault.Unauthenticated("SIGNUP_REJECTED", "Your sign-up was rejected. The reason was mailed to you.")
	}
	return fault.Unauthenticated("SIGNUP_PENDING", "Your sign-up is waiting for approval. A mail will tell you the decision.")
}

// SignupRequests lists the requests in any of these states, oldest first. It is for superusers.
func (s *Service) SignupRequests(ctx context.Context, states []signuprequest.State, r page.Request) (*page.Connection[ent.SignupRequest], error) {
	return page.Query[ent.SignupRequest]{
		Table:  signuprequest.Table,
		Order:  page.ByID(func(row *ent.SignupRequest) uuid.UUID { return row.ID }),
		Scopes: []page.Where{signuprequest.StateIn(states...)},
		Load: func(where page.Where) ([]*ent.SignupRequest, error) {
			return s.Store.DB.SignupRequest.Query().Where(where).All(ctx)
		},
	}.One(s.Store, r)
}
