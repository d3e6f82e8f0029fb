// Package emailagent turns the documents that reach a team's Microsoft 365 inbox into contracts, and
// mails reminders from that inbox.
//
// All of an agent's work is one job, a visit, which holds a lease on the agent. So there is one call
// to a mailbox at a time, across all replicas. A poll, a notification or a change of settings asks for
// a visit. Each step of one commits what it has done, and is safe to repeat.
package emailagent

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/emailagent"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/msgraph"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

const queue = "email_agents"

// Service sets agents up, and does their work.
type Service struct {
	Store     *store.Store
	Checker   *authz.Checker
	Orgs      *org.Service
	Files     *files.Service
	Microsoft *msgraph.Client
	Log       *slog.Logger
	// NotifyURL is the public URL of Route. Unless it is https, Microsoft won't call it, and agents only poll.
	NotifyURL string
}

// Register adds the workers, and a poll of every inbox at each interval.
func (s *Service) Register(r *jobs.Runner, interval time.Duration) {
	r.Queue(queue, 4)
	jobs.Add(r, &visitWorker{service: s})
	jobs.Add(r, river.WorkFunc(s.unsubscribe))
	r.Every("email_agents", interval, s.Poll)
}

// OfTeams loads agents by the id of their team. It checks no permission.
func (s *Service) OfTeams(ctx context.Context, teamIDs []uuid.UUID) (map[uuid.UUID]*ent.EmailAgent, error) {
	return directory.ByID(teamIDs, func(a *ent.EmailAgent) uuid.UUID { return a.TeamID }, func(ids []uuid.UUID) ([]*ent.EmailAgent, error) {
		return s.Store.DB.EmailAgent.Query().Where(emailagent.TeamIDIn(ids...)).All(ctx)
	})
}

// login is what it takes to reach an inbox.
type login struct {
	TeamID       uuid.UUID `json:"teamId"`
	Inbox        string    `json:"inbox"`
	TenantID     string    `json:"tenantId"`
	ClientID     string    `json:"clientId"`
	SealedSecret []byte    `json:"sealedSecret"`
}

func loginOf(a *ent.EmailAgent) login {
	return login{a.TeamID, a.InboxEmail, a.TenantID, a.ClientID, a.SealedSecret}
}

func secretLabel(teamID uuid.UUID) string { return "email agent " + teamID.String() }

func (s *Service) mailbox(a login) (msgraph.Mailbox, error) {
	secret, err := s.Store.Keys.Data.Open(secretLabel(a.TeamID), a.SealedSecret)
	if err != nil {
		return msgraph.Mailbox{}, fmt.Errorf("open the client secret: %w", err)
	}
	return s.Microsoft.Mailbox(msgraph.Credentials{TenantID: a.TenantID, ClientID: a.ClientID, Secret: string(secret)}, a.Inbox), nil
}

// keep runs an agent's own bookkeeping, which waits for no change to its organization.
func (s *Service) keep(ctx context.Context, agentID uuid.UUID, fn func(*store.Tx) error) error {
	return s.Store.Write(ctx, store.Operator, store.Named("email agent "+agentID.String()), func(tx *store.Tx) error {
		tx.SkipAudit()
		return fn(tx)
	})
}
