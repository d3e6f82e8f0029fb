// Package provider asks Google, GitHub or any OpenID Connect provider who a person is, by the
// authorization code flow with PKCE.
package provider

import (
	"context"
	"errors"
	"net/http"
	"time"

	"golang.org/x/oauth2"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/secret"
)

// Provider is one place to sign in. Its errors are faults that a person can be shown, and whose
// Cause is for the operator.
type Provider struct {
	// Name is the provider's part of /auth/{provider}, and Label is what people call it.
	Name, Label string

	protocol protocol
	client   *http.Client
}

type protocol interface {
	authURL(ctx context.Context, a Attempt) (string, error)
	identify(ctx context.Context, a Attempt, code string) (*Profile, error)
}

// Client is this server's registration with a provider.
type Client struct{ ID, Secret string }

// Profile is who signed in.
type Profile struct {
	// Subject never changes. It includes the issuer, so that pointing a name at another provider
	// can't hand one person's account to another.
	Subject     string
	Email, Name string
	// Vouched is set if the provider stands for Email being this person's now.
	Vouched bool
}

// Attempt holds the secrets of one trip to a provider. Keep it where only that browser has it.
type Attempt struct{ State, Nonce, Verifier, RedirectURL string }

// NewAttempt returns fresh secrets for a trip that comes back to the URL.
func NewAttempt(redirectURL string) Attempt {
	state, _ := secret.NewToken()
	nonce, _ := secret.NewToken()
	return Attempt{State: state, Nonce: nonce, Verifier: oauth2.GenerateVerifier(), RedirectURL: redirectURL}
}

func newProvider(name, label string, p protocol) *Provider {
	return &Provider{Name: name, Label: label, protocol: p, client: &http.Client{Timeout: 8 * time.Second, Transport: guard{}}}
}

// AuthURL returns where to send the browser.
func (p *Provider) AuthURL(ctx context.Context, a Attempt) (string, error) {
	url, err := p.protocol.authURL(context.WithValue(ctx, oauth2.HTTPClient, p.client), a)
	return url, p.Explain(err)
}

// Identify redeems the code that the browser brought back.
func (p *Provider) Identify(ctx context.Context, a Attempt, code string) (*Profile, error) {
	profile, err := p.protocol.identify(context.WithValue(ctx, oauth2.HTTPClient, p.client), a, code)
	return profile, p.Explain(err)
}

// Explain turns a failure of the provider into a fault. It returns nil for nil.
func (p *Provider) Explain(err error) error {
	if err == nil {
		return nil
	}
	refusal := fault.New(fault.CodeUnavailable, "Signing in with %s failed. Try again; if it keeps failing, the server's log has the cause.", p.Label).
		With("reason", "PROVIDER_FAILED")
	if limited, ok := errors.AsType[*rateLimit](err); ok {
		refusal = fault.RateLimited(limited.wait, "%s is limiting sign-ins. Try again in %s.", p.Label, limited.wait)
	}
	if answer, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		switch answer.ErrorCode {
		case "invalid_grant", "bad_verification_code":
			refusal = fault.Unauthenticated("SIGN_IN_EXPIRED", "%s says that this sign-in was already used or has expired. Start again.", p.Label)
		case "unverified_user_email":
			refusal = fault.Forbidden("NO_EMAIL", "Your %s account has no verified address. Verify one there, then try again.", p.Label)
		}
	}
	refusal.Cause = err
	return refusal
}
