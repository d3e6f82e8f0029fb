// Package app wires the services together and serves them.
//
// A feature is a file here with one wiring method, and a line in features. The method builds the
// feature's services and registers its routes, jobs and loops. It starts nothing, because the command
// line uses an App that never serves.
package app

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"net/http"
	"slices"
	"sync"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/config"
	"github.com/rolecall-server/rolecall/internal/contracts"
	"github.com/rolecall-server/rolecall/internal/emailagent"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/live"
	"github.com/rolecall-server/rolecall/internal/machine"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/outbox"
	"github.com/rolecall-server/rolecall/internal/sessioncookie"
	"github.com/rolecall-server/rolecall/internal/signin"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/tables"
	"github.com/rolecall-server/rolecall/internal/telemetry"
	"github.com/rolecall-server/rolecall/internal/webhook"
)

// features are wired in this order, so each may use those above it.
var features = []func(*App, context.Context) error{
	(*App).wireTelemetry,
	(*App).wireMail,
	(*App).wireOrganizations,
	(*App).wireInvitations,
	(*App).wireAccounts,
	(*App).wireSignIn,
	(*App).wireSetUp,
	(*App).wireHealth,
	(*App).wireInvitationPage,
	(*App).wireMachines,
	(*App).wireUpkeep,
	(*App).wireFiles,
	(*App).wireLive,
	(*App).wireWebhooks,
	(*App).wireAuthZEN,
	(*App).wireTables,
	(*App).wireContracts,
	(*App).wireEmailAgents,
	(*App).wireGraphQL,
	(*App).wireConsole,
}

// App is one replica: an open store and the services on it.
type App struct {
	Config    config.Config
	Log       *slog.Logger
	Store     *store.Store
	Checker   *authz.Checker
	Jobs      *jobs.Runner
	Telemetry *telemetry.Telemetry

	Outbox      *outbox.Outbox
	Orgs        *org.Service
	Invitations *invite.Service
	Machines    *machine.Service
	Accounts    *account.Service
	Links       *files.Links
	Files       *files.Service
	SignIn      *signin.Handler
	Live        *live.Hub
	Webhooks    *webhook.Service
	Tables      *tables.Service
	Contracts   *contracts.Service
	EmailAgents *emailagent.Service

	opts    Options
	mux     *http.ServeMux
	cookie  *sessioncookie.Policy
	loops   []func(context.Context)
	running sync.WaitGroup
	closers []func(context.Context) error
	// serving ends when shutdown begins. Handlers that stay open, such as WebSockets, must watch it.
	serving     context.Context
	stopServing context.CancelFunc
}

// Options are what the settings don't decide.
type Options struct {
	Log slog.Handler
	// Console is the console's bundle, or nil to serve none.
	Console fs.FS
	// Store holds the store's options for tests: Lease, Clock and OnStatement.
	Store store.Options
	// Quick makes passwords cheap and jobs prompt, for tests.
	Quick bool
}

// Open checks the settings, opens and migrates the database, and wires every feature.
func Open(ctx context.Context, cfg config.Config, opts Options) (*App, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	o := cfg.Storage.Options()
	o.Lease, o.Clock, o.OnStatement = opts.Store.Lease, opts.Store.Clock, opts.Store.OnStatement
	st, err := store.Open(ctx, o)
	if err != nil {
		return nil, err
	}
	a := &App{Config: cfg, Log: slog.New(withRequestID{opts.Log}), Store: st, Checker: authz.New(st), opts: opts, mux: http.NewServeMux()}
	a.Jobs = jobs.New(st, jobs.Options{Logger: a.Log, Quick: opts.Quick})
	a.serving, a.stopServing = context.WithCancel(context.Background())
	for _, wire := range features {
		if err := wire(a, ctx); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	return a, nil
}

// URL returns the public address of a path, which starts with a slash.
func (a *App) URL(path string) string { return a.Config.HTTP.URL() + path }

// loop registers a function that runs while the app serves. It must return when its context ends.
func (a *App) loop(fn func(context.Context)) { a.loops = append(a.loops, fn) }

// onClose registers a last step. Such steps run newest first, while the store is still open.
func (a *App) onClose(fn func(context.Context) error) { a.closers = append(a.closers, fn) }

// StartLoops starts the features' background work, jobs aside. Serve calls it.
func (a *App) StartLoops() {
	for _, fn := range a.loops {
		a.running.Go(func() { fn(a.serving) })
	}
}

// Close stops the jobs and the loops, and closes the store.
func (a *App) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	a.stopServing()
	errs := []error{a.Jobs.Stop(ctx)}
	a.running.Wait()
	for _, fn := range slices.Backward(a.closers) {
		errs = append(errs, fn(ctx))
	}
	return errors.Join(append(errs, a.Store.Close())...)
}
