package invite

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/outbox"
	"github.com/rolecall-server/rolecall/internal/store"
)

const topic = "invitation"

// MailThrough makes the service send its mail through the outbox, and note on each invitation how
// its delivery went. Without it, only delivery by link works.
func (s *Service) MailThrough(box *outbox.Outbox) {
	s.outbox = box
	box.Track(topic, outbox.Tracker{Wanted: s.stillLive, Report: s.noteDelivery})
}

// mail queues the mail of drafts that share one delivery.
func (s *Service) mail(ctx context.Context, c *org.Change, drafts []draft, message string) error {
	if len(drafts) == 0 || drafts[0].Delivery != invitation.DeliveryEmail {
		return nil
	}
	if s.outbox == nil {
		return errors.New("invite: delivery by mail needs MailThrough")
	}
	content, err := letterhead(ctx, c)
	if err != nil {
		return fmt.Errorf("write invitation: %w", err)
	}
	letters := make([]outbox.Letter, len(drafts))
	for i, d := range drafts {
		content.Teams, content.Note, content.URL, content.ExpiresAt = offered(c.View.Shape, d.Invitation), message, s.LinkBase+d.token, d.ExpiresAt
		letters[i] = outbox.Letter{To: d.Email, Content: content, Bulk: len(drafts) > 1, Topic: topic, Ref: hex.EncodeToString(d.TokenHash)}
	}
	return s.outbox.Queue(ctx, c.Tx, letters...)
}

func letterhead(ctx context.Context, c *org.Change) (content mail.Invitation, err error) {
	o, err := c.DB.Organization.Get(ctx, c.View.Shape.ID)
	if err != nil {
		return content, err
	}
	if content.Organization = o.Name; !c.View.Subject.Person {
		return content, nil
	}
	inviter, err := c.DB.User.Get(ctx, c.Actor.ID)
	if err == nil {
		content.Inviter = inviter.Name
	}
	return content, err
}

// withRef finds a letter's invitation by its token's hash, so that a resend leaves the older letter
// with none.
func withRef(ref string) predicate.Invitation {
	hash, _ := hex.DecodeString(ref) // A bad ref matches nothing.
	return invitation.TokenHash(hash)
}

func (s *Service) stillLive(ctx context.Context, ref string) (bool, error) {
	st := s.Orgs.Store
	return st.DB.Invitation.Query().Where(withRef(ref), org.LiveInvitation(st.Now())).Exist(ctx)
}

func (s *Service) noteDelivery(ctx context.Context, ref string, outcome outbox.Outcome) error {
	return s.Orgs.Store.Write(ctx, store.Operator, store.Named("delivery "+ref), func(tx *store.Tx) error {
		tx.SkipAudit()
		update := tx.DB.Invitation.Update().Where(withRef(ref))
		if outcome.Err == nil {
			return update.SetDeliveredAt(tx.Now).ClearDeliveryError().Exec(ctx)
		}
		return update.SetDeliveryError(describeFailure(outcome)).Exec(ctx)
	})
}

// describeFailure is for the inviter. The mail service's own words name the operator's hosts and
// accounts, so they go only to the log.
func describeFailure(outcome outbox.Outcome) string {
	switch {
	case outcome.Retrying:
		return "The mail service has not taken the mail yet. It will be tried again."
	case mail.IsPermanent(outcome.Err):
		return "The mail service refused the mail. Check the address. If it is right, the server's log has the reason; resend once that is fixed."
	}
	return "The mail service did not take the mail within a day. Resend the invitation."
}
