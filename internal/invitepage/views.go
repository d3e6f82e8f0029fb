package invitepage

import (
	"fmt"
	"net/http"

	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/password"
	"github.com/rolecall-server/rolecall/internal/signin"
)

const timeLayout = "2 January 2006 at 15:04 UTC"

var unknown = pages.Page{
	Title: "This link doesn't work",
	Text:  []string{"It may be incomplete, or a newer invitation may have replaced it. Use the latest one that you were sent, or ask for another."},
}

// offer is the page of a pending invitation, with one of the two forms.
func (h *Handler) offer(r *http.Request, p *invite.Preview, form string) pages.Page {
	who := "You are invited"
	if p.InviterName != nil {
		who = *p.InviterName + " invited you"
	}
	page := pages.Page{
		Title: "Join " + p.OrganizationName,
		Text:  []string{who + ". The invitation expires on " + p.ExpiresAt.UTC().Format(timeLayout) + "."},
		Last:  []pages.Form{{Action: decline, Button: "Decline", Secondary: true}},
	}
	for _, t := range p.Teams {
		page.Facts = append(page.Facts, pages.Fact{Label: t.Team, Value: "as " + t.Role})
	}
	for _, provider := range h.SignIn.Providers {
		page.Links = append(page.Links, pages.Link{Label: "Accept with " + provider.Label, URL: h.SignIn.StartURL(provider) + "?invitation=" + r.PathValue("token")})
	}
	email := pages.Field{Name: "email", Label: "Email address", Value: p.Email, Autocomplete: "username", ReadOnly: true}
	if form == logIn {
		page.Forms = []pages.Form{{Action: logIn, Button: "Log in and accept", Fields: []pages.Field{
			email, {Name: "password", Label: "Password", Type: "password", Autocomplete: "current-password"},
		}}}
		page.Asides = []pages.Link{{Label: "I don't have an account", URL: "?form=" + signUp}, {Label: "I forgot my password", URL: h.SignIn.PublicURL + signin.ForgotPath}}
		return page
	}
	page.Forms = []pages.Form{{Action: signUp, Button: "Sign up and accept", Fields: []pages.Field{
		email, {Name: "name", Label: "Your name", Value: r.PostForm.Get("name"), Autocomplete: "name"},
		{Name: "password", Label: "Choose a password", Type: "password", Autocomplete: "new-password", Hint: fmt.Sprintf("At least %d characters.", password.MinLength)},
	}}}
	page.Asides = []pages.Link{{Label: "I already have an account", URL: "?form=" + logIn}}
	return page
}

// closed is the page of an invitation that can't be answered any more.
func (h *Handler) closed(p *invite.Preview) (status int, page pages.Page) {
	switch p.Status {
	case invite.Accepted:
		return http.StatusOK, pages.Page{
			Title: "Welcome to " + p.OrganizationName,
			Text:  []string{"The invitation is accepted. Your account is " + p.Email + "."},
			Links: []pages.Link{{Label: "Continue", URL: h.SignIn.Accounts.LinkBase + "/"}},
		}
	case invite.Declined:
		return http.StatusOK, pages.Page{
			Title: "Invitation declined",
			Text:  []string{"You have not joined " + p.OrganizationName + ". If you change your mind, ask for a new invitation."},
		}
	case invite.Expired:
		return http.StatusGone, pages.Page{
			Title: "This invitation has expired",
			Text:  []string{"It ended on " + p.ExpiresAt.UTC().Format(timeLayout) + ". Ask " + p.OrganizationName + " to send it again."},
		}
	}
	return http.StatusGone, pages.Page{
		Title: "This invitation was withdrawn",
		Text:  []string{"Ask " + p.OrganizationName + " for a new one if you still need access."},
	}
}
