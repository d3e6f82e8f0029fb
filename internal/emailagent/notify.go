package emailagent

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"io"
	"net/http"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/emailagent"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Route is where Microsoft notifies agents, each under its id.
const Route = "/email-agent/"

const maxNotificationBytes = 1 << 20

// ServeHTTP answers Microsoft's handshake, and stores its notifications for the agent of the path value
// "id". One with the wrong clientState is dropped, and gets the same answer.
func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if token := r.URL.Query().Get("validationToken"); token != "" {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		_, _ = io.WriteString(w, token)
		return
	}
	var body struct{ Value []msgraph.Notification }
	id, err := uuid.Parse(r.PathValue("id"))
	if err != nil || json.NewDecoder(http.MaxBytesReader(w, r.Body, maxNotificationBytes)).Decode(&body) != nil {
		http.Error(w, "This address takes change notifications from Microsoft Graph, as JSON of up to 1 MiB.", http.StatusBadRequest)
		return
	}
	if err := s.notified(r.Context(), id, body.Value); err != nil {
		s.Log.ErrorContext(r.Context(), "a notification could not be stored", "agent", id, "error", err)
		http.Error(w, "The notification could not be stored. Send it again.", http.StatusServiceUnavailable)
		return
	}
	w.WriteHeader(http.StatusAccepted)
}

func (s *Service) notified(ctx context.Context, id uuid.UUID, all []msgraph.Notification) error {
	a, err := s.Store.DB.EmailAgent.Query().Where(emailagent.ID(id), emailagent.Enabled(true)).Only(ctx)
	if err != nil {
		return ent.MaskNotFound(err)
	}
	all = slices.DeleteFunc(all, func(n msgraph.Notification) bool {
		return subtle.ConstantTimeCompare(secret.Hash(n.ClientState), a.ClientStateHash) != 1
	})
	if len(all) == 0 {
		return nil
	}
	return s.keep(ctx, id, func(tx *store.Tx) error {
		var messageIDs []string
		for _, n := range all {
			if n.LifecycleEvent == "" {
				messageIDs = append(messageIDs, n.ResourceData.ID)
			} else if err := noteLifecycle(ctx, tx, id, n); err != nil {
				return err
			}
		}
		if err := announce(ctx, tx, a, messageIDs); err != nil {
			return err
		}
		return wake(ctx, tx, id)
	})
}

// noteLifecycle has nothing to note for "missed": every visit makes a delta query.
func noteLifecycle(ctx context.Context, tx *store.Tx, id uuid.UUID, n msgraph.Notification) error {
	u := tx.DB.EmailAgent.Update().Where(emailagent.ID(id), emailagent.SubscriptionID(n.SubscriptionID))
	switch n.LifecycleEvent {
	case msgraph.ReauthorizationRequired:
		return u.SetRenew(true).Exec(ctx)
	case msgraph.SubscriptionRemoved:
		return forgetSubscription(u).Exec(ctx)
	}
	return nil
}
