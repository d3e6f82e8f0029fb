package app

import (
	"context"

	"github.com/rolecall-server/rolecall/internal/tables"
)

func (a *App) wireTables(context.Context) error {
	a.Tables = &tables.Service{Store: a.Store, Checker: a.Checker, Orgs: a.Orgs, Files: a.Files, Links: a.Links, Log: a.Log}
	a.Files.Guard(string(tables.KindRow), a.Tables.GuardFile)
	a.mux.HandleFunc("GET "+tables.ExportRoute+"{token}", a.Tables.ServeExport)
	return nil
}
