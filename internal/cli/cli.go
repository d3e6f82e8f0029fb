// Package cli is the command line. A command is a struct with a Run method, in a file of its own,
// and one field of commands.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/config"
	"github.com/rolecall-server/rolecall/internal/console"
)

type commands struct {
	Config config.Config `embed:""`

	Serve     serveCommand     `cmd:"" default:"1" help:"Serve the API. This is the default command."`
	Demo      demoCommand      `cmd:"" help:"Serve a throwaway database with a sample organization."`
	Import    importCommand    `cmd:"" help:"Add organizations, teams and members from a file."`
	Migrate   migrateCommand   `cmd:"" help:"Bring the database up to this version, and exit."`
	Superuser superuserCommand `cmd:"" help:"Create a superuser, or promote an account and replace its password."`
	Backup    backupCommand    `cmd:"" help:"Copy the SQLite store and its files to one file. Safe while serving."`
	Restore   restoreCommand   `cmd:"" help:"Fill an empty data folder from a backup."`
	Rotate    rotateCommand    `cmd:"" help:"Replace a key."`
	Schema    schemaCommand    `cmd:"" help:"Print the GraphQL schema."`
	Blueprint blueprintCommand `cmd:"" help:"Check blueprints, and carry changed ones to existing organizations."`
	Audit     auditCommand     `cmd:"" help:"Export or verify the audit log."`
	Codegen   codegenCommand   `cmd:"" help:"Write the permission codes as a TypeScript union or as Go constants."`
	Version   versionCommand   `cmd:"" help:"Print the version."`
}

const description = `Organizations, teams, roles and invitations behind a GraphQL API.

With no command, it serves. Every setting is a flag and an environment variable.`

// Exit codes.
const (
	exitFailure = 1
	exitUsage   = 2
)

// env is what a command's Run receives, after a context that ends on an interrupt.
type env struct {
	config config.Config
	log    slog.Handler
	out    io.Writer
}

// Main runs a command line and returns its exit code.
func Main(args []string) int {
	var all commands
	parser := kong.Must(&all, kong.Name("rolecall"), kong.Description(description),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true, WrapUpperBound: 120}))
	command, err := config.Parse(parser, args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "rolecall: %v\nSee `rolecall --help`.\n", err)
		return exitUsage
	}
	e := &env{config: all.Config, log: all.Config.Log.Handler(os.Stderr), out: os.Stdout}
	slog.SetDefault(slog.New(e.log))
	for _, warning := range config.Strays(parser, os.Environ()) {
		slog.Warn(warning)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // A second interrupt ends the process at once.
	command.BindTo(ctx, (*context.Context)(nil))
	if err := command.Run(e); err != nil {
		fmt.Fprintf(os.Stderr, "rolecall: %v\n", err)
		return exitFailure
	}
	return 0
}

// withApp runs fn on the configured database, which a server may be using at the same time.
func (e *env) withApp(ctx context.Context, fn func(*app.App) error) error {
	a, err := app.Open(ctx, e.config, app.Options{Log: e.log, Console: console.Embedded()})
	if err != nil {
		return err
	}
	return errors.Join(fn(a), a.Close())
}

// printf writes to standard output.
func (e *env) printf(format string, args ...any) { _, _ = fmt.Fprintf(e.out, format, args...) }
