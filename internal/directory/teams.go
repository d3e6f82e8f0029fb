package directory

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
)

// TeamsOf lists, for each organization, the teams that the caller may view. An empty search or kind matches all.
func (d *Directory) TeamsOf(ctx context.Context, caller uuid.UUID, orgs []*ent.Organization, search, kind string, r page.Request) ([]*page.Connection[ent.Team], error) {
	key, err := input.Search(search)
	if err != nil {
		return nil, err
	}
	views, err := d.views(ctx, caller, Map(orgs, organizationID))
	if err != nil {
		return nil, err
	}
	lists := Map(views, func(v access.View) page.IDs {
		if v.Shape == nil {
			return page.IDs{}
		}
		return matching(v.Shape.Teams, func(t *access.Team) bool {
			return (kind == "" || t.Kind == kind) && v.Holds(t, "team:view") && (key == "" || strings.Contains(input.Key(t.Name), key))
		})
	})
	return page.OfIDs(ctx, r, lists, teamID, d.Teams)
}

// Children lists, for each team, the teams directly below that the caller may view.
func (d *Directory) Children(ctx context.Context, caller uuid.UUID, teams []*ent.Team, r page.Request) ([]*page.Connection[ent.Team], error) {
	return d.children(ctx, caller, teams, r, func(v access.View, t *access.Team) bool { return v.Holds(t, "team:view") })
}

// ArchivedChildren lists, for each team, the archived teams directly below.
func (d *Directory) ArchivedChildren(ctx context.Context, caller uuid.UUID, teams []*ent.Team, r page.Request) ([]*page.Connection[ent.Team], error) {
	return d.children(ctx, caller, teams, r, func(_ access.View, t *access.Team) bool { return t.Archived })
}

func (d *Directory) children(ctx context.Context, caller uuid.UUID, teams []*ent.Team, r page.Request, keep func(access.View, *access.Team) bool) ([]*page.Connection[ent.Team], error) {
	views, err := d.teamViews(ctx, caller, teams)
	if err != nil {
		return nil, err
	}
	lists := make([]page.IDs, len(teams))
	for i, v := range views {
		if parent := v.Shape.Team(teams[i].ID); parent != nil {
			lists[i] = matching(parent.Children, func(t *access.Team) bool { return keep(v, t) })
		}
	}
	return page.OfIDs(ctx, r, lists, teamID, d.Teams)
}

// Parents returns the id of each team's parent, or the nil UUID where the caller has no access to it.
func (d *Directory) Parents(ctx context.Context, caller uuid.UUID, teams []*ent.Team) ([]uuid.UUID, error) {
	views, err := d.teamViews(ctx, caller, teams)
	ids := make([]uuid.UUID, len(views))
	for i, v := range views {
		if t := v.Shape.Team(teams[i].ID); t != nil && v.HasAccess(t.Parent) {
			ids[i] = t.ParentID
		}
	}
	return ids, err
}

// matching lists those of the teams, which are sorted by id, that are to be kept.
func matching(teams []*access.Team, keep func(*access.Team) bool) (list page.IDs) {
	for _, t := range teams {
		if keep(t) {
			list.Sorted = append(list.Sorted, t.ID)
		}
	}
	return list
}
