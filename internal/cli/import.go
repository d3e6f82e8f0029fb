package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/importer"
)

type importCommand struct {
	File   string   `arg:"" help:"A CSV or JSON Lines file with columns such as organization, team, email, name and role; or - for standard input."`
	DryRun bool     `help:"Check the file and report what would happen, but change nothing."`
	Ignore []string `placeholder:"COLUMN" help:"Columns to skip."`
}

func (c importCommand) Run(ctx context.Context, e *env) error {
	plan, err := c.read()
	if err != nil {
		return importFailure(err, nil)
	}
	return e.withApp(ctx, func(a *app.App) error {
		bar := newProgressBar(os.Stderr)
		report, err := plan.Apply(ctx, a.Orgs, importer.Options{DryRun: c.DryRun, Progress: bar.show})
		bar.clear()
		if err != nil {
			return importFailure(err, report)
		}
		c.print(e, report)
		return nil
	})
}

func (c importCommand) read() (*importer.Plan, error) {
	if c.File == "-" {
		return importer.Read(os.Stdin, c.Ignore...)
	}
	file, err := os.Open(c.File)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return importer.Read(file, c.Ignore...)
}

// importFailure says how far the import came.
func importFailure(err error, done *importer.Report) error {
	outcome := "Nothing was imported."
	if done != nil && done.Organizations != (importer.Count{}) {
		outcome = fmt.Sprintf("%d of the organizations were imported. Run the import again to finish it.", done.Organizations.Added+done.Organizations.Existing)
	}
	if _, ok := errors.AsType[importer.Findings](err); ok {
		return fmt.Errorf("the file has problems.\n%w\n%s", err, outcome)
	}
	return fmt.Errorf("%w\n%s", err, outcome)
}

func (c importCommand) print(e *env, r *importer.Report) {
	if len(r.Notes) > 0 {
		e.printf("%s\n\n", r.Notes.Error())
	}
	heading := "Added"
	if c.DryRun {
		heading = "To add"
	}
	e.printf("%-14s %8s %15s\n", "", heading, "Already there")
	line := func(name string, n importer.Count) { e.printf("%-14s %8d %15d\n", name, n.Added, n.Existing) }
	line("Organizations", r.Organizations)
	line("Teams", r.Teams)
	line("People", r.People)
	line("Memberships", r.Memberships)
	if r.Waiting > 0 {
		e.printf("\nOf the new memberships, %d will count once the member has proven their address.\n", r.Waiting)
	}
	if c.DryRun {
		e.printf("\nThis was a dry run: nothing was changed.\n")
	}
}
