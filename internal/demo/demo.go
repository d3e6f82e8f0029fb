// Package demo fills a new database with a sample organization.
//
// A feature adds its own sample data with a file here, and a line in steps.
package demo

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/store"
)

// steps run in this order, through the same services and rules as any other change.
var steps = []func(*Sample, context.Context) error{
	(*Sample).addOrganization,
	(*Sample).addTeams,
	(*Sample).addEditorRole,
	(*Sample).addMembers,
	(*Sample).addInvitation,
	(*Sample).addTable,
	(*Sample).addContracts,
	(*Sample).addSuperuser,
}

// Sample is what has been made.
type Sample struct {
	// Password is everyone's. It is new each time.
	Password string
	Logins   []Login

	app   *app.App
	org   *ent.Organization
	owner store.Actor
	// teams, roles and users hold ids by name. The root team is "", and a user is named by their role.
	teams, roles, users map[string]uuid.UUID
}

// Login is one person to try the demo as.
type Login struct{ Email, Role string }

// Seed adds the sample to an app's database.
func Seed(ctx context.Context, a *app.App) (*Sample, error) {
	s := &Sample{
		Password: strings.ToLower(rand.Text()[:12]), app: a,
		teams: map[string]uuid.UUID{}, roles: map[string]uuid.UUID{}, users: map[string]uuid.UUID{},
	}
	// Nothing is being served yet, so one wait at the end does for every change.
	ctx, settler := store.Settle(ctx)
	defer settler.Wait()
	for _, step := range steps {
		if err := step(s, ctx); err != nil {
			return nil, fmt.Errorf("make the sample data: %w", err)
		}
	}
	return s, nil
}
