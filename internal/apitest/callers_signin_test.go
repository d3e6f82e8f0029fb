package apitest

import (
	"path"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

func init() {
	callerCases = append(callerCases, []callerCase{
		{field: "Query.signInOptions", needs: anyone, query: `{ signInOptions { signupMode providers { name } } }`},
		{field: "Query.signupRequests", needs: superuserOnly, query: `{ signupRequests { totalCount } }`},
		{field: "Mutation.approveSignup", needs: superuserOnly, vars: itsSignupRequest,
			query: `mutation($request: ID!) { approveSignup(input: {requestId: $request}) { status } }`},
		{field: "Mutation.rejectSignup", needs: superuserOnly, vars: itsSignupRequest,
			query: `mutation($request: ID!) { rejectSignup(requestId: $request, reason: "No") { status } }`},
		{field: "Mutation.exchangeSignInCode", needs: anyone, send: sendWithSignInCode, query: exchangeSignInCode},
		{field: "Mutation.requestPasswordReset", needs: anyone, query: `mutation { requestPasswordReset(email: "nobody@example.com") }`},
		{field: "Mutation.resetPassword", needs: anyone, send: sendWithMailedToken(account.ResetPath),
			query: `mutation($token: String!) { resetPassword(token: $token, password: "second password") }`},
		{field: "Mutation.verifyEmail", needs: anyone, send: sendWithMailedToken(account.VerifyPath),
			query: `mutation($token: String!) { verifyEmail(token: $token, password: "first password") }`},
		{field: "Mutation.resendVerification", needs: signedIn, query: `mutation { resendVerification }`},
		{field: "Mutation.updateProfile", needs: signedIn, query: `mutation { updateProfile(name: "Renamed") { name } }`},
		{field: "Mutation.endSession", needs: signedIn, query: `mutation($session: ID!) { endSession(sessionId: $session) }`,
			vars: func(w *tenant) apptest.Vars { return apptest.Vars{"session": w.Owner.Session.ID} }},
	}...)
}

func itsSignupRequest(w *tenant) apptest.Vars {
	accounts := *w.app.Accounts
	accounts.Mode = account.ModeApproval
	result, err := accounts.SignUp(w.app.T.Context(), account.SignUpInput{Email: w.address(), Name: "Guest", Password: apptest.Password})
	if err != nil {
		w.app.T.Fatal(err)
	}
	return apptest.Vars{"request": *result.RequestID}
}

// sendWithSignInCode makes the code at the last moment, since it lasts only a minute.
func sendWithSignInCode(c *apptest.Client, query string, _ apptest.Vars) (apptest.Value, error) {
	app := c.App()
	admission, err := app.Accounts.Arrive(app.T.Context(), account.Arrival{Provider: "github", Subject: "1", Email: "arrival@example.com", Handover: true})
	if err != nil {
		return apptest.Value{}, err
	}
	return c.Do(query, apptest.Vars{"code": admission.Code})
}

// sendWithMailedToken runs an operation on a server of its own, since mail needs running jobs.
func sendWithMailedToken(linkPath string) func(*apptest.Client, string, apptest.Vars) (apptest.Value, error) {
	return func(c *apptest.Client, query string, _ apptest.Vars) (apptest.Value, error) {
		app := apptest.New(c.App().T)
		signUpAnn(app)
		mail := app.Mail("ann@example.com")
		if linkPath == account.ResetPath {
			app.Anonymous.Must(`mutation { requestPasswordReset(email: "ann@example.com") }`)
			mail = app.Mail("ann@example.com")
		}
		return app.Anonymous.Do(query, apptest.Vars{"token": path.Base(mail.Link(app.T, linkPath))})
	}
}
