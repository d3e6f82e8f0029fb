package providertest

import (
	"cmp"
	"net/http"
	"net/url"
	"strconv"
	"testing"
)

// Paths of a GitHub stand-in, for FailOnce.
const (
	GitHubTokenPath  = "/login/oauth/access_token"
	GitHubUserPath   = "/api/v3/user"
	GitHubEmailsPath = "/api/v3/user/emails"
)

// GitHub starts a GitHub with its API under /api/v3, as GitHub Enterprise Server has it.
func GitHub(t testing.TB) *Server {
	s := start(t)
	s.mux.HandleFunc("GET /login/oauth/authorize", s.authorize)
	s.mux.HandleFunc("POST "+GitHubTokenPath, s.gitHubToken)
	s.mux.HandleFunc("GET "+GitHubUserPath, s.withToken(gitHubUser))
	s.mux.HandleFunc("GET "+GitHubEmailsPath, s.withToken(gitHubEmails))
	return s
}

// gitHubToken answers 200 even when it fails, and in JSON only if asked to.
func (s *Server) gitHubToken(w http.ResponseWriter, r *http.Request) {
	var answer map[string]string
	switch g, accessToken, ok := s.redeem(r); {
	case r.PostFormValue("client_id") != ClientID || r.PostFormValue("client_secret") != ClientSecret:
		answer = map[string]string{"error": "incorrect_client_credentials"}
	case r.PostFormValue("redirect_uri") != s.callback:
		answer = map[string]string{"error": "redirect_uri_mismatch"}
	case !ok:
		answer = map[string]string{"error": "bad_verification_code"}
	case !g.Verified && len(g.OtherEmails) == 0:
		answer = map[string]string{"error": "unverified_user_email"}
	default:
		answer = map[string]string{"access_token": accessToken, "token_type": "bearer", "scope": g.request.Get("scope")}
	}
	if r.Header.Get("Accept") == "application/json" {
		writeJSON(w, http.StatusOK, answer)
		return
	}
	form := url.Values{}
	for key, value := range answer {
		form.Set(key, value)
	}
	w.Header().Set("Content-Type", "application/x-www-form-urlencoded; charset=utf-8")
	_, _ = w.Write([]byte(form.Encode()))
}

func gitHubUser(w http.ResponseWriter, _ *http.Request, g grant) {
	orNull := func(text string) any {
		if text == "" {
			return nil
		}
		return text
	}
	writeJSON(w, http.StatusOK, map[string]any{
		"id": g.ID, "login": "user" + strconv.FormatInt(g.ID, 10), "name": orNull(g.Name), "email": orNull(g.PublicEmail),
	})
}

func gitHubEmails(w http.ResponseWriter, r *http.Request, g grant) {
	if !g.hasScope("user:email") {
		writeJSON(w, http.StatusNotFound, map[string]string{"message": "Not Found"})
		return
	}
	var emails []map[string]any
	for _, email := range g.OtherEmails {
		emails = append(emails, map[string]any{"email": email, "primary": false, "verified": true, "visibility": nil})
	}
	emails = append(emails, map[string]any{"email": g.Email, "primary": true, "verified": g.Verified, "visibility": "private"})
	page, _ := strconv.Atoi(r.FormValue("page"))
	size, _ := strconv.Atoi(r.FormValue("per_page"))
	size = min(cmp.Or(size, 30), 100)
	from := min((max(page, 1)-1)*size, len(emails))
	writeJSON(w, http.StatusOK, emails[from:min(from+size, len(emails))])
}
