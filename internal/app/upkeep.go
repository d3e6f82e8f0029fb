package app

import (
	"context"
	"time"

	"github.com/rolecall-server/rolecall/internal/prune"
)

// KeyPoll is how often a replica looks for new and revoked signing keys.
const KeyPoll = 2 * time.Second

func (a *App) wireUpkeep(context.Context) error {
	a.Jobs.Every("prune", time.Hour, func(ctx context.Context) error { return prune.Run(ctx, a.Store) })
	a.loop(a.followSigningKeys)
	return nil
}

func (a *App) followSigningKeys(ctx context.Context) {
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(KeyPoll):
		}
		err := a.ReloadSigningKeys(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			a.Log.ErrorContext(ctx, "can't reload the signing keys", "error", err)
		}
		failing = err != nil
	}
}

// ReloadSigningKeys takes up a rotation now, rather than within KeyPoll.
func (a *App) ReloadSigningKeys(ctx context.Context) error {
	keys, err := a.Store.SigningKeys(ctx, a.Accounts.Tokens.Keys())
	if err != nil {
		return err
	}
	return a.Accounts.Tokens.SetKeys(keys)
}
