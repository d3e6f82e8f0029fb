package app

import (
	"context"
	"fmt"

	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/org"
)

func (a *App) wireOrganizations(ctx context.Context) error {
	c := a.Config.Organizations
	library, err := blueprint.Load(c.Blueprints)
	if err != nil {
		return fmt.Errorf("ROLECALL_BLUEPRINTS: %w", err)
	}
	a.Orgs = &org.Service{Store: a.Store, Blueprints: library, SuperusersOnly: c.OrgCreation == "superuser"}
	a.Invitations = &invite.Service{Orgs: a.Orgs, TTL: c.InvitationTTL, LinkBase: a.URL("/invite/")}
	return a.Orgs.SyncCatalogue(ctx)
}
