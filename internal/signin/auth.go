package signin

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/provider"
)

var (
	errNoProvider = fault.New(fault.CodeNotFound, "This server has no such sign-in provider. The signInOptions query lists those that it has.")
	notSignedIn   = pages.Page{Title: "You are not signed in"}
)

// depart sends the browser to the provider.
func (h *Handler) depart(w http.ResponseWriter, r *http.Request) {
	p := h.provider(r.PathValue("provider"))
	if p == nil {
		pages.Refuse(w, r, h.Log, notSignedIn, errNoProvider)
		return
	}
	t, err := h.newTrip(p, r.URL.Query())
	if err != nil {
		pages.Refuse(w, r, h.Log, notSignedIn, err)
		return
	}
	destination, err := p.AuthURL(r.Context(), t.Attempt)
	if err == nil {
		err = h.pack(w, p, t)
	}
	if err != nil {
		h.turnBack(w, r, p, t, err)
		return
	}
	redirect(w, destination)
}

// arrive takes the browser back from the provider, and hands the result to the front end or shows it.
func (h *Handler) arrive(w http.ResponseWriter, r *http.Request) {
	p := h.provider(r.PathValue("provider"))
	if p == nil {
		pages.Refuse(w, r, h.Log, notSignedIn, errNoProvider)
		return
	}
	t := h.unpack(w, r, p)
	if t == nil {
		pages.Refuse(w, r, h.Log, notSignedIn, fault.BadInput("state",
			"This sign-in began in another browser, was already used, or is over ten minutes old. Start again, with cookies allowed for %s.", h.PublicURL))
		return
	}
	switch admission, err := h.admit(r, p, t); {
	case err != nil:
		h.turnBack(w, r, p, t, err)
	case t.ReturnTo != "":
		sendBack(w, t, url.Values{"code": {admission.Code}})
	case t.Invitation != "":
		h.done(w, "Invitation accepted", fmt.Sprintf("You have joined as %s. Log in with %s from now on.", *admission.User.Email, p.Label))
	case t.Verification != "":
		h.confirmed(w, admission.User)
	default:
		h.done(w, "Your account is ready", fmt.Sprintf("You can log in as %s with %s.", *admission.User.Email, p.Label))
	}
}

func (h *Handler) admit(r *http.Request, p *provider.Provider, t *trip) (*account.Admission, error) {
	query := r.URL.Query()
	if problem := query.Get("error"); problem == "access_denied" {
		return nil, fault.Unauthenticated("ACCESS_DENIED", "The sign-in was cancelled at %s. Start again, and allow access.", p.Label)
	} else if problem != "" || query.Get("code") == "" {
		return nil, p.Explain(fmt.Errorf("the callback has no code but the error %.100q: %.300q", problem, query.Get("error_description")))
	}
	if err := h.Accounts.AttemptProvider(r.Context()); err != nil {
		return nil, err
	}
	who, err := p.Identify(r.Context(), t.Attempt, query.Get("code"))
	if err != nil {
		return nil, err
	}
	return h.Accounts.Arrive(r.Context(), account.Arrival{
		Provider: p.Name, Subject: who.Subject, Email: who.Email, Name: who.Name, Vouched: who.Vouched,
		InvitationToken: t.Invitation, VerificationToken: t.Verification, Handover: t.ReturnTo != "", Challenge: t.Challenge,
	})
}

// turnBack tells the front end, or else the person, why a trip failed.
func (h *Handler) turnBack(w http.ResponseWriter, r *http.Request, p *provider.Provider, t *trip, err error) {
	refusal := fault.As(err)
	if refusal != nil && refusal.Cause != nil {
		h.Log.WarnContext(r.Context(), "sign-in provider failed", "provider", p.Name, "error", refusal.Cause)
	}
	if refusal == nil || t.ReturnTo == "" {
		pages.Refuse(w, r, h.Log, notSignedIn, err)
		return
	}
	reason, _ := refusal.Extensions["reason"].(string)
	sendBack(w, t, url.Values{"error": {cmp.Or(reason, string(refusal.Code))}, "error_description": {refusal.Message}})
}

// sendBack keeps the front end's own parameters, except any that could pass for the result.
func sendBack(w http.ResponseWriter, t *trip, result url.Values) {
	u, _ := url.Parse(t.ReturnTo) // Checked when the trip began.
	for name, values := range u.Query() {
		if name != "code" && name != "error" && name != "error_description" {
			result[name] = values
		}
	}
	u.RawQuery = result.Encode()
	redirect(w, u.String())
}

func redirect(w http.ResponseWriter, location string) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set("Location", location)
	w.WriteHeader(http.StatusSeeOther)
}
