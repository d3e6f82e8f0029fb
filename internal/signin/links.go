package signin

import (
	"fmt"
	"net/http"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/password"
)

// ForgotPath is the page that asks for a reset link.
const ForgotPath = "/reset"

func (h *Handler) verify(w http.ResponseWriter, r *http.Request) {
	ctx, token := r.Context(), r.PathValue("token")
	page := pages.Page{Title: "Confirm your address"}
	u, err := h.Accounts.AwaitingVerification(ctx, token)
	var linked []string
	if err == nil {
		linked, err = h.Accounts.Providers(ctx, u)
	}
	if err != nil {
		pages.Refuse(w, r, h.Log, page, err)
		return
	}
	confirm := func() error {
		return h.Accounts.VerifyEmail(ctx, account.Caller{}, token, new(r.PostForm.Get("password")))
	}
	if u.EmailVerified || h.submit(w, r, h.withWaysToConfirm(page, u, linked, token), confirm) {
		h.confirmed(w, u)
	}
}

func (h *Handler) withWaysToConfirm(page pages.Page, u *ent.User, linked []string, token string) pages.Page {
	page.Text = []string{"Show that it was you who signed up. If it wasn't, or you can't, choose a new password: that shuts out whoever did."}
	if u.PasswordHash != "" {
		page.Forms = []pages.Form{{Button: "Confirm", Fields: []pages.Field{
			addressField(u), {Name: "password", Label: "Password", Type: "password", Autocomplete: "current-password"},
		}}}
	}
	for _, name := range linked {
		if p := h.provider(name); p != nil {
			page.Links = append(page.Links, pages.Link{Label: "Confirm with " + p.Label, URL: h.StartURL(p) + "?verification=" + token})
		}
	}
	page.Links = append(page.Links, pages.Link{Label: "Choose a new password", URL: h.PublicURL + ForgotPath})
	return page
}

func (h *Handler) confirmed(w http.ResponseWriter, u *ent.User) {
	h.done(w, "Address confirmed", *u.Email+" now belongs to your account.")
}

func (h *Handler) forgot(w http.ResponseWriter, r *http.Request) {
	form := pages.Form{Button: "Send the link", Fields: []pages.Field{{Name: "email", Label: "Email address", Autocomplete: "username"}}}
	page := pages.Page{Title: "Reset your password", Text: []string{"We'll mail you a link to choose a new one."}, Forms: []pages.Form{form}}
	request := func() error {
		form.Fields[0].Value = r.PostForm.Get("email")
		return h.Accounts.RequestPasswordReset(r.Context(), r.PostForm.Get("email"))
	}
	if h.submit(w, r, page, request) {
		pages.Write(w, http.StatusOK, pages.Page{Title: "Check your mail", Text: []string{"If that address has an account, a link is on its way. It works for one hour."}})
	}
}

func (h *Handler) reset(w http.ResponseWriter, r *http.Request) {
	ctx, token := r.Context(), r.PathValue("token")
	page := pages.Page{Title: "Choose a new password"}
	u, err := h.Accounts.AwaitingReset(ctx, token)
	if err != nil {
		page.Links = []pages.Link{{Label: "Get a new link", URL: h.PublicURL + ForgotPath}}
		pages.Refuse(w, r, h.Log, page, err)
		return
	}
	page.Text = []string{"This logs the account out everywhere."}
	page.Forms = []pages.Form{{Button: "Set the password", Fields: []pages.Field{addressField(u), {
		Name: "password", Label: "New password", Type: "password", Autocomplete: "new-password", Hint: fmt.Sprintf("At least %d characters.", password.MinLength),
	}}}}
	if h.submit(w, r, page, func() error { return h.Accounts.ResetPassword(ctx, token, r.PostForm.Get("password")) }) {
		h.done(w, "Password changed", "Log in with the new one.")
	}
}

// addressField tells the person, and their password manager, which account a form is about.
func addressField(u *ent.User) pages.Field {
	return pages.Field{Name: "email", Label: "Email address", Value: *u.Email, Autocomplete: "username", ReadOnly: true}
}
