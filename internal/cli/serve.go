package cli

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/store"
)

type serveCommand struct{}

func (serveCommand) Run(ctx context.Context, e *env) error {
	return e.serve(ctx, func(a *app.App) error {
		link, err := a.FirstSuperuser(ctx)
		if err != nil {
			return err
		}
		e.printAddresses(a)
		e.printNextStep(a)
		if link != "" {
			e.printf("The server has no superuser yet. This link creates one, once, within a day:\n  %s\n\n", link)
		}
		return nil
	})
}

// serve takes the port first, so that a taken one is reported before anything is created, and so that
// links name the real port. prepare runs before the first request is answered.
func (e *env) serve(ctx context.Context, prepare func(*app.App) error) error {
	if err := e.config.Check(); err != nil {
		return err
	}
	listener, addr, err := app.Listen("ROLECALL_ADDR", e.config.HTTP.Addr)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()
	e.config.HTTP.Addr = addr
	return e.withApp(ctx, func(a *app.App) error {
		if err := prepare(a); err != nil {
			return err
		}
		return a.Serve(ctx, listener)
	})
}

func (e *env) printNextStep(a *app.App) {
	var steps []string
	if a.HasConsole() {
		steps = append(steps, "sign up in the console")
	}
	if a.Config.HTTP.Introspection == "on" {
		steps = append(steps, "open the playground, and run its tabs from left to right")
	}
	if len(steps) > 0 {
		e.printf("Next: %s.\n\n", strings.Join(steps, ". Or "))
	}
}

func (e *env) printAddresses(a *app.App) {
	e.printf("\nRolecall is running at %s\n\n", a.URL(""))
	row := func(label, value string) { e.printf("  %-11s %s\n", label, value) }
	if a.HasConsole() {
		row("Console", a.URL("/"))
	}
	if a.Config.HTTP.Introspection == "on" {
		row("Playground", a.URL("/playground"))
	}
	row("API", a.URL("/graphql"))
	if a.Config.Storage.DatabaseURL == "" {
		row("Database", "SQLite, in "+filepath.Join(a.Config.Storage.DataDir, store.FileName))
	} else {
		row("Database", "PostgreSQL")
	}
	if a.Config.Mail.MailURL == "" {
		row("Mail", "not sent, but written to "+a.MailDir())
	}
	e.printf("\n")
}
