package account

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/signuprequest"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Approval says what to set up for an applicant. Only RequestID is required.
type Approval struct {
	RequestID uuid.UUID
	// OrganizationName creates an organization that the applicant owns.
	OrganizationName, Blueprint string
	// Any of TeamKind, TeamName and Modules creates its first team. Modules become the policy of the
	// role named admin on that kind of team.
	TeamKind, TeamName string
	Modules            []access.ModulePrivilege
}

func (in Approval) wantsTeam() bool {
	return in.TeamKind != "" || in.TeamName != "" || len(in.Modules) > 0
}

// ApproveSignup turns a pending request into an account, and mails the applicant. It takes a superuser.
func (s *Service) ApproveSignup(ctx context.Context, actor store.Actor, in Approval) (decided *ent.SignupRequest, err error) {
	if in.OrganizationName != "" || in.Blueprint != "" || in.wantsTeam() {
		if in.OrganizationName, err = input.Name("organizationName", in.OrganizationName); err != nil {
			return nil, err
		}
	}
	err = s.decide(ctx, actor, in.RequestID, func(tx *store.Tx, r *ent.SignupRequest) error {
		if decided, err = tx.DB.SignupRequest.UpdateOne(r).SetState(signuprequest.StateApproved).SetPasswordHash("").Save(ctx); err != nil {
			return fmt.Errorf("approve sign-up: %w", err)
		}
		u, err := enrol(ctx, tx, applicant{
			email: r.Email, name: r.Name, passwordHash: r.PasswordHash, provider: r.Provider, subject: r.Subject, proven: r.EmailVerified,
		})
		if err != nil {
			return err
		}
		tx.Record(audit.Event{Action: "signup_approved", TargetID: r.ID, Details: audit.Fields{"userId": u.ID}})
		if err := s.furnish(ctx, tx, u, in); err != nil {
			return err
		}
		if err := s.mail(ctx, tx, r.Email, mail.SignupApproved{Name: r.Name, Organization: in.OrganizationName, URL: s.LinkBase + "/"}); err != nil {
			return err
		}
		return s.askForProof(ctx, tx, u)
	})
	return decided, err
}

// RejectSignup closes a pending request, and mails the applicant the reason. It takes a superuser.
func (s *Service) RejectSignup(ctx context.Context, actor store.Actor, requestID uuid.UUID, reason string) (decided *ent.SignupRequest, err error) {
	if reason, err = input.Text("reason", reason); err != nil {
		return nil, err
	}
	if reason == "" {
		return nil, fault.BadInput("reason", "The reason can't be empty. The applicant gets it by mail.")
	}
	err = s.decide(ctx, actor, requestID, func(tx *store.Tx, r *ent.SignupRequest) error {
		if decided, err = tx.DB.SignupRequest.UpdateOne(r).SetState(signuprequest.StateRejected).SetReason(reason).Save(ctx); err != nil {
			return fmt.Errorf("reject sign-up: %w", err)
		}
		tx.Record(audit.Event{Action: "signup_rejected", TargetID: r.ID, Details: audit.Fields{"reason": reason}})
		return s.mail(ctx, tx, r.Email, mail.SignupRejected{Name: r.Name, Reason: reason})
	})
	return decided, err
}

// decide runs fn on a pending request, under the lock of its address.
func (s *Service) decide(ctx context.Context, actor store.Actor, id uuid.UUID, fn func(*store.Tx, *ent.SignupRequest) error) error {
	return s.Store.Write(ctx, actor, store.Named("sign-up "+id.String()), func(tx *store.Tx) error {
		if err := org.CheckSuperuser(ctx, tx); err != nil {
			return err
		}
		r, err := tx.DB.SignupRequest.Get(ctx, id)
		if err == nil {
			err = tx.Lock(ctx, store.Account(r.Email))
		}
		if err == nil {
			// It may have been overtaken while we waited.
			r, err = tx.DB.SignupRequest.Get(ctx, id)
		}
		if err != nil {
			return org.Found(err, "sign-up request")
		}
		if r.State != signuprequest.StatePending {
			return fault.Conflict("SIGNUP_DECIDED", "The request was already %s. Only a pending one can be decided.", r.State)
		}
		return fn(tx, r)
	})
}

// furnish creates what the approval asks for.
func (s *Service) furnish(ctx context.Context, tx *store.Tx, u *ent.User, in Approval) error {
	if in.OrganizationName == "" {
		return nil
	}
	owner := org.Joiner{UserID: u.ID, AddedBy: tx.Actor.UserID()}
	_, err := s.Invites.Orgs.Establish(ctx, tx, org.NewOrganization{Name: in.OrganizationName, Blueprint: in.Blueprint}, owner, func(c *org.Change) error {
		if !in.wantsTeam() {
			return nil
		}
		return firstTeam(ctx, c, owner, in)
	})
	return err
}

// firstTeam makes the owner the new team's admin too, where the blueprint has that role for it, and
// makes it their current team.
func firstTeam(ctx context.Context, c *org.Change, owner org.Joiner, in Approval) error {
	t, err := c.CreateTeam(ctx, c.View.Shape.Root, org.NewTeam{Name: cmp.Or(in.TeamName, in.OrganizationName), Kind: in.TeamKind})
	if err != nil {
		return err
	}
	if err := c.DB.User.UpdateOneID(owner.UserID).SetCurrentTeamID(t.ID).Exec(ctx); err != nil {
		return fmt.Errorf("save current team: %w", err)
	}
	if err := c.Reload(ctx); err != nil {
		return err
	}
	roles := c.View.Shape.Roles
	i := slices.IndexFunc(roles, func(r *access.Role) bool {
		return strings.EqualFold(r.Name, "admin") && !r.Owner && r.Assignable(t.Kind)
	})
	switch {
	case i < 0 && len(in.Modules) > 0:
		return fault.BadInput("modules", "Modules are set on the admin role, and this blueprint has none for a team of kind %s. Leave them out, and use setPolicy.", t.Kind)
	case i < 0:
		return nil
	case len(in.Modules) > 0:
		if _, err := c.SetPolicy(ctx, roles[i], t.Kind, in.Modules); err != nil {
			return err
		}
	}
	_, err = c.Admit(ctx, owner, access.Membership{TeamID: t.ID, RoleID: roles[i].ID})
	return err
}
