package apptest

import (
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Password is every fixture's password.
const Password = "correct horse battery staple"

// Names from package apiclient, so that a test needs one import.
type (
	Vars  = apiclient.Vars  // An operation's variables.
	Value = apiclient.Value // An answer's data, or a part of it.
	File  = apiclient.File  // A variable that is uploaded.
	Error = apiclient.Error // A GraphQL error.
)

// Client calls the API as one caller. See apiclient.Client for Do, Must, Can, Get and PostForm.
type Client struct {
	*apiclient.Client
	// ID, Email and Session are set for a user.
	ID      uuid.UUID
	Email   string
	Session *account.Session

	app *App
}

// User creates name@example.com, verified, and logs them in. The client's access token never expires,
// however far the clock moves. For one that does, use Bearer(client.Session.AccessToken).
func (a *App) User(name string) *Client {
	a.T.Helper()
	email := strings.ToLower(strings.ReplaceAll(name, " ", ".")) + "@example.com"
	_, err := a.Accounts.CreateUser(a.T.Context(), store.Operator, account.NewUser{Email: email, Name: name, Password: new(Password)})
	a.must(err)
	return a.LogIn(email, Password)
}

// Superuser returns superuser@example.com, who is created on first use.
func (a *App) Superuser() *Client {
	a.T.Helper()
	if a.superuser == nil {
		u, err := a.Accounts.MakeSuperuser(a.T.Context(), "superuser@example.com", "Superuser", Password)
		a.must(err)
		a.superuser = a.LogIn(*u.Email, Password)
	}
	return a.superuser
}

// LogIn starts a new session for an existing account.
func (a *App) LogIn(email, password string) *Client {
	a.T.Helper()
	session, err := a.Accounts.LogIn(a.T.Context(), email, password)
	a.must(err)
	c := &Client{Client: a.Anonymous.As(""), ID: session.User.ID, Email: *session.User.Email, Session: session, app: a}
	c.Token = func() string {
		token, err := a.Accounts.Tokens.Issue(c.ID, session.ID)
		if err != nil {
			a.T.Error(err)
		}
		return token
	}
	return c
}

// Bearer returns a client that sends this access token or API key.
func (a *App) Bearer(credential string) *Client {
	return &Client{Client: a.Anonymous.As(credential), app: a}
}

// On returns the same caller, talking to another replica.
func (c *Client) On(replica *App) *Client {
	moved := *c
	moved.Client, moved.app = c.At(replica.Anonymous.URL), replica
	return &moved
}

// Actor returns the user as the services know them.
func (c *Client) Actor() store.Actor { return store.As(c.ID) }

// WantCode fails the test unless err is a GraphQL error with this extensions.code.
func WantCode(t testing.TB, err error, code string) *Error {
	t.Helper()
	return apiclient.WantCode(t, err, code)
}

// WantReason is WantCode for an error that also has this extensions.reason.
func WantReason(t testing.TB, err error, code, reason string) *Error {
	t.Helper()
	e := WantCode(t, err, code)
	if e.Extensions["reason"] != reason {
		t.Fatalf("got %v, want the reason %s", e, reason)
	}
	return e
}

// App returns the replica that the client talks to.
func (c *Client) App() *App { return c.app }
