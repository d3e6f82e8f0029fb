package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/page"
)

// MaxChecks is how many checks one call may ask for.
const MaxChecks = 1000

const accessView = "access:view"

// Check asks whether a user holds a permission on a team. Without a UserID, it is about the caller.
type Check struct {
	TeamID     uuid.UUID
	Permission string
	UserID     *uuid.UUID
}

func (c *Check) scope(caller uuid.UUID) authz.Scope {
	if c.UserID != nil {
		caller = *c.UserID
	}
	return authz.Scope{UserID: caller, TeamID: c.TeamID}
}

// Can answers one check. A question about another user takes access:view on the team, or a server
// key. For a team that is missing, archived or outside the caller's organizations the answer is false.
func (d *Directory) Can(ctx context.Context, caller uuid.UUID, c Check) (bool, error) {
	v, err := d.subjectOf(ctx, caller, &c)
	if err != nil {
		return false, err
	}
	p, err := d.lookup(ctx, v, c.Permission)
	return err == nil && v.Can(v.Shape.Team(c.TeamID), p), err
}

// Explain is Can with its reasons.
func (d *Directory) Explain(ctx context.Context, caller uuid.UUID, c Check) (*access.Explanation, error) {
	v, err := d.subjectOf(ctx, caller, &c)
	if err != nil {
		return nil, err
	}
	p, err := d.lookup(ctx, v, c.Permission)
	if err != nil {
		return nil, err
	}
	return new(v.Explain(v.Shape.Team(c.TeamID), p)), nil
}

// subjectOf returns the view that answers a check: an empty one if the team is hidden from the caller.
func (d *Directory) subjectOf(ctx context.Context, caller uuid.UUID, c *Check) (access.View, error) {
	asker, err := d.checker.View(ctx, authz.Scope{UserID: caller, TeamID: c.TeamID})
	scope := c.scope(caller)
	if err != nil || scope.UserID == caller {
		return asker, err
	}
	if ok, err := mayAsk(asker, c.TeamID); !ok {
		return access.View{}, err
	}
	scope.OrganizationID = asker.Shape.ID
	return d.checker.View(ctx, scope)
}

// mayAsk reports whether the asker may ask about others on a team. Where the asker can't tell that
// the team exists, the refusal is no error.
func mayAsk(asker access.View, teamID uuid.UUID) (bool, error) {
	t := asker.Shape.Team(teamID)
	if t != nil && (isChecker(asker) || asker.HoldsIfLive(t, accessView)) {
		return true, nil
	}
	if asker.Team(teamID) == nil {
		return false, nil
	}
	_, err := asker.Require(teamID, accessView, "team")
	return false, err
}

func isChecker(v access.View) bool { return v.Subject.Checker && !v.Subject.Disabled }

// lookup resolves a code against the catalogue that the view's roles were compiled with.
func (d *Directory) lookup(ctx context.Context, v access.View, code string) (access.Permission, error) {
	if v.Shape != nil {
		return v.Shape.Catalogue.Lookup("permission", code)
	}
	c, err := d.checker.Catalogue(ctx)
	if err != nil {
		return access.Permission{}, err
	}
	return c.Lookup("permission", code)
}

// CanAll is Can for many checks, all at one moment. One refused check refuses the call.
func (d *Directory) CanAll(ctx context.Context, caller uuid.UUID, checks []*Check) ([]bool, error) {
	if len(checks) > MaxChecks {
		return nil, fault.BadInput("checks", "One call answers at most %d checks. Split the list.", MaxChecks)
	}
	scopes := make([]authz.Scope, len(checks), len(checks)+1)
	for i, c := range checks {
		scopes[i] = c.scope(caller)
	}
	views, err := d.checker.Views(ctx, append(scopes, authz.Scope{UserID: caller, TeamID: firstTeam(checks)}))
	if err != nil {
		return nil, err
	}
	asker, answers := views[len(checks)], make([]bool, len(checks))
	for i, c := range checks {
		v := views[i]
		p, err := d.lookup(ctx, v, c.Permission)
		ok := scopes[i].UserID == caller
		if !ok && err == nil {
			asker.Shape = v.Shape
			ok, err = mayAsk(asker, c.TeamID)
		}
		if err != nil {
			return nil, err
		}
		answers[i] = ok && v.Can(v.Shape.Team(c.TeamID), p)
	}
	return answers, nil
}

func firstTeam(checks []*Check) uuid.UUID {
	if len(checks) == 0 {
		return uuid.Nil
	}
	return checks[0].TeamID
}

// TeamsWith lists the teams of an organization on which a user holds a permission. About another
// user, it lists only teams on which the caller may ask, and refuses an insider who may ask on none.
func (d *Directory) TeamsWith(ctx context.Context, caller, orgID, userID uuid.UUID, code string, r page.Request) (*page.Connection[ent.Team], error) {
	views, err := d.checker.Views(ctx, []authz.Scope{{UserID: caller, OrganizationID: orgID}, {UserID: userID, OrganizationID: orgID}})
	if err != nil {
		return nil, err
	}
	asker, subject := views[0], views[1]
	p, err := d.lookup(ctx, subject, code)
	if err != nil {
		return nil, err
	}
	if asker.Shape == nil || asker.Shape.Archived || !asker.Inside() && !isChecker(asker) {
		return nil, fault.NotFound("organization")
	}
	askable := func(t *access.Team) bool { return userID == caller || isChecker(asker) || asker.Holds(t, accessView) }
	if len(matching(asker.Shape.Teams, askable).Sorted) == 0 {
		_, err := asker.Require(asker.Shape.Root.ID, accessView, "organization")
		return nil, err
	}
	list := matching(asker.Shape.Teams, func(t *access.Team) bool { return askable(t) && subject.Can(t, p) })
	pages, err := page.OfIDs(ctx, r, []page.IDs{list}, teamID, d.Teams)
	if err != nil {
		return nil, err
	}
	return pages[0], nil
}
