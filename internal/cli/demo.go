package cli

import (
	"context"
	"errors"
	"os"

	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/config"
	"github.com/rolecall-server/rolecall/internal/demo"
)

type demoCommand struct{}

// Run keeps only the settings for serving and logging, so that it can't touch real data or send real mail.
func (demoCommand) Run(ctx context.Context, e *env) (err error) {
	dir, err := os.MkdirTemp("", "rolecall-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	cfg, err := config.FromFlags("--data-dir", dir)
	if err != nil {
		return err
	}
	cfg.HTTP, cfg.Log = e.config.HTTP, e.config.Log
	e.config = cfg

	return e.serve(ctx, func(a *app.App) error {
		sample, err := demo.Seed(ctx, a)
		if err != nil {
			return err
		}
		e.printAddresses(a)
		e.printf("This is a demo: its data is deleted when it stops. Every password is %s\n\n", sample.Password)
		for _, login := range sample.Logins {
			e.printf("  %-22s %s\n", login.Email, login.Role)
		}
		e.printf("\nTo log in from the playground:\n  mutation { logIn(email: %q, password: %q) { accessToken } }\n\n", sample.Logins[0].Email, sample.Password)
		return nil
	})
}
