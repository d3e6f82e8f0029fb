package app

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/live"
)

func (a *App) wireLive(context.Context) error {
	interval := live.Interval
	if a.opts.Quick {
		interval /= 20
	}
	a.Live = live.New(a.Store, a.Checker)
	a.loop(func(ctx context.Context) { a.Live.Run(ctx, interval, a.Log) })
	return nil
}
