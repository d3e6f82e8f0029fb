// Package proof decides what happens to an account when someone shows that they read its mail.
//
// Anyone can register any address. So an unverified account's credentials may be a stranger's, and
// they survive a proof only if the person who gives it also holds one of them.
package proof

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/identity"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/ent/ticket"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Prover says what else is known about the person who proved an address.
type Prover int

const (
	// Anyone has shown only that they read the mail.
	Anyone Prover = iota
	// Registrant is also signed in to the account, or gave its password.
	Registrant
)

// Address marks the user's address as verified, which brings the memberships that awaited proof to
// life. Unless the prover is the Registrant, the earlier password, sessions and linked providers stop
// working. A verified user is returned unchanged. The caller read u under the account's lock.
func Address(ctx context.Context, tx *store.Tx, u *ent.User, by Prover) (*ent.User, error) {
	if u.EmailVerified {
		return u, nil
	}
	if by != Registrant {
		if err := RevokeCredentials(ctx, tx, u.ID); err != nil {
			return nil, err
		}
	}
	u, err := tx.DB.User.UpdateOneID(u.ID).SetEmailVerified(true).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("verify address: %w", err)
	}
	tx.Touch(store.KindUser, u.ID)
	tx.Record(audit.Event{Action: "email_verified", TargetID: u.ID, Details: audit.Fields{"credentialsRevoked": by != Registrant}})
	return u, nil
}

// RevokeCredentials removes every way to act as the user: password, providers, tickets and sessions.
func RevokeCredentials(ctx context.Context, tx *store.Tx, userID uuid.UUID) error {
	err := tx.DB.User.UpdateOneID(userID).SetPasswordHash("").Exec(ctx)
	if err == nil {
		_, err = tx.DB.Identity.Delete().Where(identity.UserID(userID)).Exec(ctx)
	}
	if err != nil {
		return fmt.Errorf("revoke credentials: %w", err)
	}
	return SignOut(ctx, tx, userID, uuid.Nil)
}

// SignOut ends all of a user's sessions but the one to keep, if any, and voids the links and codes
// that could start another.
func SignOut(ctx context.Context, tx *store.Tx, userID, keep uuid.UUID) error {
	if _, err := tx.DB.Ticket.Delete().Where(ticket.UserID(userID), ticket.PurposeNEQ(VerificationPurpose)).Exec(ctx); err != nil {
		return fmt.Errorf("void tickets: %w", err)
	}
	_, err := EndSessions(ctx, tx, session.UserID(userID), session.IDNEQ(keep))
	return err
}

// VerificationPurpose marks the ticket in a verification mail, which signs nobody in.
const VerificationPurpose = "verification"

// EndSessions ends the sessions that match, on every replica, and returns how many there were.
func EndSessions(ctx context.Context, tx *store.Tx, which ...predicate.Session) (int, error) {
	ids, err := tx.DB.Session.Query().Where(which...).IDs(ctx)
	if err == nil && len(ids) > 0 {
		_, err = tx.DB.Session.Delete().Where(which...).Exec(ctx)
	}
	if err != nil {
		return 0, fmt.Errorf("end sessions: %w", err)
	}
	tx.Touch(store.KindSession, ids...)
	return len(ids), nil
}
