package signin

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/provider"
)

const tripTTL = 10 * time.Minute

// tokenForm fits this server's tokens and an S256 challenge alike: 256 bits in base64url.
var tokenForm = regexp.MustCompile(`^[A-Za-z0-9_-]{43}$`)

// trip is one visit to a provider. It travels in an encrypted cookie, so that only the browser that
// set out can come back, and to any replica.
type trip struct {
	provider.Attempt
	ReturnTo, Challenge      string
	Invitation, Verification string
	Expires                  time.Time
}

func (h *Handler) newTrip(p *provider.Provider, query url.Values) (*trip, error) {
	for _, name := range []string{"code_challenge", "invitation", "verification"} {
		if value := query.Get(name); value != "" && !tokenForm.MatchString(value) {
			return nil, fault.BadInput(name, "%s must be 43 characters of base64url. Check that the link is whole.", name)
		}
	}
	t := &trip{
		Attempt: provider.NewAttempt(h.StartURL(p) + "/callback"), Expires: h.Accounts.Store.Now().Add(tripTTL),
		ReturnTo: query.Get("return_to"), Challenge: query.Get("code_challenge"), Invitation: query.Get("invitation"), Verification: query.Get("verification"),
	}
	if t.ReturnTo == "" {
		return t, nil
	}
	return t, h.Returns.Check(t.ReturnTo)
}

// cookie is named after the state, so that two tabs can each be on a trip. Over HTTPS its prefix
// keeps a neighbouring host from planting one.
func (h *Handler) cookie(state string) *http.Cookie {
	c := &http.Cookie{Name: "rolecall_trip_" + state[:8], Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
	if strings.HasPrefix(h.PublicURL, "https:") {
		c.Name, c.Secure = "__Host-"+c.Name, true
	}
	return c
}

// sealLabel ties a cookie to its provider and its whole state.
func sealLabel(p *provider.Provider, state string) string { return "trip " + p.Name + " " + state }

func (h *Handler) pack(w http.ResponseWriter, p *provider.Provider, t *trip) error {
	var plain bytes.Buffer
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false) // A return URL full of & must still fit in a cookie.
	if err := encoder.Encode(t); err != nil {
		return err
	}
	c := h.cookie(t.State)
	c.Value = base64.RawURLEncoding.EncodeToString(h.Accounts.Store.Keys.Data.Seal(sealLabel(p, t.State), plain.Bytes()))
	c.MaxAge = int(tripTTL / time.Second)
	http.SetCookie(w, c)
	return nil
}

// unpack takes the trip that the callback's state names out of the browser. It returns nil if this
// browser is on no such trip.
func (h *Handler) unpack(w http.ResponseWriter, r *http.Request, p *provider.Provider) *trip {
	state := r.URL.Query().Get("state")
	if !tokenForm.MatchString(state) {
		return nil
	}
	c := h.cookie(state)
	sent, err := r.Cookie(c.Name)
	if err != nil {
		return nil
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(sent.Value) // What doesn't decode doesn't open.
	plain, err := h.Accounts.Store.Keys.Data.Open(sealLabel(p, state), sealed)
	var t trip
	if err != nil || json.Unmarshal(plain, &t) != nil || !h.Accounts.Store.Now().Before(t.Expires) {
		return nil
	}
	c.MaxAge = -1
	http.SetCookie(w, c)
	return &t
}
