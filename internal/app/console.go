package app

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/console"
	"github.com/rolecall-server/rolecall/internal/pages"
	"github.com/rolecall-server/rolecall/internal/playground"
	"github.com/rolecall-server/rolecall/internal/sessioncookie"
)

// HasConsole reports whether the console is served at /.
func (a *App) HasConsole() bool { return a.opts.Console != nil }

// consoleCookie lets a page sign its visitor in to the console. It is nil if there is no console.
func (a *App) consoleCookie() *sessioncookie.Policy {
	if !a.HasConsole() {
		return nil
	}
	return a.cookie
}

// wireConsole serves the console and the playground, which takes its files from the console's bundle if there is one.
func (a *App) wireConsole(context.Context) error {
	var links []pages.Link
	settings := console.Settings{ProductName: a.Config.Mail.ProductName, Playground: a.Config.HTTP.Introspection == "on"}
	if settings.Playground {
		source := playground.CDN
		if a.HasConsole() {
			source = console.AssetsPath
		}
		a.mux.Handle("GET /playground", playground.Handler(source))
		links = append(links, pages.Link{Label: "Open the playground", URL: a.URL("/playground")})
	}
	if a.HasConsole() {
		return console.Mount(a.mux, a.opts.Console, settings)
	}
	console.MountNotice(a.mux, links)
	return nil
}
