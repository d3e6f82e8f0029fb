package live

import (
	"context"
	"time"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// WhileValid returns when the caller's credential has stopped working, with the reason, or when ctx
// ends. It calls authenticate again whenever the answer may have changed.
func (h *Hub) WhileValid(ctx context.Context, caller account.Caller, authenticate func() (account.Caller, error)) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	w := h.watch(ctx, topic{Kind: store.KindUser, ID: caller.UserID},
		topic{Kind: store.KindSession, ID: caller.SessionID}, topic{Kind: store.KindAPIKey, ID: caller.KeyID})
	for {
		current, err := authenticate()
		deadline := current.ExpiresAt
		if fault.Is(err, fault.CodeUnavailable) { // No event is sent meanwhile: each is authenticated too.
			deadline = h.store.Now().Add(time.Second)
		} else if err != nil {
			return err
		}
		if err := w.wait(ctx, deadline); err != nil {
			return err
		}
	}
}
