package org

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// MoveTeam needs team:delete on the team and team:create on the new parent. The actor must hold, on
// the team, all that anyone would come to inherit there.
func (s *Service) MoveTeam(ctx context.Context, actor store.Actor, teamID, parentID uuid.UUID) (moved *ent.Team, err error) {
	err = s.OnTeam(ctx, actor, teamID, "team:delete", func(c *Change, t *access.Team) error {
		parent, err := c.View.Require(parentID, "team:create", "team")
		if err != nil {
			return err
		}
		if parent.Within(t) {
			return fault.BadInput("parentId", "A team can't move under itself or a team below it. Choose another parent.")
		}
		if err := c.checkPlace("parentId", parent, t.Kind, height(t)); err != nil {
			return err
		}
		var newAncestors []uuid.UUID
		for at := parent; !t.Within(at); at = at.Parent {
			newAncestors = append(newAncestors, at.ID)
		}
		err = c.judgeHoldings(ctx, membership.FieldTeamID, newAncestors, func(v access.View, m *access.Membership) error {
			return v.CoversMove(m, t)
		})
		if err != nil {
			return err
		}
		moved, err = c.reshapeTeam(ctx, teamID, "team_moved", func(update *ent.TeamUpdateOne) { update.SetParentID(parentID) })
		return err
	})
	return moved, err
}

// height counts the levels of t's subtree, t's own included.
func height(t *access.Team) int {
	deepest := t.Depth
	for below := range t.Subtree() {
		deepest = max(deepest, below.Depth)
	}
	return deepest - t.Depth + 1
}
