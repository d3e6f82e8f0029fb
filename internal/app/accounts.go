package app

import (
	"context"
	"fmt"
	"time"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/password"
	"github.com/rolecall-server/rolecall/internal/sessioncookie"
	"github.com/rolecall-server/rolecall/internal/token"
)

func (a *App) wireAccounts(context.Context) error {
	c := a.Config.Accounts
	tokens, err := token.New(token.Options{Keys: a.Store.Keys.Signing, Issuer: c.TokenIssuer, Now: a.Store.Now})
	if err != nil {
		return err
	}
	if a.cookie, err = sessioncookie.New(a.URL(""), account.RefreshTTL); err != nil {
		return fmt.Errorf("ROLECALL_PUBLIC_URL: %w", err)
	}
	cost := password.Default
	if a.opts.Quick {
		cost = password.Cheap
	}
	a.Accounts = &account.Service{
		Store: a.Store, Checker: a.Checker, Invites: a.Invitations,
		Passwords: password.New(cost), Tokens: tokens, Mode: account.Mode(c.Signup),
		Outbox: a.Outbox, LinkBase: a.Config.LinkURL(),
	}
	if a.Config.HTTP.RateLimit == "on" {
		a.Accounts.Limits = account.NewLimits()
	}
	a.Jobs.Every("sweep_accounts", time.Hour, a.Accounts.Sweep)
	a.mux.HandleFunc("GET /.well-known/jwks.json", tokens.ServeJWKS)
	return nil
}
