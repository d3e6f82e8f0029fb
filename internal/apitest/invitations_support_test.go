package apitest

import (
	"path"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

const (
	inviteOp  = `mutation($input: InviteInput!) { sent: invite(input: $input) { token url invitation { id email expiresAt } } }`
	resendOp  = `mutation($id: ID!) { sent: resendInvitation(invitationId: $id) { token invitation { id status invitedBy { id } } } }`
	revokeOp  = `mutation($id: ID!) { revokeInvitation(invitationId: $id) { status } }`
	acceptOp  = `mutation($token: String!) { acceptInvitation(token: $token) { status } }`
	declineOp = `mutation($token: String!) { declineInvitation(token: $token) }`
	previewOp = `query($token: String!) { invitation(token: $token) { status organizationName inviterName teams { teamName roleName } } }`
	enrolOp   = `mutation($input: SignUpInput!) { signUp(input: $input) { session { accessToken user { emailVerified } } } }`
)

// inviting describes an invitation with one role on the root team, or on the teams given.
func inviting(o *apptest.Org, email, role, delivery string, teams ...uuid.UUID) apptest.Vars {
	if len(teams) == 0 {
		teams = append(teams, o.Root)
	}
	var offers []any
	for _, team := range teams {
		offers = append(offers, apptest.Vars{"teamId": team, "roleId": o.Role(role)})
	}
	return apptest.Vars{"input": apptest.Vars{"email": email, "teams": offers, "delivery": delivery}}
}

// linkTo has the owner invite a viewer by link, and returns the variables $id and $token.
func linkTo(o *apptest.Org, email string, teams ...uuid.UUID) (id, token apptest.Vars) {
	return idAndToken(o.Owner.Must(inviteOp, inviting(o, email, "viewer", "LINK", teams...)))
}

func idAndToken(answer apptest.Value) (id, token apptest.Vars) {
	return apptest.Vars{"id": answer.ID("sent.invitation.id")}, apptest.Vars{"token": answer.Str("sent.token")}
}

// mailedToken returns the variable $token from the next mail to the address.
func mailedToken(app *apptest.App, email string) apptest.Vars {
	return apptest.Vars{"token": path.Base(app.Mail(email).Link(app.T, "/invite/"))}
}

// enrolling describes a sign-up with the variable $token, which may be nil.
func enrolling(email string, token apptest.Vars) apptest.Vars {
	return apptest.Vars{"input": apptest.Vars{"email": email, "name": "Guest", "password": apptest.Password, "invitationToken": token["token"]}}
}

// codesOfRace runs n calls at once, and returns their sorted error codes, "" for each success.
func codesOfRace(n int, call func(i int) error) []string {
	codes := make([]string, n)
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() {
			if err := call(i); err != nil {
				if codes[i] = apiclient.Code(err); codes[i] == "" {
					codes[i] = err.Error()
				}
			}
		})
	}
	all.Wait()
	slices.Sort(codes)
	return codes
}

// failure drops an answer's data.
func failure(_ apptest.Value, err error) error { return err }
