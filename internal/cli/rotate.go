package cli

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/config"
	"github.com/rolecall-server/rolecall/internal/store"
)

type rotateCommand struct {
	SigningKey rotateSigningKeyCommand `cmd:"" help:"Replace the key that signs access tokens. Nobody is logged out."`
	Secret     rotateSecretCommand     `cmd:"" help:"Encrypt the stored keys with a new secret."`
}

type rotateSigningKeyCommand struct {
	Revoke bool `help:"Delete the old keys now, because one has leaked. Clients must refresh their sessions."`
}

func (c rotateSigningKeyCommand) Run(ctx context.Context, e *env) error {
	return e.withStore(ctx, func(s *store.Store) error {
		err := s.RotateSigningKey(ctx, c.Revoke)
		switch {
		case err != nil:
		case c.Revoke:
			e.printf("Replaced every signing key. Within %v, servers refuse the access tokens issued so far.\n", app.KeyPoll)
		default:
			e.printf("Added a signing key. It is published now, and starts to sign in %.0f minutes.\n", store.SigningNotice.Minutes())
		}
		return err
	})
}

type rotateSecretCommand struct {
	NewSecret string `env:"ROLECALL_NEW_SECRET" help:"The new secret. Leave it out to replace a generated secret with another."`
}

func (c rotateSecretCommand) Run(ctx context.Context, e *env) error {
	if c.NewSecret != "" {
		if err := config.CheckSecret("ROLECALL_NEW_SECRET", c.NewSecret); err != nil {
			return err
		}
	}
	return e.withStore(ctx, func(s *store.Store) error {
		err := s.RotateSecret(ctx, c.NewSecret)
		switch {
		case err != nil:
		case c.NewSecret == "":
			e.printf("Replaced the secret in %s. A running server needs no restart.\n", e.config.Storage.DataDir)
		default:
			e.printf("Replaced the secret. Set ROLECALL_SECRET to the new one, and restart each server.\n")
		}
		return err
	})
}
