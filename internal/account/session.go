package account

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/peer"
	"github.com/rolecall-server/rolecall/internal/proof"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

// Session is the pair of tokens that a sign-in or a refresh returns.
type Session struct {
	ID                        uuid.UUID
	AccessToken, RefreshToken string
	// ExpiresIn is the access token's life in seconds.
	ExpiresIn int
	User      *ent.User
}

// Caller returns who a request with the session's access token is.
func (s *Session) Caller() Caller { return Caller{UserID: s.User.ID, SessionID: s.ID} }

// startSession signs the user in. The method is how they showed who they are, for the audit log.
func (s *Service) startSession(ctx context.Context, tx *store.Tx, u *ent.User, method string) (*Session, error) {
	row, err := tx.DB.Session.Create().SetUserID(u.ID).SetUserAgent(peer.From(ctx).UserAgent).
		SetCreatedAt(tx.Now).SetRefreshedAt(tx.Now).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("start session: %w", err)
	}
	event := audit.Event{Action: "logged_in", TargetID: u.ID, Details: audit.Fields{"sessionId": row.ID, "method": method}}
	if addr := peer.From(ctx).Addr; addr.IsValid() {
		event.Personal = audit.Fields{"ip": addr}
	}
	tx.Record(event)
	return s.issue(ctx, tx, u, row.ID)
}

func (s *Service) issue(ctx context.Context, tx *store.Tx, u *ent.User, sessionID uuid.UUID) (*Session, error) {
	refresh, hash := secret.NewToken()
	err := tx.DB.RefreshToken.Create().SetSessionID(sessionID).SetHash(hash).SetCreatedAt(tx.Now).SetExpiresAt(tx.Now.Add(RefreshTTL)).Exec(ctx)
	if err != nil {
		return nil, fmt.Errorf("store refresh token: %w", err)
	}
	access, err := s.Tokens.Issue(u.ID, sessionID)
	if err != nil {
		return nil, err
	}
	return &Session{ID: sessionID, AccessToken: access, RefreshToken: refresh, ExpiresIn: int(token.TTL / time.Second), User: u}, nil
}

func checkLive(ctx context.Context, tx *store.Tx, sessionID uuid.UUID) error {
	live, err := tx.DB.Session.Query().Where(session.ID(sessionID)).Exist(ctx)
	if err != nil {
		return fmt.Errorf("find session: %w", err)
	}
	if !live {
		return errSessionEnded
	}
	return nil
}

// LogOut ends the caller's session, or all of their sessions.
func (s *Service) LogOut(ctx context.Context, caller Caller, everywhere bool) error {
	if !everywhere {
		return s.EndSession(ctx, caller, caller.SessionID)
	}
	return s.writeOwn(ctx, caller, func(tx *store.Tx, u *ent.User) error {
		tx.Record(audit.Event{Action: "logged_out", TargetID: u.ID, Details: audit.Fields{"everywhere": true}})
		return proof.SignOut(ctx, tx, u.ID, uuid.Nil)
	})
}

// EndSession ends one of the caller's sessions. Someone else's is NOT_FOUND.
func (s *Service) EndSession(ctx context.Context, caller Caller, id uuid.UUID) error {
	return s.writeOwn(ctx, caller, func(tx *store.Tx, u *ent.User) error {
		ended, err := proof.EndSessions(ctx, tx, session.ID(id), session.UserID(u.ID))
		if err == nil && ended == 0 {
			return fault.NotFound("session")
		}
		tx.Record(audit.Event{Action: "logged_out", TargetID: u.ID, Details: audit.Fields{"sessionId": id}})
		return err
	})
}

// Sessions lists the caller's sessions that can still be refreshed, oldest first.
func (s *Service) Sessions(ctx context.Context, caller Caller, r page.Request) (*page.Connection[ent.Session], error) {
	return page.Query[ent.Session]{
		Table:  session.Table,
		Order:  page.ByID(func(row *ent.Session) uuid.UUID { return row.ID }),
		Scopes: []page.Where{session.And(session.UserID(caller.UserID), session.RefreshedAtGT(s.Store.Now().Add(-RefreshTTL)))},
		Load: func(where page.Where) ([]*ent.Session, error) {
			return s.Store.DB.Session.Query().Where(where).All(ctx)
		},
	}.One(s.Store, r)
}
