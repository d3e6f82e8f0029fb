package cli

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

type blueprintCommand struct {
	Check blueprintCheckCommand `cmd:"" help:"Read the blueprints and run their expectations."`
	Diff  blueprintDiffCommand  `cmd:"" help:"Show what apply would change in existing organizations."`
	Apply blueprintApplyCommand `cmd:"" help:"Carry the blueprints to existing organizations."`
}

type blueprintCheckCommand struct{}

func (blueprintCheckCommand) Run(e *env) error {
	library, passed, err := e.checkBlueprints()
	if err != nil {
		return err
	}
	for _, b := range library.All() {
		e.printf("%s: %s, %s\n", b.Name, count(len(b.Roles), "role"), count(len(b.Kinds), "team kind"))
	}
	e.printf("No mistakes, and %s met.\n", count(passed, "expectation"))
	return nil
}

// checkBlueprints starts each mistake on a line of its own, where editors look for file:line.
func (e *env) checkBlueprints() (library *blueprint.Library, passed int, err error) {
	if library, err = blueprint.Load(e.config.Organizations.Blueprints); err == nil {
		passed, err = library.Check()
	}
	if err != nil {
		return nil, 0, fmt.Errorf("the blueprints did not pass:\n%w", err)
	}
	return library, passed, nil
}

type blueprintDiffCommand struct {
	Name string `arg:"" optional:"" help:"Only the organizations of this blueprint."`
}

func (c blueprintDiffCommand) Run(ctx context.Context, e *env) error {
	return e.carryBlueprints(ctx, c.Name, (*org.Service).DiffBlueprints, "Would change")
}

type blueprintApplyCommand blueprintDiffCommand

func (c blueprintApplyCommand) Run(ctx context.Context, e *env) error {
	return e.carryBlueprints(ctx, c.Name, (*org.Service).ApplyBlueprints, "Changed")
}

func (e *env) carryBlueprints(ctx context.Context, name string, carry func(*org.Service, context.Context, string, func(*org.Drift) error) error, verb string) error {
	library, _, err := e.checkBlueprints()
	if err != nil {
		return err
	}
	return e.withStore(ctx, func(s *store.Store) error {
		orgs := &org.Service{Store: s, Blueprints: library}
		codes, err := orgs.MissingPermissions(ctx, s.DB)
		if err != nil {
			return err
		}
		var seen, changed int
		err = carry(orgs, ctx, name, func(d *org.Drift) error {
			if seen++; len(d.Changes) > 0 {
				changed++
			}
			e.printDrift(d)
			return nil
		})
		if err != nil {
			return err
		}
		for _, d := range codes {
			e.printf("The catalogue: add %s\n", d.Code)
		}
		e.printf("%s %d of %s.\n", verb, changed, count(seen, "organization"))
		return nil
	})
}

func (e *env) printDrift(d *org.Drift) {
	if len(d.Changes)+len(d.Kept) == 0 {
		return
	}
	e.printf("%q (%s), from %s:\n", d.Organization.Name, d.Organization.ID, d.Organization.Blueprint)
	for _, change := range d.Changes {
		e.printf("  %s\n", change)
	}
	for _, kept := range d.Kept {
		e.printf("  keep %s\n", kept)
	}
}
