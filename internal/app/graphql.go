package app

import (
	"context"
	"strings"

	"github.com/rolecall-server/rolecall/graph"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/sessioncookie"
)

// wireGraphQL comes after the features whose services the resolvers call.
func (a *App) wireGraphQL(context.Context) error {
	resolver := &graph.Resolver{
		Store:       a.Store,
		Checker:     a.Checker,
		Directory:   directory.New(a.Store, a.Checker),
		Machines:    a.Machines,
		Accounts:    a.Accounts,
		Files:       a.Files,
		SignIn:      a.SignIn,
		Tables:      a.Tables,
		Contracts:   a.Contracts,
		EmailAgents: a.EmailAgents,
		Orgs:        a.Orgs,
		Invitations: a.Invitations,
		Live:        a.Live,
		Webhooks:    a.Webhooks,
	}
	introspection := a.Config.HTTP.Introspection == "on"
	handler, err := graph.New(graph.Options{Resolver: resolver, Log: a.Log, Around: a.Telemetry.Around(), Origins: a.Config.HTTP.Origins(), Introspection: introspection})
	if err != nil {
		return err
	}
	a.mux.Handle("/graphql", sessioncookie.Middleware(strings.HasPrefix(a.URL(""), "https:"), account.RefreshTTL, handler))
	a.loop(func(ctx context.Context) {
		<-ctx.Done()
		handler.CloseSockets()
	})
	return nil
}
