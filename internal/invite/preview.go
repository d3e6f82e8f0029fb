package invite

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/organization"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/org"
)

// Preview is what the invitee may know.
type Preview struct {
	ID                      uuid.UUID
	Email, OrganizationName string
	InviterName             *string
	Teams                   []mail.TeamRole
	Status                  Status
	Delivery                invitation.Delivery
	ExpiresAt               time.Time
}

// Preview changes nothing. It returns nil for a token that is unknown, or of an archived organization.
func (s *Service) Preview(ctx context.Context, token string) (*Preview, error) {
	found, err := s.previews(ctx, withToken(token), 1)
	if len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

// maxReceived bounds the list of one person's invitations.
const maxReceived = 200

// Received returns the newest pending invitations to the user's verified address.
func (s *Service) Received(ctx context.Context, userID uuid.UUID) ([]*Preview, error) {
	which, err := s.received(ctx, userID)
	if err != nil {
		return nil, err
	}
	return s.previews(ctx, invitation.And(which, org.LiveInvitation(s.Orgs.Store.Now())), maxReceived)
}

// received matches the invitations to a user's address. It matches none unless the address is
// verified, since anyone could have registered it.
func (s *Service) received(ctx context.Context, userID uuid.UUID) (predicate.Invitation, error) {
	emails, err := s.Orgs.Store.DB.User.Query().Where(user.ID(userID), user.EmailVerified(true), user.EmailNotNil()).Select(user.FieldEmail).Strings(ctx)
	if err != nil {
		return nil, fmt.Errorf("find user: %w", err)
	}
	return invitation.EmailIn(emails...), nil
}

func (s *Service) previews(ctx context.Context, which predicate.Invitation, limit int) (found []*Preview, err error) {
	err = s.Orgs.Store.Read(ctx, func(db *ent.Client) error {
		rows, err := db.Invitation.Query().Where(which, invitation.HasOrganizationWith(organization.ArchivedAtIsNil())).
			WithOrganization().WithInvitedBy().WithTeams(inOrder).Order(ent.Desc(invitation.FieldID)).Limit(limit).All(ctx)
		if found = make([]*Preview, len(rows)); err != nil || len(rows) == 0 {
			return err
		}
		orgIDs := make([]uuid.UUID, len(rows))
		for i, inv := range rows {
			orgIDs[i] = inv.OrganizationID
		}
		shapes, err := authz.LoadShapes(ctx, db, access.Distinct(orgIDs))
		if err != nil {
			return err
		}
		for i, inv := range rows {
			found[i] = previewOf(inv, shapes[inv.OrganizationID], s.Orgs.Store.Now())
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("read invitations: %w", err)
	}
	return found, nil
}

func previewOf(inv *ent.Invitation, shape *access.Shape, now time.Time) *Preview {
	p := &Preview{
		ID: inv.ID, Email: inv.Email, OrganizationName: inv.Edges.Organization.Name,
		Status: StatusOf(inv, now), Delivery: inv.Delivery, ExpiresAt: inv.ExpiresAt, Teams: []mail.TeamRole{},
	}
	if by := inv.Edges.InvitedBy; by != nil && by.Kind == user.KindPerson {
		p.InviterName = &by.Name
	}
	// A dead token doesn't go on telling what the teams are called.
	if p.Status == Pending {
		p.Teams = append(p.Teams, offered(shape, inv)...)
	}
	return p
}

// offered names the invitation's live teams, and their roles.
func offered(shape *access.Shape, inv *ent.Invitation) (offers []mail.TeamRole) {
	for _, t := range inv.Edges.Teams {
		if team, role := shape.Team(t.TeamID), shape.Role(t.RoleID); team.Live() && role != nil {
			offers = append(offers, mail.TeamRole{Team: team.Name, Role: role.Name})
		}
	}
	return offers
}
