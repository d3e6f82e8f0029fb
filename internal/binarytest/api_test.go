//go:build unix

package binarytest

import (
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apiclient"
)

type vars = apiclient.Vars

const (
	superuser = "superuser@example.com"
	password  = "correct horse battery staple"

	logInMutation        = `mutation($email: String!, $password: String!) { logIn(email: $email, password: $password) { accessToken refreshToken user { id } } }`
	createTeamMutation   = `mutation($parent: ID!, $name: String!) { createTeam(input: {parentId: $parent, name: $name}) { id } }`
	addMemberMutation    = `mutation($team: ID!, $user: ID!, $role: ID!) { addMember(input: {teamId: $team, userId: $user, roleId: $role}) { id } }`
	removeMemberMutation = `mutation($team: ID!, $user: ID!) { removeMember(teamId: $team, userId: $user) }`
	canViewQuery         = `query($team: ID!, $user: ID) { can(teamId: $team, permission: "team:view", userId: $user) }`
	viewerQuery          = `{ viewer { user { isSuperuser } } }`
)

// person is a signed-in user.
type person struct {
	*apiclient.Client
	id           uuid.UUID
	refreshToken string
}

func (s server) signedIn(session apiclient.Value) person {
	s.t.Helper()
	return person{s.As(session.Str("accessToken")), session.ID("user.id"), session.Str("refreshToken")}
}

func (s server) signUp(email string) person {
	s.t.Helper()
	return s.signedIn(s.Must(`mutation($input: SignUpInput!) { signUp(input: $input) { session { accessToken refreshToken user { id } } } }`,
		vars{"input": vars{"email": email, "name": "Someone", "password": password}}).Get("signUp.session"))
}

func (s server) logIn(email, password string) person {
	s.t.Helper()
	return s.signedIn(s.Must(logInMutation, vars{"email": email, "password": password}).Get("logIn"))
}

// tenant is an organization with two teams.
type tenant struct{ id, root, legal, sales, viewerRole uuid.UUID }

func (p person) createTenant() tenant {
	o := p.Must(`mutation { createOrganization(input: {name: "Acme"}) { id rootTeam { id } roles { id name } } }`).Get("createOrganization")
	team := func(name string) uuid.UUID {
		return p.Must(createTeamMutation, vars{"parent": o.ID("rootTeam.id"), "name": name}).ID("createTeam.id")
	}
	viewer := slices.Index(o.Strings("roles.*.name"), "viewer")
	return tenant{o.ID("id"), o.ID("rootTeam.id"), team("Legal"), team("Sales"), o.IDs("roles.*.id")[viewer]}
}
