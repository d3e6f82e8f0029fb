package app

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/internal/signin"
)

func (a *App) wireSignIn(context.Context) error {
	c := a.Config
	returns, err := signin.ParseReturns(append([]string{a.URL("/"), c.LinkURL() + "/"}, c.SignIn.ReturnURLs...)...)
	if err != nil {
		return fmt.Errorf("ROLECALL_PUBLIC_URL or ROLECALL_APP_URL: %w", err)
	}
	a.SignIn = &signin.Handler{Accounts: a.Accounts, Providers: c.SignIn.Providers(), PublicURL: a.URL(""), Returns: returns, Log: a.Log}
	a.SignIn.Mount(a.mux)
	return nil
}
