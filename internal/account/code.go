package account

import (
	"context"
	"encoding/base64"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

// codeTicket is the kind of the codes that hand a provider's sign-in over to a front end. The
// challenge is part of the purpose, so a code is found only with the verifier that it was made for.
func codeTicket(challenge string) ticketKind {
	return ticketKind{"sign_in " + challenge, time.Minute,
		fault.Unauthenticated("CODE_INVALID", "The sign-in code was used, has expired, or doesn't go with this verifier. Sign in again.")}
}

func issueCode(ctx context.Context, tx *store.Tx, userID uuid.UUID, challenge string) (string, error) {
	return codeTicket(challenge).issue(ctx, tx, &userID)
}

// ExchangeCode starts the session that an Admission's code stands for. A code works once.
// The verifier is empty if the sign-in began with no challenge.
func (s *Service) ExchangeCode(ctx context.Context, code, verifier string) (started *Session, err error) {
	kind := codeTicket("")
	if verifier != "" {
		kind = codeTicket(base64.RawURLEncoding.EncodeToString(secret.Hash(verifier)))
	}
	known, err := kind.holder(ctx, s.Store.DB, code, s.Store.Now())
	if err != nil {
		return nil, err
	}
	err = s.writeAs(ctx, known, func(tx *store.Tx, u *ent.User) error {
		if err := kind.use(ctx, tx, code); err != nil {
			return err
		}
		started, err = s.startSession(ctx, tx, u, "provider")
		return err
	})
	return started, err
}
