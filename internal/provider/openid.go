package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// GoogleIssuer is where Google's discovery document is.
const GoogleIssuer = "https://accounts.google.com"

// OpenID returns a provider that is found by discovery, on first use, so that its being down can't
// stop start-up. It vouches for an address that it marks as verified.
func OpenID(name, label, issuer string, client Client) *Provider {
	return newProvider(name, label, &openID{issuer: issuer, client: client, vouches: func(c claims) bool { return bool(c.EmailVerified) }})
}

// Google returns Google, or a stand-in at another issuer. Google verified other people's addresses
// only once, so it vouches just for those that it hosts: Gmail and Workspace.
func Google(issuer string, client Client) *Provider {
	return newProvider("google", "Google", &openID{issuer: cmp.Or(issuer, GoogleIssuer), client: client, bareIssuer: true, vouches: func(c claims) bool {
		return bool(c.EmailVerified) && (c.HostedDomain != "" || strings.HasSuffix(strings.ToLower(c.Email), "@gmail.com"))
	}})
}

type openID struct {
	issuer  string
	client  Client
	vouches func(claims) bool
	// bareIssuer also accepts the issuer without its scheme.
	bareIssuer bool
	discovered atomic.Pointer[oidc.Provider]
}

type claims struct {
	Email           string `json:"email"`
	EmailVerified   flag   `json:"email_verified"`
	Name            string `json:"name"`
	HostedDomain    string `json:"hd"`
	AuthorizedParty string `json:"azp"`
}

// flag is a boolean that some providers write as a string.
type flag bool

func (f *flag) UnmarshalJSON(text []byte) error {
	*f = string(text) == "true" || string(text) == `"true"`
	return nil
}

func (o *openID) discover(ctx context.Context, a Attempt) (*oidc.Provider, *oauth2.Config, error) {
	found := o.discovered.Load()
	if found == nil {
		var err error
		if found, err = oidc.NewProvider(ctx, o.issuer); err != nil {
			return nil, nil, fmt.Errorf("discover %s: %w", o.issuer, err)
		}
		o.discovered.Store(found)
	}
	endpoint := found.Endpoint()
	endpoint.AuthStyle = o.authStyle(found)
	return found, &oauth2.Config{
		ClientID: o.client.ID, ClientSecret: o.client.Secret, Endpoint: endpoint, RedirectURL: a.RedirectURL,
		Scopes: []string{oidc.ScopeOpenID, oidc.ScopeEmail, oidc.ScopeProfile},
	}, nil
}

// authStyle is fixed up front, because finding it by trial would present a code twice.
func (o *openID) authStyle(found *oidc.Provider) oauth2.AuthStyle {
	var document struct {
		Methods []string `json:"token_endpoint_auth_methods_supported"`
	}
	_ = found.Claims(&document) // With no list, the standard's default is Basic.
	if o.client.Secret == "" || len(document.Methods) > 0 && !slices.Contains(document.Methods, "client_secret_basic") {
		return oauth2.AuthStyleInParams
	}
	return oauth2.AuthStyleInHeader
}

func (o *openID) authURL(ctx context.Context, a Attempt) (string, error) {
	_, config, err := o.discover(ctx, a)
	if err != nil {
		return "", err
	}
	return config.AuthCodeURL(a.State, oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.Verifier)), nil
}

func (o *openID) identify(ctx context.Context, a Attempt, code string) (*Profile, error) {
	found, config, err := o.discover(ctx, a)
	if err != nil {
		return nil, err
	}
	tokens, err := config.Exchange(ctx, code, oauth2.VerifierOption(a.Verifier))
	if err != nil {
		return nil, fmt.Errorf("redeem code: %w", err)
	}
	subject, c, err := o.verify(ctx, found, tokens, a.Nonce)
	if err == nil && c.Email == "" && found.UserInfoEndpoint() != "" {
		c, err = userInfo(ctx, found, tokens, subject)
	}
	if err != nil {
		return nil, err
	}
	return &Profile{Subject: o.issuer + " " + subject, Email: c.Email, Name: c.Name, Vouched: o.vouches(c)}, nil
}

func (o *openID) verify(ctx context.Context, found *oidc.Provider, tokens *oauth2.Token, nonce string) (subject string, c claims, err error) {
	raw, _ := tokens.Extra("id_token").(string)
	id, err := found.Verifier(&oidc.Config{ClientID: o.client.ID, SkipIssuerCheck: true}).Verify(ctx, raw)
	if err == nil {
		err = id.Claims(&c)
	}
	_, bare, _ := strings.Cut(o.issuer, "://")
	switch {
	case err != nil:
		return "", c, fmt.Errorf("verify ID token: %w", err)
	case id.Issuer != o.issuer && (!o.bareIssuer || id.Issuer != bare):
		return "", c, fmt.Errorf("the ID token's issuer is %q, not %q", id.Issuer, o.issuer)
	case id.Nonce != nonce:
		return "", c, errors.New("the ID token's nonce is another sign-in's")
	case len(id.Audience) > 1 && c.AuthorizedParty != o.client.ID:
		return "", c, errors.New("the ID token was issued to another client")
	case id.Subject == "" || strings.ContainsRune(id.Subject, 0):
		return "", c, errors.New("the ID token has no usable subject")
	}
	return id.Subject, c, nil
}

// userInfo is for providers that keep the address out of the ID token.
func userInfo(ctx context.Context, found *oidc.Provider, tokens *oauth2.Token, subject string) (c claims, err error) {
	info, err := found.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
	if err != nil {
		return c, fmt.Errorf("read user info: %w", err)
	}
	if info.Subject != subject {
		return c, errors.New("the user info is another subject's")
	}
	err = info.Claims(&c)
	return c, err
}
