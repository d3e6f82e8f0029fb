package app

import (
	"context"

	"github.com/rolecall-server/rolecall/graph"
	"github.com/rolecall-server/rolecall/internal/directory"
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
	a.mux.Handle("/graphql", a.cookie.Middleware(handler))
	a.loop(func(ctx context.Context) {
		<-ctx.Done()
		handler.CloseSockets()
	})
	return nil
}
