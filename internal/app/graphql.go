package app

import (
	"context"
	"net/http"

	"github.com/rolecall-server/rolecall/graph"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/playground"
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
	a.mux.Handle("/graphql", handler)
	a.loop(func(ctx context.Context) {
		<-ctx.Done()
		handler.CloseSockets()
	})
	if introspection {
		a.mux.HandleFunc("GET /playground", playground.Serve)
		a.mux.Handle("GET /{$}", http.RedirectHandler(a.URL("/playground"), http.StatusFound))
	}
	return nil
}
