package app

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/authzen"
	"github.com/rolecall-server/rolecall/internal/directory"
)

func (a *App) wireAuthZEN(context.Context) error {
	server := &authzen.Server{Accounts: a.Accounts, Directory: directory.New(a.Store, a.Checker), Log: a.Log, URL: a.URL("")}
	server.Register(a.mux)
	return nil
}
