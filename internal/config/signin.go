package config

import (
	"cmp"
	"errors"
	"net"
	"regexp"
	"strings"

	"github.com/rolecall-server/rolecall/internal/provider"
	"github.com/rolecall-server/rolecall/internal/signin"
)

// SignIn says which providers people can sign in through, and where they may be sent afterwards.
type SignIn struct {
	GoogleClientID     string   `name:"google-client-id" env:"ROLECALL_GOOGLE_CLIENT_ID" placeholder:"ID" help:"Turns on sign-in with Google."`
	GoogleClientSecret string   `env:"ROLECALL_GOOGLE_CLIENT_SECRET" placeholder:"SECRET" help:"That client's secret."`
	GoogleIssuer       string   `env:"ROLECALL_GOOGLE_ISSUER" placeholder:"URL" help:"A stand-in for Google, in tests. Default: https://accounts.google.com."`
	GitHubClientID     string   `name:"github-client-id" env:"ROLECALL_GITHUB_CLIENT_ID" placeholder:"ID" help:"Turns on sign-in with GitHub."`
	GitHubClientSecret string   `name:"github-client-secret" env:"ROLECALL_GITHUB_CLIENT_SECRET" placeholder:"SECRET" help:"That client's secret."`
	GitHubURL          string   `name:"github-url" env:"ROLECALL_GITHUB_URL" placeholder:"URL" help:"A GitHub Enterprise Server. Default: https://github.com."`
	OIDCIssuer         string   `name:"oidc-issuer" env:"ROLECALL_OIDC_ISSUER" placeholder:"URL" help:"Turns on sign-in with this OpenID Connect provider."`
	OIDCClientID       string   `name:"oidc-client-id" env:"ROLECALL_OIDC_CLIENT_ID" placeholder:"ID" help:"This server's client id there."`
	OIDCClientSecret   string   `name:"oidc-client-secret" env:"ROLECALL_OIDC_CLIENT_SECRET" placeholder:"SECRET" help:"That client's secret, if it has one."`
	OIDCName           string   `name:"oidc-name" env:"ROLECALL_OIDC_NAME" default:"oidc" help:"Its name in /auth/NAME. Links to accounts are stored under it."`
	OIDCLabel          string   `name:"oidc-label" env:"ROLECALL_OIDC_LABEL" default:"single sign-on" help:"What buttons call it."`
	ReturnURLs         []string `name:"return-urls" env:"ROLECALL_RETURN_URLS" placeholder:"URL" help:"Where a sign-in may return to, besides the public URL and the app's. A final slash allows the paths below."`
}

var providerName = regexp.MustCompile(`^[a-z][a-z0-9-]{0,31}$`)

// Providers returns those that are turned on.
func (s SignIn) Providers() (on []*provider.Provider) {
	if s.GoogleClientID != "" {
		on = append(on, provider.Google(s.GoogleIssuer, provider.Client{ID: s.GoogleClientID, Secret: s.GoogleClientSecret}))
	}
	if s.GitHubClientID != "" {
		on = append(on, provider.GitHub(s.GitHubURL, provider.Client{ID: s.GitHubClientID, Secret: s.GitHubClientSecret}))
	}
	if s.OIDCIssuer != "" {
		on = append(on, provider.OpenID(s.OIDCName, cmp.Or(s.OIDCLabel, s.OIDCName), s.OIDCIssuer, provider.Client{ID: s.OIDCClientID, Secret: s.OIDCClientSecret}))
	}
	return on
}

func (s *SignIn) check() error {
	errs := []error{
		together("ROLECALL_GOOGLE_CLIENT_ID", s.GoogleClientID, "ROLECALL_GOOGLE_CLIENT_SECRET", s.GoogleClientSecret),
		together("ROLECALL_GITHUB_CLIENT_ID", s.GitHubClientID, "ROLECALL_GITHUB_CLIENT_SECRET", s.GitHubClientSecret),
		together("ROLECALL_OIDC_ISSUER", s.OIDCIssuer, "ROLECALL_OIDC_CLIENT_ID", s.OIDCClientID),
		checkProviderURL("ROLECALL_GOOGLE_ISSUER", s.GoogleIssuer),
		checkProviderURL("ROLECALL_GITHUB_URL", s.GitHubURL),
		checkProviderURL("ROLECALL_OIDC_ISSUER", s.OIDCIssuer),
	}
	if s.OIDCIssuer != "" && (!providerName.MatchString(s.OIDCName) || s.OIDCName == "google" || s.OIDCName == "github") {
		errs = append(errs, bad("ROLECALL_OIDC_NAME", "is %q. Give a short lower-case name other than google and github, like okta", s.OIDCName))
	}
	for i, entry := range s.ReturnURLs {
		s.ReturnURLs[i] = strings.TrimSpace(entry)
	}
	if _, err := signin.ParseReturns(s.ReturnURLs...); err != nil {
		errs = append(errs, bad("ROLECALL_RETURN_URLS", "is wrong: %v", err))
	}
	return errors.Join(errs...)
}

// together refuses one of two settings without the other.
func together(first, firstValue, second, secondValue string) error {
	switch {
	case firstValue == "" && secondValue != "":
		return bad(first, "is not set, but %s is. Set both, or neither", second)
	case firstValue != "" && secondValue == "":
		return bad(second, "is not set, but %s is. Set both, or neither", first)
	}
	return nil
}

// checkProviderURL allows plain HTTP only on this machine, since the client's secret goes there.
func checkProviderURL(variable, text string) error {
	u := webURL(text)
	if text == "" || u != nil && (u.Scheme == "https" || u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback()) {
		return nil
	}
	return bad(variable, "is not a plain https URL. Write it like https://login.example.com")
}
