package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/codegen"
)

type codegenCommand struct {
	Language     string `arg:"" enum:"typescript,go" help:"typescript or go."`
	Output       string `short:"o" placeholder:"FILE" help:"Write this file. Default: standard output."`
	Package      string `default:"permission" placeholder:"NAME" help:"The Go package's name. Default: permission."`
	Standalone   bool   `help:"Write TypeScript that doesn't refer to the SDK."`
	FromDatabase bool   `help:"Read the database's catalogue, which also has the codes made by createPermission."`
}

func (c codegenCommand) Run(ctx context.Context, e *env) error {
	permissions, err := c.catalogue(ctx, e)
	if err != nil {
		return err
	}
	source := codegen.TypeScript(permissions, !c.Standalone)
	if c.Language == "go" {
		if source, err = codegen.Go(permissions, c.Package); err != nil {
			return fmt.Errorf("--package: %w", err)
		}
	}
	if c.Output == "" {
		_, err = e.out.Write(source)
		return err
	}
	if err := os.MkdirAll(filepath.Dir(c.Output), 0o755); err != nil {
		return err
	}
	return os.WriteFile(c.Output, source, 0o644)
}

func (c codegenCommand) catalogue(ctx context.Context, e *env) (permissions []access.Definition, err error) {
	if !c.FromDatabase {
		library, err := blueprint.Load(e.config.Organizations.Blueprints)
		if err != nil {
			return nil, fmt.Errorf("ROLECALL_BLUEPRINTS: %w", err)
		}
		return library.Permissions(), nil
	}
	err = e.withApp(ctx, func(a *app.App) error {
		rows, err := a.Store.DB.Permission.Query().All(ctx)
		for _, row := range rows {
			permissions = append(permissions, access.Definition{Code: row.Code, Name: row.Name})
		}
		return err
	})
	return permissions, err
}
