package emailagent

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/emailagent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Limits on the settings.
const (
	maxReminders    = 10
	maxReminderDays = 365
	maxSecretBytes  = 1000
)

var (
	// microsoftID is a GUID or a domain.
	microsoftID = regexp.MustCompile(`^[a-z0-9][a-z0-9.-]{0,252}$`)

	errInboxTaken = fault.Conflict("INBOX_TAKEN", "Another team's email agent uses this inbox. Give each team an inbox of its own.").With("field", "inboxEmail")
)

// Settings are what a person says about an agent.
type Settings struct {
	InboxEmail, TenantID, ClientID string
	// ClientSecret is empty to keep the stored one.
	ClientSecret string
	// DefaultChecklistID is the nil UUID for none.
	DefaultChecklistID input.Change[uuid.UUID]
	ReminderDays       input.Change[[]int]
}

func (in Settings) checked() (_ Settings, err error) {
	in.InboxEmail, err = input.Email("inboxEmail", in.InboxEmail)
	in.TenantID, in.ClientID = strings.ToLower(strings.TrimSpace(in.TenantID)), strings.ToLower(strings.TrimSpace(in.ClientID))
	in.ClientSecret = strings.TrimSpace(in.ClientSecret)
	days := append([]int{}, access.Distinct(in.ReminderDays.Value)...)
	slices.SortFunc(days, func(a, b int) int { return cmp.Compare(b, a) })
	in.ReminderDays.Value = days
	switch {
	case err != nil:
	case !microsoftID.MatchString(in.TenantID):
		err = fault.BadInput("tenantId", "This is not a tenant id. Copy the Directory (tenant) ID from the app registration's overview.")
	case !microsoftID.MatchString(in.ClientID):
		err = fault.BadInput("clientId", "This is not a client id. Copy the Application (client) ID from the app registration's overview.")
	case len(in.ClientSecret) > maxSecretBytes:
		err = fault.BadInput("clientSecret", "A client secret has at most %d characters. Copy only its value.", maxSecretBytes)
	case len(days) > maxReminders || len(days) > 0 && (days[0] > maxReminderDays || days[len(days)-1] < 0):
		err = fault.BadInput("reminderDays", "Give up to %d numbers of days, each from 0 to %d.", maxReminders, maxReminderDays)
	}
	return in, err
}

// Configure creates or changes a team's agent. It takes email_agent:configure.
func (s *Service) Configure(ctx context.Context, actor store.Actor, teamID uuid.UUID, in Settings) (a *ent.EmailAgent, err error) {
	if in, err = in.checked(); err != nil {
		return nil, err
	}
	err = s.Orgs.OnTeam(ctx, actor, teamID, "email_agent:configure", func(c *org.Change, _ *access.Team) error {
		if a, err = c.DB.EmailAgent.Query().Where(emailagent.TeamID(teamID)).Only(ctx); ent.MaskNotFound(err) != nil {
			return fmt.Errorf("find email agent: %w", err)
		}
		// A stored secret may reach a whole tenant's mail, so only who knows it may point it elsewhere.
		moved := a == nil || a.InboxEmail != in.InboxEmail || a.TenantID != in.TenantID || a.ClientID != in.ClientID
		if moved && in.ClientSecret == "" {
			return fault.BadInput("clientSecret", "Give the client secret. A new inbox, tenant or client always needs it.")
		}
		if err := in.fits(ctx, c, teamID, a); err != nil {
			return err
		}
		if a, err = s.prepare(ctx, c, teamID, a, in, moved); err != nil {
			return err
		}
		if a, err = s.save(ctx, c, a, in); err != nil {
			return err
		}
		record(c, "email_agent_configured", a, audit.Fields{"secretChanged": in.ClientSecret != "", "after": audit.Fields{
			"tenantId": a.TenantID, "clientId": a.ClientID, "defaultChecklistId": a.DefaultChecklistID, "reminderDays": a.ReminderDays,
		}})
		return wake(ctx, c.Tx, a.ID)
	})
	return a, err
}

// fits checks the settings against the organization. Other organizations' inboxes are left to Enable,
// so that nobody learns of one, or blocks one, without being able to read it.
func (in Settings) fits(ctx context.Context, c *org.Change, teamID uuid.UUID, old *ent.EmailAgent) error {
	if id := in.DefaultChecklistID.Value; id != uuid.Nil {
		if _, err := contracts.FindChecklist(ctx, c.DB, teamID, id); err != nil {
			return err
		}
	}
	if old != nil && old.InboxEmail == in.InboxEmail {
		return nil // A team that was restored since may name this inbox too.
	}
	others, err := c.DB.EmailAgent.Query().
		Where(emailagent.OrganizationID(c.View.Shape.ID), emailagent.InboxEmail(in.InboxEmail), emailagent.TeamIDNEQ(teamID)).All(ctx)
	if err != nil {
		return fmt.Errorf("check the inbox: %w", err)
	}
	if slices.ContainsFunc(others, func(a *ent.EmailAgent) bool { return live(c.View.Shape, a) }) {
		return errInboxTaken
	}
	return nil
}

// prepare returns the agent that the settings go on: a new one, or the old one, stopped if they move it.
func (s *Service) prepare(ctx context.Context, c *org.Change, teamID uuid.UUID, old *ent.EmailAgent, in Settings, moved bool) (*ent.EmailAgent, error) {
	switch {
	case old == nil:
		return c.DB.EmailAgent.Create().SetCreatedAt(c.Now).SetOrganizationID(c.View.Shape.ID).SetTeamID(teamID).SetInboxEmail(in.InboxEmail).
			SetTenantID(in.TenantID).SetClientID(in.ClientID).SetSealedSecret(s.seal(teamID, in.ClientSecret)).SetReminderDays([]int{}).Save(ctx)
	case moved:
		return stop(ctx, c, old, nil)
	}
	return old, nil
}

func (s *Service) seal(teamID uuid.UUID, secret string) []byte {
	return s.Store.Keys.Data.Seal(secretLabel(teamID), []byte(secret))
}

func (s *Service) save(ctx context.Context, c *org.Change, a *ent.EmailAgent, in Settings) (*ent.EmailAgent, error) {
	u := c.DB.EmailAgent.UpdateOneID(a.ID).AddRevision(1).SetInboxEmail(in.InboxEmail).SetTenantID(in.TenantID).SetClientID(in.ClientID).
		SetReminderDays(in.ReminderDays.Or(a.ReminderDays)).SetReminderError("").ClearLastError()
	if in.ClientSecret != "" {
		u.SetSealedSecret(s.seal(a.TeamID, in.ClientSecret))
	}
	if id := in.DefaultChecklistID.Value; id != uuid.Nil {
		u.SetDefaultChecklistID(id)
	} else if in.DefaultChecklistID.Set {
		u.ClearDefaultChecklistID()
	}
	if a.InboxEmail != in.InboxEmail {
		u.SetDeltaLink("").ClearReadsFrom().ClearLastSyncedAt().ClearPausedUntil()
	}
	a, err := u.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("configure email agent: %w", err)
	}
	return a, nil
}

func live(shape *access.Shape, a *ent.EmailAgent) bool {
	t := shape.Team(a.TeamID)
	return t != nil && t.Live()
}

func record(c *org.Change, action string, a *ent.EmailAgent, details audit.Fields) {
	c.Record(audit.Event{Action: action, TeamID: a.TeamID, TargetID: a.ID, Details: details, Personal: audit.Fields{"inboxEmail": a.InboxEmail}})
}
