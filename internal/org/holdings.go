package org

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/invitedteam"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
)

// holdings returns each distinct (team, role, allow, deny) among the memberships and live invitations
// whose column, team_id or role_id, is one of the ids. A team of thousands has only a few.
func (c *Change) holdings(ctx context.Context, column string, ids []uuid.UUID) ([]access.Membership, error) {
	type row struct {
		TeamID uuid.UUID `json:"team_id"`
		RoleID uuid.UUID `json:"role_id"`
		Allow  string    `json:"allow"`
		Deny   string    `json:"deny"`
	}
	var held, offered []row
	where := sql.FieldIn(column, ids...)
	columns := []string{membership.FieldTeamID, membership.FieldRoleID, membership.FieldAllow, membership.FieldDeny}
	err := c.DB.Membership.Query().Where(where).Unique(true).Select(columns...).Scan(ctx, &held)
	if err == nil {
		err = c.DB.InvitedTeam.Query().Where(where, invitedteam.HasInvitationWith(LiveInvitation(c.Now))).
			Unique(true).Select(columns...).Scan(ctx, &offered)
	}
	var out []access.Membership
	for _, r := range append(held, offered...) {
		m := access.Membership{TeamID: r.TeamID, RoleID: r.RoleID}
		err = errors.Join(err, json.Unmarshal([]byte(r.Allow), &m.Allow), json.Unmarshal([]byte(r.Deny), &m.Deny))
		out = append(out, m)
	}
	if err != nil {
		return nil, fmt.Errorf("read memberships: %w", err)
	}
	return out, nil
}

// judgeHoldings runs judge on the holdings that a change to roles or teams would affect.
// The actor's own are judged once more, by the actor's access that lasts as long as they do.
func (c *Change) judgeHoldings(ctx context.Context, column string, ids []uuid.UUID, judge func(access.View, *access.Membership) error) error {
	if c.holdsEverything() {
		return nil
	}
	holdings, err := c.holdings(ctx, column, ids)
	if err != nil {
		return err
	}
	for i := range holdings {
		if err := judge(c.View, &holdings[i]); err != nil {
			return err
		}
	}
	for _, own := range c.View.Subject.Memberships() {
		if slices.Contains(ids, own.TeamID) || slices.Contains(ids, own.RoleID) {
			if err := judge(c.View.Lasting(&own), &own); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Change) holdsEverything() bool {
	shape := c.View.Shape
	return c.View.Covers(&access.Membership{TeamID: shape.Root.ID, RoleID: shape.OwnerRole().ID}) == nil
}
