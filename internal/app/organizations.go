package app

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/org"
)

func (a *App) wireOrganizations(ctx context.Context) error {
	c := a.Config.Organizations
	library, err := blueprint.Load(c.Blueprints)
	if err != nil {
		return fmt.Errorf("ROLECALL_BLUEPRINTS: %w", err)
	}
	a.Orgs = &org.Service{Store: a.Store, Blueprints: library, Plans: a.Config.Seats.Parsed(), SuperusersOnly: c.OrgCreation == "superuser"}
	return a.Orgs.SyncCatalogue(ctx)
}
