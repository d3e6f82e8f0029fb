package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/organization"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
)

// OrganizationsOf lists the live organizations that the caller is in. A superuser gets all the live
// ones, or all the archived ones.
func (d *Directory) OrganizationsOf(ctx context.Context, caller uuid.UUID, search string, archived bool, r page.Request) (*page.Connection[ent.Organization], error) {
	key, err := input.Search(search)
	if err != nil {
		return nil, err
	}
	visible, err := d.visibleOrganizations(ctx, caller)
	if err != nil {
		return nil, err
	}
	state := organization.ArchivedAtIsNil()
	if archived {
		state = organization.ArchivedAtNotNil()
	}
	list, err := page.Query[ent.Organization]{
		Table:  organization.Table,
		Order:  page.ByID(organizationID),
		Scopes: []page.Where{organization.And(append(visible, state, organization.NameKeyContains(key))...)},
		Load: func(where page.Where) ([]*ent.Organization, error) {
			return d.store.DB.Organization.Query().Where(where).All(ctx)
		},
	}.One(d.store, r)
	if err != nil {
		return nil, err
	}
	// The guards of nested fields would otherwise load a superuser's organizations one by one.
	_, err = d.views(ctx, caller, Map(list.Nodes, organizationID))
	return list, err
}

func (d *Directory) visibleOrganizations(ctx context.Context, caller uuid.UUID) ([]predicate.Organization, error) {
	subject, err := d.checker.Subject(ctx, caller)
	if err != nil || subject.Superuser && !subject.Disabled {
		return nil, err
	}
	views, err := d.views(ctx, caller, subject.OrganizationIDs())
	var ids []uuid.UUID
	for _, v := range views {
		if v.Inside() && !v.Shape.Archived {
			ids = append(ids, v.Shape.ID)
		}
	}
	return []predicate.Organization{organization.IDIn(ids...)}, err
}
