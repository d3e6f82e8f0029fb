package emailagent

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/contract"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// maxDaysLate is how long after its day a reminder that was missed is still sent.
const maxDaysLate = 3

// owed matches the contracts that have a reminder due: one whose day has come, lies within the life of
// the contract and the agent, and is later than the last reminder's.
func (v *visit) owed(now time.Time) (due []predicate.Contract) {
	today := now.UTC().Truncate(24 * time.Hour)
	for _, days := range v.agent.ReminderDays {
		for late := range min(days, maxDaysLate) + 1 {
			day := today.AddDate(0, 0, -late)
			if end := day.AddDate(0, 0, 1); v.agent.ReadsFrom.Before(end) {
				due = append(due, contract.And(contract.ExpiresOn(contracts.Day(day.AddDate(0, 0, days))),
					contract.RemindedOnLT(contracts.Day(day)), contract.CreatedAtLT(end)))
			}
		}
	}
	return due
}

// remind mails each contact who is owed a reminder. An outage would use them all up unconfirmed, so it
// sends none while Microsoft is failing, and no more after one that is not confirmed.
func (v *visit) remind(ctx context.Context) error {
	due := v.owed(v.Store.Now())
	if len(due) == 0 || v.unreadable != nil && v.unreadable.Temporary() {
		return nil
	}
	owed := contract.And(contract.TeamID(v.agent.TeamID), contract.ArchivedAtIsNil(), contract.ContactEmailNotNil(), contract.Or(due...))
	ids, err := v.Store.DB.Contract.Query().Where(owed).Order(contract.ByID()).IDs(ctx)
	for _, id := range ids {
		if err != nil || v.unconfirmed || v.overBudget() {
			break
		}
		err = v.sendReminder(ctx, contract.And(contract.ID(id), owed))
	}
	return err
}

// sendReminder notes a reminder before it sends it. Microsoft can't be asked whether a mail has gone,
// so the note is taken back only if the mail surely has not, for a reason that may pass.
func (v *visit) sendReminder(ctx context.Context, owed predicate.Contract) error {
	var k *ent.Contract
	err := v.change(ctx, func(c *org.Change) (err error) {
		if k, err = c.DB.Contract.Query().Where(owed).Only(ctx); err != nil {
			return err
		}
		c.SkipAudit()
		return c.DB.Contract.UpdateOneID(k.ID).SetRemindedOn(contracts.Day(c.Now)).Exec(ctx)
	})
	if err != nil {
		return ent.MaskNotFound(err)
	}
	failure := v.inbox.Send(ctx, *k.ContactEmail, fmt.Sprintf("Reminder: %s expires on %s", k.Title, *k.ExpiresOn),
		fmt.Sprintf("Our records show that \"%s\" expires on %s.\n\nIf it has been renewed, please reply with the new document attached.\n", k.Title, *k.ExpiresOn))
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	switch {
	case failure == nil:
		return v.noteReminder(ctx, k, "email_agent_reminder_sent", "")
	case !worthRepeating(failure):
		v.unconfirmed = msgraph.Status(failure)/100 != 4
		return v.noteReminder(ctx, k, "email_agent_reminder_failed",
			fmt.Sprintf("The reminder for contract %s may not have been sent, and won't be repeated. Microsoft did not confirm it (status %d).", k.ID, msgraph.Status(failure)))
	}
	if err := v.keep(ctx, v.agent.ID, func(tx *store.Tx) error {
		return tx.DB.Contract.UpdateOneID(k.ID).SetRemindedOn(k.RemindedOn).Exec(ctx)
	}); err != nil {
		return err
	}
	return failure
}

// worthRepeating reports a mail that surely was not sent, through no fault of its own.
func worthRepeating(err error) bool {
	switch msgraph.Status(err) {
	case http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusTooManyRequests, http.StatusServiceUnavailable:
		return true
	}
	e := msgraph.As(err)
	return e != nil && (e.SignIn || e.Unconnected)
}

func (v *visit) noteReminder(ctx context.Context, k *ent.Contract, action, trouble string) error {
	return v.Orgs.Write(ctx, store.Operator, k.OrganizationID, "organization", func(c *org.Change) error {
		c.Record(audit.Event{Action: action, TeamID: k.TeamID, TargetID: k.ID})
		if trouble == "" && v.agent.ReminderError == "" {
			return nil // A failure earlier in this visit stays on show.
		}
		v.agent.ReminderError = ""
		return v.own(c.Tx).SetReminderError(trouble).Exec(ctx)
	})
}
