package demo

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// addPerson creates key@example.com.
func (s *Sample) addPerson(ctx context.Context, key, name, description string) (uuid.UUID, error) {
	u, err := s.app.Accounts.CreateUser(ctx, store.Operator, account.NewUser{Email: key + "@example.com", Name: name, Password: &s.Password})
	if err != nil {
		return uuid.Nil, err
	}
	s.users[key] = u.ID
	s.Logins = append(s.Logins, Login{*u.Email, description})
	return u.ID, nil
}

func (s *Sample) addOrganization(ctx context.Context) error {
	ownerID, err := s.addPerson(ctx, "owner", "Olive Owner", "owner of Acme")
	if err != nil {
		return err
	}
	s.owner = store.As(ownerID)
	if s.org, err = s.app.Orgs.Create(ctx, s.owner, org.NewOrganization{Name: "Acme"}); err != nil {
		return err
	}
	s.teams[""] = s.org.RootTeamID
	roles, err := s.app.Store.DB.Role.Query().Where(role.OrganizationID(s.org.ID)).All(ctx)
	for _, r := range roles {
		s.roles[r.Name] = r.ID
	}
	return err
}

func (s *Sample) addTeams(ctx context.Context) error {
	for _, t := range []struct{ name, parent, description string }{
		{"Legal", "", "Reviews what the company signs."},
		{"Procurement", "Legal", "Contracts with suppliers."},
		{"Sales", "", "Contracts with customers."},
	} {
		made, err := s.app.Orgs.CreateTeam(ctx, s.owner, org.NewTeam{ParentID: s.teams[t.parent], Name: t.name, Description: t.description})
		if err != nil {
			return err
		}
		s.teams[t.name] = made.ID
	}
	return nil
}

func (s *Sample) addEditorRole(ctx context.Context) error {
	r, err := s.app.Orgs.CreateRole(ctx, s.owner, s.org.ID, org.RoleEdit{
		Name: input.To("editor"), Description: input.To("Works on a team's contracts and data."), Cascades: input.To(true),
		Grants: input.To([]access.Grant{
			{Pattern: "team:view"}, {Pattern: "contract:*"}, {Pattern: "checklist:view"},
			{Pattern: "schema:view"}, {Pattern: "data:*"}, {Pattern: "document:view"},
		}),
	})
	if err == nil {
		s.roles[r.Name] = r.ID
	}
	return err
}

func (s *Sample) addMembers(ctx context.Context) error {
	for _, m := range []struct{ role, name, team, description string }{
		{"admin", "Adam Admin", "", "admin of Acme"},
		{"editor", "Edith Editor", "Legal", "editor (a custom role) of Legal and the team below it"},
		{"viewer", "Victor Viewer", "Sales", "viewer of Sales"},
		{"basic", "Basil Basic", "", "in Acme, but in none of its teams"},
	} {
		id, err := s.addPerson(ctx, m.role, m.name, m.description)
		if err == nil {
			_, err = s.app.Orgs.AddMember(ctx, store.Operator, id, access.Membership{TeamID: s.teams[m.team], RoleID: s.roles[m.role]})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Sample) addInvitation(ctx context.Context) error {
	_, err := s.app.Invitations.Invite(ctx, s.owner, invite.New{
		Email: "invitee@example.com", Delivery: invitation.DeliveryEmail,
		Teams: []access.Membership{{TeamID: s.teams["Sales"], RoleID: s.roles["editor"]}},
	})
	return err
}

func (s *Sample) addSuperuser(ctx context.Context) error {
	u, err := s.app.Accounts.MakeSuperuser(ctx, "superuser@example.com", "Sue Superuser", s.Password)
	if err == nil {
		s.Logins = append(s.Logins, Login{*u.Email, "superuser of the server"})
	}
	return err
}
