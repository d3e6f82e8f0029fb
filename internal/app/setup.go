package app

import (
	"context"
	"fmt"
	"net/http"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/password"
)

func (a *App) wireSetUp(context.Context) error {
	a.mux.HandleFunc("GET /setup/{token}", a.showSetUp)
	a.mux.HandleFunc("POST /setup/{token}", a.submitSetUp)
	return nil
}

// FirstSuperuser creates the superuser that the settings name, if the server has none. If the settings
// name nobody, it returns a one-time link that does it. The link is empty once there is a superuser.
func (a *App) FirstSuperuser(ctx context.Context) (link string, err error) {
	c := a.Config.Accounts
	if c.AdminEmail == "" {
		token, err := a.Accounts.NewSetUpToken(ctx)
		if token == "" {
			return "", err
		}
		return a.URL("/setup/" + token), err
	}
	created, err := a.Accounts.EnsureSuperuser(ctx, c.AdminEmail, c.AdminPassword)
	if fault.Is(err, fault.CodeBadInput) {
		return "", fmt.Errorf("ROLECALL_ADMIN_PASSWORD: %w", err)
	}
	if created {
		a.Log.InfoContext(ctx, "created the superuser named by ROLECALL_ADMIN_EMAIL")
	}
	return "", err
}

func (a *App) showSetUp(w http.ResponseWriter, r *http.Request) {
	if err := a.Accounts.CheckSetUpToken(r.Context(), r.PathValue("token")); err != nil {
		a.refuseSetUp(w, r, err)
		return
	}
	pages.Write(w, http.StatusOK, setUpForm(r))
}

func (a *App) submitSetUp(w http.ResponseWriter, r *http.Request) {
	if err := pages.ReadForm(w, r); err != nil {
		a.refuseSetUp(w, r, err)
		return
	}
	form := r.PostForm
	session, err := a.Accounts.SetUp(r.Context(), r.PathValue("token"), form.Get("email"), form.Get("name"), form.Get("password"))
	if err != nil {
		a.refuseSetUp(w, r, err)
		return
	}
	a.consoleCookie().Jar(w, r).Keep(session.RefreshToken)
	pages.Write(w, http.StatusOK, pages.Page{
		Title: "The server is set up",
		Text:  []string{*session.User.Email + " is now a superuser, with the password that you chose."},
		Links: []pages.Link{{Label: "Continue", URL: a.URL("/")}},
	})
}

func (a *App) refuseSetUp(w http.ResponseWriter, r *http.Request, err error) {
	page := setUpForm(r)
	if fault.Is(err, fault.CodeNotFound) {
		page = pages.Page{Title: "This link no longer works"}
	}
	pages.Refuse(w, r, a.Log, page, err)
}

func setUpForm(r *http.Request) pages.Page {
	return pages.Page{
		Title: "Create the first superuser",
		Text:  []string{"A superuser runs this server, and may act in every organization. This link works once."},
		Forms: []pages.Form{{Button: "Create superuser", Fields: []pages.Field{
			{Name: "name", Label: "Name", Value: r.PostForm.Get("name"), Autocomplete: "name"},
			{Name: "email", Label: "Email address", Type: "email", Value: r.PostForm.Get("email"), Autocomplete: "username"},
			{Name: "password", Label: "Password", Type: "password", Autocomplete: "new-password", Hint: fmt.Sprintf("At least %d characters.", password.MinLength)},
		}}},
	}
}
