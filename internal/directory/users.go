package directory

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
	"github.com/rolecall-server/rolecall/internal/store"
)

const personalInfo = "personal_info:view"

// People lists every person with an account.
func (d *Directory) People(ctx context.Context, search string, r page.Request) (*page.Connection[ent.User], error) {
	key, err := input.Search(search)
	if err != nil {
		return nil, err
	}
	return page.Query[ent.User]{
		Table:  user.Table,
		Order:  page.ByID(userID),
		Scopes: []page.Where{user.And(user.KindEQ(user.KindPerson), named(key, true))},
		Load:   func(where page.Where) ([]*ent.User, error) { return d.store.DB.User.Query().Where(where).All(ctx) },
	}.One(d.store, r)
}

// named matches the users whose name, or else address, holds the search key.
func named(key string, byAddress bool) predicate.User {
	if byAddress {
		return user.Or(user.NameKeyContains(key), user.EmailContains(key))
	}
	return user.NameKeyContains(key)
}

// SeesAddresses reports, for each user, whether the caller may see their address: as that user, as
// a superuser, or with personal_info:view on a team that the user is a member of.
func (d *Directory) SeesAddresses(ctx context.Context, caller uuid.UUID, users []*ent.User) ([]bool, error) {
	subject, err := d.checker.Subject(ctx, caller)
	if err != nil {
		return nil, err
	}
	seen := map[uuid.UUID]bool{caller: true}
	others := slices.DeleteFunc(Map(users, userID), func(id uuid.UUID) bool { return id == caller })
	if !subject.Superuser && len(others) > 0 {
		if err := d.markColleagues(ctx, subject, others, personalInfo, seen); err != nil {
			return nil, err
		}
	}
	return Map(users, func(u *ent.User) bool { return subject.Superuser || seen[u.ID] }), nil
}

// markColleagues marks the users who are members of a team on which the caller holds the code.
func (d *Directory) markColleagues(ctx context.Context, caller *access.Subject, userIDs []uuid.UUID, code string, seen map[uuid.UUID]bool) error {
	orgIDs := caller.OrganizationIDs()
	views, err := d.views(ctx, caller.ID, orgIDs)
	if err != nil {
		return err
	}
	for chunk := range slices.Chunk(userIDs, store.MaxIDs) {
		shared, err := d.store.DB.Membership.Query().Where(membership.UserIDIn(chunk...), membership.OrganizationIDIn(orgIDs...)).
			Select(membership.FieldUserID, membership.FieldOrganizationID, membership.FieldTeamID).All(ctx)
		if err != nil {
			return fmt.Errorf("find shared teams: %w", err)
		}
		for _, m := range shared {
			i, _ := slices.BinarySearchFunc(orgIDs, m.OrganizationID, access.CompareIDs)
			seen[m.UserID] = seen[m.UserID] || views[i].Holds(views[i].Team(m.TeamID), code)
		}
	}
	return nil
}
