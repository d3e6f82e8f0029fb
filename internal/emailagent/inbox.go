package emailagent

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/inboundmail"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	// A mail that fails is tried again after a minute, then ever more slowly, for about a week.
	firstRetry   = time.Minute
	slowestRetry = 6 * time.Hour
	maxAttempts  = 36
	// maxMissing allows for a mail that is announced a moment before it can be read.
	maxMissing = 3
	// troubleShown is how long lastError tells of a mail that was given up.
	troubleShown = 7 * 24 * time.Hour
)

// announce stores the mails that the inbox has not been heard to have before.
func announce(ctx context.Context, tx *store.Tx, a *ent.EmailAgent, messageIDs []string) error {
	for ids := range slices.Chunk(access.Distinct(messageIDs), 500) {
		known, err := tx.DB.InboundMail.Query().Where(inboundmail.InboxEmail(a.InboxEmail), inboundmail.MessageIDIn(ids...)).
			Select(inboundmail.FieldMessageID).Strings(ctx)
		ids = slices.DeleteFunc(ids, func(id string) bool { return id == "" || slices.Contains(known, id) })
		if err == nil && len(ids) > 0 {
			err = tx.DB.InboundMail.CreateBulk(directory.Map(ids, func(id string) *ent.InboundMailCreate {
				return tx.DB.InboundMail.Create().SetCreatedAt(tx.Now).SetAgentID(a.ID).SetInboxEmail(a.InboxEmail).SetMessageID(id).SetDueAt(tx.Now)
			})...).Exec(ctx)
		}
		if err != nil {
			return fmt.Errorf("store mails: %w", err)
		}
	}
	return nil
}

// catchUp stores the mails that have arrived since the last delta query. Each page commits with the link to the next.
func (v *visit) catchUp(ctx context.Context) (err error) {
	page := msgraph.Changes{Link: v.agent.DeltaLink, More: true}
	for page.More && !v.overBudget() {
		if page, err = v.inbox.Delta(ctx, page.Link); err != nil {
			v.unreadable = msgraph.As(err)
			return err
		}
		ids := directory.Map(slices.DeleteFunc(page.Messages, v.predates), func(m msgraph.Message) string { return m.ID })
		err = v.keep(ctx, v.agent.ID, func(tx *store.Tx) error {
			u := v.own(tx).SetDeltaLink(page.Link)
			if !page.More {
				u.SetLastSyncedAt(tx.Now)
			}
			if err := saved(u.Save(ctx)); err != nil {
				return err
			}
			return announce(ctx, tx, v.agent, ids)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *visit) predates(m msgraph.Message) bool { return m.Received.Before(*v.agent.ReadsFrom) }

func (v *visit) mails(db *ent.Client) *ent.InboundMailQuery {
	return db.InboundMail.Query().Where(inboundmail.AgentID(v.agent.ID), inboundmail.InboxEmail(v.agent.InboxEmail))
}

// takeIn works through the mails that are due. One that fails is put off, and the next has its turn.
// That goes for one that meets a Retry-After too, or a mail that always does would block the inbox.
func (v *visit) takeIn(ctx context.Context) error {
	for !v.overBudget() {
		mail, err := v.mails(v.Store.DB).Where(inboundmail.DueAtLTE(v.Store.Now())).Order(inboundmail.ByDueAt(), inboundmail.ByID()).First(ctx)
		if err != nil {
			return ent.MaskNotFound(err)
		}
		failure := v.takeMail(ctx, mail.MessageID)
		if failure != nil && endsVisit(ctx, failure) && !throttled(failure) {
			return failure
		}
		if err := v.settle(ctx, mail, failure); err != nil || throttled(failure) {
			return cmp.Or(err, failure)
		}
	}
	return nil
}

// settle saves how an attempt at a mail went. Trouble names the mail by its time alone, since
// email_agent:view is no right to see senders or documents.
func (v *visit) settle(ctx context.Context, mail *ent.InboundMail, failure error) error {
	attempts, trouble, again := mail.Attempts+1, "", false
	switch {
	case failure == nil:
	case msgraph.Status(failure) == http.StatusNotFound && v.unreadable == nil: // Otherwise the whole mailbox may be away.
		trouble, again = "It is no longer in the mailbox.", attempts < maxMissing
	default:
		trouble, again = v.explain(ctx, failure), attempts < maxAttempts && !permanent(failure)
	}
	return v.keep(ctx, v.agent.ID, func(tx *store.Tx) error {
		u := tx.DB.InboundMail.UpdateOneID(mail.ID).SetAttempts(attempts)
		if trouble == "" {
			return u.ClearDueAt().SetTrouble("").ClearTroubledAt().Exec(ctx)
		}
		next := "Add its documents by hand."
		if again {
			next = "It will be tried again."
			u.SetDueAt(tx.Now.Add(retryDelay(mail, failure)))
		} else {
			u.ClearDueAt()
		}
		found := mail.CreatedAt.UTC().Format("2006-01-02 15:04 UTC")
		return u.SetTroubledAt(tx.Now).SetTrouble(fmt.Sprintf("The mail found at %s could not be taken in whole. %s %s", found, trouble, next)).Exec(ctx)
	})
}

// retryDelay adds nothing to the first pause that Microsoft asks for.
func retryDelay(mail *ent.InboundMail, failure error) time.Duration {
	if mail.Attempts == 0 && throttled(failure) {
		return 0
	}
	return min(firstRetry<<min(mail.Attempts, 10), slowestRetry)
}

func throttled(err error) bool {
	e := msgraph.As(err)
	return e != nil && !e.SignIn && e.RetryAfter > 0
}

// permanent reports a document that the server refuses, such as one that is too large.
func permanent(err error) bool { return fault.Is(err, fault.CodeBadInput) }

// worse returns the failure that decides what becomes of a mail: one that another attempt could cure comes first.
func worse(a, b error) error {
	if a == nil || b != nil && permanent(a) {
		return b
	}
	return a
}

func (v *visit) latestMailTrouble(ctx context.Context, tx *store.Tx) (string, error) {
	mail, err := v.mails(tx.DB).Where(inboundmail.TroubledAtGT(tx.Now.Add(-troubleShown))).Order(inboundmail.ByTroubledAt(sql.OrderDesc())).First(ctx)
	if err != nil {
		return "", ent.MaskNotFound(err)
	}
	return mail.Trouble, nil
}
