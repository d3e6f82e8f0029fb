// Package signin serves the browser's side of signing in: the round trip to a provider, and the pages
// for confirming an address and resetting a password.
package signin

import (
	"log/slog"
	"net/http"
	"slices"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/provider"
)

// Handler serves the routes. None of them starts a session or changes anything on a plain GET,
// except the provider's callback, which only the browser that set out can complete.
type Handler struct {
	Accounts  *account.Service
	Providers []*provider.Provider
	// PublicURL is this server's, with no final slash.
	PublicURL string
	Returns   Returns
	Log       *slog.Logger
}

// Mount adds the routes.
func (h *Handler) Mount(mux *http.ServeMux) {
	mux.HandleFunc("GET /auth/{provider}", h.depart)
	mux.HandleFunc("GET /auth/{provider}/callback", h.arrive)
	for _, method := range []string{"GET ", "POST "} {
		mux.HandleFunc(method+account.VerifyPath+"{token}", h.verify)
		mux.HandleFunc(method+account.ResetPath+"{token}", h.reset)
		mux.HandleFunc(method+ForgotPath, h.forgot)
	}
}

// StartURL returns where a browser goes to sign in with the provider.
func (h *Handler) StartURL(p *provider.Provider) string { return h.PublicURL + "/auth/" + p.Name }

// provider returns the one with this name, or nil.
func (h *Handler) provider(name string) *provider.Provider {
	if i := slices.IndexFunc(h.Providers, func(p *provider.Provider) bool { return p.Name == name }); i >= 0 {
		return h.Providers[i]
	}
	return nil
}

// done ends a page's job, and leads on to the product.
func (h *Handler) done(w http.ResponseWriter, title string, text ...string) {
	pages.Write(w, http.StatusOK, pages.Page{Title: title, Text: text, Links: []pages.Link{{Label: "Continue", URL: h.Accounts.LinkBase + "/"}}})
}

// submit shows a page's form, or runs act on what was posted. It reports whether act succeeded;
// if not, it has answered.
func (h *Handler) submit(w http.ResponseWriter, r *http.Request, page pages.Page, act func() error) bool {
	if r.Method != http.MethodPost {
		pages.Write(w, http.StatusOK, page)
		return false
	}
	err := pages.ReadForm(w, r)
	if err == nil {
		err = act()
	}
	if err != nil {
		pages.Refuse(w, r, h.Log, page, err)
	}
	return err == nil
}
