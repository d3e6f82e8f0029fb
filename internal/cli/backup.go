package cli

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/backup"
)

type backupCommand struct {
	File       string `arg:"" help:"The zip file to create."`
	SecretFile bool   `negatable:"" default:"true" help:"Include the generated secret."`
}

func (c backupCommand) Run(ctx context.Context, e *env) error {
	if err := e.config.Check(); err != nil {
		return err
	}
	sum, err := backup.Write(ctx, e.config.Storage.Options(), c.File, c.SecretFile)
	if err != nil {
		return err
	}
	e.printf("Wrote %s: the database and %s.\n", c.File, count(sum.Files, "uploaded file"))
	if sum.Secret {
		e.printf("It also holds the secret, so guard it as you do the server.\n")
	} else {
		e.printf("It does not hold the secret. Restoring it needs ROLECALL_SECRET.\n")
	}
	return nil
}

type restoreCommand struct {
	File string `arg:"" help:"A file from rolecall backup."`
}

func (c restoreCommand) Run(ctx context.Context, e *env) error {
	if err := e.config.Check(); err != nil {
		return err
	}
	if err := backup.Restore(ctx, e.config.Storage.Options(), c.File); err != nil {
		return err
	}
	e.printf("Restored %s to %s.\n", c.File, e.config.Storage.DataDir)
	return nil
}
