package app

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/webhook"
)

func (a *App) wireWebhooks(context.Context) error {
	allowed, err := a.Config.Webhooks.Allowed()
	if err != nil {
		return err
	}
	a.Webhooks = webhook.New(a.Orgs, allowed)
	a.Webhooks.Register(a.Jobs)
	return nil
}
