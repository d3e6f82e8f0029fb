package app

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/emailagent"
	"github.com/rolecall-server/rolecall/internal/msgraph"
)

func (a *App) wireContracts(context.Context) error {
	a.Contracts = &contracts.Service{Store: a.Store, Checker: a.Checker, Orgs: a.Orgs, Files: a.Files}
	a.Files.Guard(contracts.KindContract, a.Contracts.GuardFile)
	return nil
}

func (a *App) wireEmailAgents(context.Context) error {
	settings := a.Config.EmailAgents
	a.EmailAgents = &emailagent.Service{
		Store: a.Store, Checker: a.Checker, Orgs: a.Orgs, Files: a.Files, Log: a.Log, NotifyURL: a.URL(emailagent.Route),
		Microsoft: msgraph.New(settings.MicrosoftLoginURL, settings.MicrosoftGraphURL, a.Store.Now),
	}
	a.EmailAgents.Register(a.Jobs, settings.EmailAgentPoll)
	a.mux.Handle("POST "+emailagent.Route+"{id}", a.EmailAgents)
	return nil
}
