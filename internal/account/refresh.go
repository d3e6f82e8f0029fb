package account

import (
	"context"
	"fmt"
	"time"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/refreshtoken"
	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	// RefreshTTL is how long a refresh token lasts, and so how long a session may lie idle.
	RefreshTTL = 30 * 24 * time.Hour
	// RefreshGrace is how long a used refresh token still works, for tabs that refresh at once.
	RefreshGrace = 30 * time.Second
	// maxTabs bounds the tokens that one token yields during its grace.
	maxTabs = 64
)

var (
	errRefreshInvalid = fault.Unauthenticated("SESSION_ENDED", "The refresh token is unknown or expired, or its session has ended. Log in again.")
	errRefreshReused  = fault.Unauthenticated("TOKEN_REUSED", "The refresh token was already used, so it may be stolen and its session has been ended. Log in again.")
)

// Refresh trades a refresh token for a new pair. Using one again after RefreshGrace ends its session.
func (s *Service) Refresh(ctx context.Context, refreshToken string) (next *Session, err error) {
	presented := refreshtoken.And(refreshtoken.Hash(secret.Hash(refreshToken)), refreshtoken.ExpiresAtGT(s.Store.Now()))
	holder, err := s.Store.DB.Session.Query().Where(session.HasRefreshTokensWith(presented)).QueryUser().Only(ctx)
	if err != nil {
		return nil, orRefusal(err, errRefreshInvalid)
	}
	err = s.writeAs(ctx, holder, func(tx *store.Tx, u *ent.User) error {
		row, err := tx.DB.RefreshToken.Query().Where(presented).Only(ctx)
		if err != nil {
			return orRefusal(err, errRefreshInvalid)
		}
		if row.UsedAt != nil && tx.Now.Sub(*row.UsedAt) > RefreshGrace {
			tx.Record(audit.Event{Action: "refresh_token_reused", TargetID: u.ID, Details: audit.Fields{"sessionId": row.SessionID}})
			_, err := proof.EndSessions(ctx, tx, session.ID(row.SessionID))
			return err
		}
		tx.SkipAudit()
		if err := spend(ctx, tx, row); err != nil {
			return err
		}
		next, err = s.issue(ctx, tx, u, row.SessionID)
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case next == nil:
		return nil, errRefreshReused
	}
	return next, nil
}

// spend starts the token's grace, or counts one more use within it.
func spend(ctx context.Context, tx *store.Tx, row *ent.RefreshToken) error {
	if row.UsedAt != nil {
		return checkTabs(ctx, tx, row)
	}
	err := tx.DB.RefreshToken.UpdateOneID(row.ID).SetUsedAt(tx.Now).Exec(ctx)
	if err == nil {
		err = tx.DB.Session.UpdateOneID(row.SessionID).SetRefreshedAt(tx.Now).Exec(ctx)
	}
	if err == nil {
		_, err = tx.DB.RefreshToken.Delete().Where(refreshtoken.SessionID(row.SessionID), refreshtoken.ExpiresAtLTE(tx.Now)).Exec(ctx)
	}
	if err != nil {
		return fmt.Errorf("rotate refresh token: %w", err)
	}
	return nil
}

func checkTabs(ctx context.Context, tx *store.Tx, row *ent.RefreshToken) error {
	tabs, err := tx.DB.RefreshToken.Query().
		Where(refreshtoken.SessionID(row.SessionID), refreshtoken.UsedAtIsNil(), refreshtoken.CreatedAtGTE(*row.UsedAt)).Count(ctx)
	if err != nil {
		return fmt.Errorf("count refresh tokens: %w", err)
	}
	if tabs >= maxTabs {
		return fault.RateLimited(time.Second, "This refresh token was used %d times. Use the new one that each refresh returns.", maxTabs)
	}
	return nil
}

// orRefusal turns ent's "not found" into the refusal.
func orRefusal(err error, refusal *fault.Error) error {
	if ent.IsNotFound(err) {
		return refusal
	}
	return fmt.Errorf("find credential: %w", err)
}
