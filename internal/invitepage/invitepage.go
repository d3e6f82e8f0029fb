// Package invitepage serves /invite/{token}, where an invitee signs up or logs in and accepts, or
// declines. A GET changes nothing, since mail scanners fetch links.
package invitepage

import (
	"context"
	"net/http"

	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/sessioncookie"
	"github.com/rolecall-server/rolecall/internal/signin"
	"github.com/rolecall-server/rolecall/internal/store"
)

// The page's actions. The first two are also its two forms, which ?form= chooses between.
const (
	signUp  = "signup"
	logIn   = "login"
	decline = "decline"
)

// Handler serves the page.
type Handler struct {
	// SignIn has the accounts, the providers, and the pages that this one links to.
	SignIn *signin.Handler
	// Cookie, if set, leaves whoever accepts with a password signed in to the console.
	Cookie *sessioncookie.Policy
}

// Mount adds the page's routes.
func (h *Handler) Mount(mux *http.ServeMux) {
	mux.HandleFunc("GET /invite/{token}", h.show)
	mux.HandleFunc("POST /invite/{token}", h.submit)
}

func (h *Handler) show(w http.ResponseWriter, r *http.Request) {
	p, open := h.pending(w, r)
	if !open {
		return
	}
	form := r.URL.Query().Get("form")
	if form != signUp && form != logIn {
		form = h.likelyForm(r.Context(), p)
	}
	pages.Write(w, http.StatusOK, h.offer(r, p, form))
}

// pending returns the invitation if it can still be answered. Otherwise it answers the request.
func (h *Handler) pending(w http.ResponseWriter, r *http.Request) (*invite.Preview, bool) {
	switch p, err := h.SignIn.Accounts.Invites.Preview(r.Context(), r.PathValue("token")); {
	case err != nil:
		pages.Refuse(w, r, h.SignIn.Log, pages.Page{Title: "The invitation can't be shown"}, err)
	case p == nil:
		pages.Write(w, http.StatusNotFound, unknown)
	case p.Status != invite.Pending:
		status, page := h.closed(p)
		pages.Write(w, status, page)
	default:
		return p, true
	}
	return nil, false
}

// likelyForm looks for an account only if the token was mailed. Whoever holds any other token is not
// known to own the address, and so isn't told whether it has one.
func (h *Handler) likelyForm(ctx context.Context, p *invite.Preview) string {
	if p.Delivery != invitation.DeliveryEmail {
		return signUp
	}
	// After a failure, the other form is still one link away.
	registered, _ := h.SignIn.Accounts.Store.DB.User.Query().Where(user.Email(p.Email), user.Or(user.EmailVerified(true), user.PasswordHashNEQ(""))).Exist(ctx)
	if registered {
		return logIn
	}
	return signUp
}

func (h *Handler) submit(w http.ResponseWriter, r *http.Request) {
	p, open := h.pending(w, r)
	if !open {
		return
	}
	err := pages.ReadForm(w, r)
	if err == nil {
		err = h.act(r, p, h.Cookie.Jar(w, r))
	}
	if err == nil {
		// The page now says how it went, and reloading it posts nothing. The address is relative, so
		// that it holds behind a proxy that adds a prefix.
		w.Header().Set("Location", r.PathValue("token"))
		w.WriteHeader(http.StatusSeeOther)
		return
	}
	form := signUp
	if refusal := fault.As(err); r.PostForm.Get("action") == logIn || refusal != nil && refusal.Extensions["reason"] == "EMAIL_TAKEN" {
		form = logIn
	}
	pages.Refuse(w, r, h.SignIn.Log, h.offer(r, p, form), err)
}

func (h *Handler) act(r *http.Request, p *invite.Preview, jar *sessioncookie.Jar) error {
	ctx, settler := store.Settle(r.Context())
	defer settler.Wait()
	token, password := r.PathValue("token"), r.PostForm.Get("password")
	switch r.PostForm.Get("action") {
	case decline:
		return h.SignIn.Accounts.Invites.Decline(ctx, token)
	case signUp:
		result, err := h.SignIn.Accounts.SignUp(ctx, account.SignUpInput{Email: p.Email, Name: r.PostForm.Get("name"), Password: password, InvitationToken: token})
		if err == nil && !jar.Keep(result.Session.RefreshToken) {
			h.end(ctx, result.Session)
		}
		return err
	case logIn:
		session, err := h.SignIn.Accounts.LogIn(ctx, p.Email, password)
		if err != nil {
			return err
		}
		_, err = h.SignIn.Accounts.Invites.Accept(ctx, session.Caller().Actor(), token)
		if err != nil || !jar.Keep(session.RefreshToken) {
			h.end(ctx, session)
		}
		return err
	}
	return fault.BadInput("action", "The form is incomplete. Use one of the buttons on this page.")
}

// end drops a session whose tokens nobody was given, which would only puzzle its user in their list.
func (h *Handler) end(ctx context.Context, s *account.Session) {
	if err := h.SignIn.Accounts.LogOut(ctx, s.Caller(), false); err != nil {
		h.SignIn.Log.WarnContext(ctx, "can't end the invitation page's session", "error", err)
	}
}
