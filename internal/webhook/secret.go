package webhook

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/secret"
	"github.com/rolecall-server/rolecall/internal/store"
)

const maxOverlapHours = 7 * 24

// WithSecret is a webhook whose secret has just been made. Nothing shows that secret again.
type WithSecret struct {
	Webhook *ent.Webhook
	Secret  string
}

// label ties a sealed secret to its webhook.
func label(id uuid.UUID) string { return "webhook " + id.String() }

func (s *Service) newSecret(id uuid.UUID) (shown string, sealed []byte) {
	key := secret.Random(32)
	return "whsec_" + base64.StdEncoding.EncodeToString(key), s.store.Keys.Data.Seal(label(id), key)
}

// Rotate gives a webhook a new secret, and keeps signing with the current one too for the overlap.
// Any secret before that is dropped.
func (s *Service) Rotate(ctx context.Context, actor store.Actor, id uuid.UUID, overlapHours int) (*WithSecret, error) {
	if overlapHours < 0 || overlapHours > maxOverlapHours {
		return nil, fault.BadInput("overlapHours", "The overlap is 0 to %d hours.", maxOverlapHours)
	}
	shown, sealed := s.newSecret(id)
	rotated := WithSecret{Secret: shown}
	err := s.asReader(ctx, actor, id, func(c *org.Change, w *ent.Webhook) (err error) {
		c.Record(audit.Event{Action: "webhook_secret_rotated", TargetID: id, Details: audit.Fields{"overlapHours": overlapHours}})
		update := c.DB.Webhook.UpdateOneID(id).SetSealedSecret(sealed)
		if overlapHours == 0 {
			update.ClearSealedPreviousSecret().ClearPreviousSecretExpiresAt()
		} else {
			update.SetSealedPreviousSecret(w.SealedSecret).SetPreviousSecretExpiresAt(c.Now.Add(time.Duration(overlapHours) * time.Hour))
		}
		rotated.Webhook, err = update.Save(ctx)
		return err
	})
	return &rotated, err
}

// Overlapping reports whether the webhook's previous secret is still in use.
func Overlapping(w *ent.Webhook, now time.Time) bool {
	return w.PreviousSecretExpiresAt != nil && now.Before(*w.PreviousSecretExpiresAt)
}

// keys returns the secrets in use, the newest first.
func (s *Service) keys(w *ent.Webhook, now time.Time) ([][]byte, error) {
	keys := [][]byte{w.SealedSecret}
	if Overlapping(w, now) {
		keys = append(keys, w.SealedPreviousSecret)
	}
	for i := range keys {
		var err error
		if keys[i], err = s.store.Keys.Data.Open(label(w.ID), keys[i]); err != nil {
			return nil, fmt.Errorf("open the secret of webhook %s: %w", w.ID, err)
		}
	}
	return keys, nil
}

// sign returns the webhook-signature header.
func sign(keys [][]byte, id string, at time.Time, body []byte) string {
	signatures := make([]string, len(keys))
	for i, key := range keys {
		mac := hmac.New(sha256.New, key)
		fmt.Fprintf(mac, "%s.%d.%s", id, at.Unix(), body)
		signatures[i] = "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
	}
	return strings.Join(signatures, " ")
}
