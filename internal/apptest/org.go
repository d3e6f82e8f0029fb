package apptest

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Org is an organization with its first owner.
type Org struct {
	Name string
	// Root is the root team's id.
	ID, Root uuid.UUID
	Owner    *Member

	app *App
}

// Member is a signed-in user with a role on one team.
type Member struct {
	*Client
	TeamID uuid.UUID
}

// Org creates an organization, from the standard blueprint unless one is named.
// Its owner is name-owner@example.com.
func (a *App) Org(name string, blueprint ...string) *Org {
	a.T.Helper()
	owner := a.User(name + "-owner")
	in, actor := org.NewOrganization{Name: name, Blueprint: firstOr(blueprint, "")}, owner.Actor()
	if a.Orgs.SuperusersOnly {
		in.OwnerEmail, actor = owner.Email, store.Operator
	}
	o, err := a.Orgs.Create(a.T.Context(), actor, in)
	a.must(err)
	return &Org{Name: name, ID: o.ID, Root: o.RootTeamID, Owner: &Member{owner, o.RootTeamID}, app: a}
}

// Team creates a team under the parent, or else under the root.
func (o *Org) Team(name string, parent ...uuid.UUID) uuid.UUID {
	o.app.T.Helper()
	return o.TeamOfKind("", name, parent...)
}

// TeamOfKind is Team for a blueprint with several kinds.
func (o *Org) TeamOfKind(kind, name string, parent ...uuid.UUID) uuid.UUID {
	o.app.T.Helper()
	t, err := o.app.Orgs.CreateTeam(o.app.T.Context(), store.Operator, org.NewTeam{ParentID: firstOr(parent, o.Root), Name: name, Kind: kind})
	o.app.must(err)
	return t.ID
}

// Role returns the id of the role with this name.
func (o *Org) Role(name string) uuid.UUID {
	o.app.T.Helper()
	id, err := o.app.Store.DB.Role.Query().Where(role.OrganizationID(o.ID), role.NameKey(input.Key(name))).OnlyID(o.app.T.Context())
	if err != nil {
		o.app.T.Fatalf("apptest: the role %q: %v", name, err)
	}
	return id
}

// NewRole creates a cascading role that grants the patterns.
func (o *Org) NewRole(name string, patterns ...string) uuid.UUID {
	o.app.T.Helper()
	grants := make([]access.Grant, len(patterns))
	for i, pattern := range patterns {
		grants[i].Pattern = pattern
	}
	r, err := o.app.Orgs.CreateRole(o.app.T.Context(), store.Operator, o.ID, org.RoleEdit{Name: input.To(name), Grants: input.To(grants), Cascades: input.To(true)})
	o.app.must(err)
	return r.ID
}

// Member creates a user with the named role on the team, or else on the root.
func (o *Org) Member(role string, team ...uuid.UUID) *Member {
	o.app.T.Helper()
	return o.Add(o.app.User(fmt.Sprintf("%s-%s-%d", o.Name, role, o.app.serial.Add(1))), role, team...)
}

// Add is Member for a user who exists.
func (o *Org) Add(user *Client, role string, team ...uuid.UUID) *Member {
	o.app.T.Helper()
	m := &Member{user, firstOr(team, o.Root)}
	_, err := o.app.Orgs.AddMember(o.app.T.Context(), store.Operator, user.ID, access.Membership{TeamID: m.TeamID, RoleID: o.Role(role)})
	o.app.must(err)
	return m
}

// SetRole changes a member's role through the API.
func (c *Client) SetRole(m *Member, roleID uuid.UUID) error {
	_, err := c.Do(`mutation($input: UpdateMemberInput!) { updateMember(input: $input) { id } }`,
		Vars{"input": Vars{"teamId": m.TeamID, "userId": m.ID, "roleId": roleID}})
	return err
}

// Remove removes a member from their team through the API.
func (c *Client) Remove(m *Member) error {
	_, err := c.Do(`mutation($team: ID!, $user: ID!) { removeMember(teamId: $team, userId: $user) }`, Vars{"team": m.TeamID, "user": m.ID})
	return err
}

// WantRole fails the test unless the database gives the member this role. "" is no membership.
func (m *Member) WantRole(name string) {
	t := m.app.T
	t.Helper()
	names, err := m.app.Store.DB.Membership.Query().Where(membership.UserID(m.ID), membership.TeamID(m.TeamID)).
		QueryRole().Select(role.FieldName).Strings(t.Context())
	m.app.must(err)
	if got := firstOr(names, ""); got != name {
		t.Errorf("%s has the role %q, want %q", m.Email, got, name)
	}
}

func firstOr[T any](list []T, fallback T) T {
	if len(list) == 0 {
		return fallback
	}
	return list[0]
}
