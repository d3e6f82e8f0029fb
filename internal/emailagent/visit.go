package emailagent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/emailagent"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// stepBudget is how long a step goes on before it leaves the rest to another visit, so that a full
// inbox holds up neither the other steps nor the other inboxes.
const stepBudget = 20 * time.Second

// visit is one round of an agent's work.
type visit struct {
	*Service
	// agent is as it was when the visit claimed it.
	agent   *ent.EmailAgent
	inbox   msgraph.Mailbox
	stepEnd time.Time
	// unreadable is why the delta query failed, if Microsoft was the cause.
	unreadable *msgraph.Error
	// unconfirmed means that a reminder got no clear answer.
	unconfirmed bool

	// troubles are sentences for lastError.
	troubles []string
	// unfinished asks for another visit, after pause.
	unfinished bool
	pause      time.Duration
}

type visitWorker struct {
	river.WorkerDefaults[visitJob]
	service *Service
}

func (*visitWorker) Timeout(*river.Job[visitJob]) time.Duration { return 30 * time.Minute }

func (w *visitWorker) Work(ctx context.Context, job *river.Job[visitJob]) error {
	a, wait, err := w.service.claim(ctx, job.Args.AgentID)
	if wait > 0 {
		return river.JobSnooze(wait)
	}
	if a == nil {
		return err
	}
	v := &visit{Service: w.service, agent: a}
	v.whileHeld(ctx, v.run)
	if err := v.release(ctx); err != nil || !v.unfinished {
		return err
	}
	return river.JobSnooze(v.pause)
}

// whileHeld runs fn, and cancels it if the lease is lost.
func (v *visit) whileHeld(ctx context.Context, fn func(context.Context)) {
	ctx, cancel := context.WithCancel(ctx)
	var holder sync.WaitGroup
	defer holder.Wait()
	defer cancel()
	holder.Go(func() {
		if v.hold(ctx) != nil {
			cancel()
		}
	})
	fn(ctx)
}

func (v *visit) run(ctx context.Context) {
	if err := v.begin(ctx); err != nil {
		v.note(ctx, "The agent could not start its work.", err)
		return
	}
	for _, step := range []struct {
		failure string
		do      func(context.Context) error
	}{
		{"New mail is not being announced, so it is found by polling.", v.subscribe},
		{"The inbox could not be read.", v.catchUp},
		{"Mail could not be taken in.", v.takeIn},
		{"Reminders could not be sent.", v.remind},
	} {
		v.stepEnd = time.Now().Add(stepBudget)
		err := step.do(ctx)
		if err != nil && endsVisit(ctx, err) {
			v.note(ctx, "The agent can't reach its inbox.", err)
			return
		}
		if err != nil {
			v.note(ctx, step.failure, err)
		}
	}
}

// begin opens the inbox or, if the team is archived, disables the agent.
func (v *visit) begin(ctx context.Context) error {
	view, err := v.Checker.View(ctx, authz.Scope{OrganizationID: v.agent.OrganizationID})
	if err != nil {
		return err
	}
	if live(view.Shape, v.agent) {
		v.inbox, err = v.mailbox(loginOf(v.agent))
		return err
	}
	return cmp.Or(v.Orgs.Write(ctx, store.Operator, v.agent.OrganizationID, "organization", func(c *org.Change) error {
		a, err := c.DB.EmailAgent.Get(ctx, v.agent.ID)
		if err == nil && !live(c.View.Shape, a) {
			_, err = stop(ctx, c, a, new("The agent stopped because its team was archived. Enable it to go on."))
		}
		return err
	}), errSuperseded)
}

// change runs fn as a change to the organization, unless the agent was changed or its team archived.
func (v *visit) change(ctx context.Context, fn func(*org.Change) error) error {
	return v.Orgs.Write(ctx, store.Operator, v.agent.OrganizationID, "organization", func(c *org.Change) error {
		same, err := c.DB.EmailAgent.Query().Where(emailagent.ID(v.agent.ID), emailagent.Revision(v.agent.Revision)).Exist(ctx)
		if err != nil {
			return err
		}
		if !same || !live(c.View.Shape, v.agent) {
			return errSuperseded
		}
		return fn(c)
	})
}

// overBudget reports whether the step should leave the rest to another visit, and asks for one if so.
func (v *visit) overBudget() bool {
	over := time.Now().After(v.stepEnd)
	v.unfinished = v.unfinished || over
	return over
}

// endsVisit tells trouble that any further call would meet from trouble with one call.
func endsVisit(ctx context.Context, err error) bool {
	e := msgraph.As(err)
	return ctx.Err() != nil || errors.Is(err, errSuperseded) || e != nil && (e.SignIn || e.RetryAfter > 0)
}

func (v *visit) note(ctx context.Context, failure string, err error) {
	e := msgraph.As(err)
	switch {
	case ctx.Err() != nil || errors.Is(err, errSuperseded):
		v.unfinished = true
	case e != nil && e.RetryAfter > 0:
		v.unfinished, v.pause = true, e.RetryAfter
		v.troubles = append(v.troubles, e.Plain())
	default:
		v.troubles = append(v.troubles, failure+" "+v.explain(ctx, err))
	}
}

// explain puts an error in words for the team, and logs one whose cause only the operator may see.
func (v *visit) explain(ctx context.Context, err error) string {
	e, refusal := msgraph.As(err), fault.As(err)
	if e == nil || e.Status == 0 {
		v.Log.WarnContext(ctx, "an email agent is in trouble", "agent", v.agent.ID, "error", cmp.Or(errors.Unwrap(err), err))
	}
	switch {
	case e != nil:
		return e.Plain()
	case errors.Is(err, msgraph.ErrForeignLink):
		return "A paging link led away from Microsoft Graph, and was not followed."
	case refusal != nil:
		return refusal.Message
	}
	return "Something went wrong on our side. The server's log has the cause."
}

// release gives up the lease, and saves how the visit went. It does so during a shutdown too.
func (v *visit) release(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	return v.keep(ctx, v.agent.ID, func(tx *store.Tx) error {
		lastError, err := v.lastError(ctx, tx)
		if err == nil {
			err = setLastError(v.own(tx), lastError).Exec(ctx)
		}
		if err != nil {
			return fmt.Errorf("save the agent's trouble: %w", err)
		}
		u := v.leased(tx).ClearLeaseID().ClearLeaseExpiresAt()
		if v.unfinished {
			u.SetWanted(true).SetPausedUntil(tx.Now.Add(v.pause))
		}
		return u.Exec(ctx)
	})
}

// lastError joins this visit's troubles and those that outlast a visit.
func (v *visit) lastError(ctx context.Context, tx *store.Tx) (*string, error) {
	a, err := tx.DB.EmailAgent.Get(ctx, v.agent.ID)
	if err != nil {
		return nil, err
	}
	mail, err := v.latestMailTrouble(ctx, tx)
	text := strings.Join(strings.Fields(strings.Join(append(v.troubles, mail, a.ReminderError), " ")), " ")
	if text == "" {
		return nil, err
	}
	return &text, err
}
