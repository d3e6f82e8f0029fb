package org

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/invitedteam"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// DeleteRole needs role:manage. A role that a membership or live invitation uses needs a replacement,
// which the actor must be able to give on each of those teams. System roles stay.
func (s *Service) DeleteRole(ctx context.Context, actor store.Actor, roleID uuid.UUID, replacementID *uuid.UUID) error {
	return s.onRole(ctx, actor, roleID, func(c *Change, r *access.Role) error {
		if r.System {
			return fault.Conflict("SYSTEM_ROLE", "%s is a system role, which can be edited but not deleted.", r.Name)
		}
		if err := c.View.CoversRole(r); err != nil {
			return err
		}
		holdings, err := c.holdings(ctx, membership.FieldRoleID, []uuid.UUID{roleID})
		if err != nil {
			return err
		}
		if replacementID != nil {
			if err := c.replaceRole(ctx, r, *replacementID, holdings); err != nil {
				return err
			}
		} else if len(holdings) > 0 {
			return fault.Conflict("ROLE_IN_USE", "Members or pending invitations have the role %s. Pass replacementRoleId to give them another.", r.Name)
		}
		row, err := c.DB.Role.UpdateOneID(roleID).SetDeletedAt(c.Now).ClearNameKey().Save(ctx)
		if err != nil {
			return fmt.Errorf("delete role: %w", err)
		}
		c.touchShape()
		c.Record(audit.Event{Action: "role_deleted", TargetID: roleID, Details: audit.Fields{"before": describeRole(row), "replacementRoleId": replacementID}})
		return nil
	})
}

func (c *Change) replaceRole(ctx context.Context, old *access.Role, replacementID uuid.UUID, holdings []access.Membership) error {
	replacement := c.View.Shape.Role(replacementID)
	switch replacement {
	case nil:
		return fault.NotFound("role")
	case old:
		return fault.BadInput("replacementRoleId", "A role can't replace itself. Choose another.")
	}
	for _, m := range holdings {
		if err := checkAssignable("replacementRoleId", replacement, c.View.Shape.Team(m.TeamID)); err != nil {
			return err
		}
	}
	err := c.judgeHoldings(ctx, membership.FieldRoleID, []uuid.UUID{old.ID}, func(v access.View, m *access.Membership) error {
		if err := v.Covers(m); err != nil {
			return err
		}
		return v.CoversEdit(m, replacement)
	})
	if err != nil {
		return err
	}
	return c.reassign(ctx, old.ID, replacementID)
}

func (c *Change) reassign(ctx context.Context, from, to uuid.UUID) error {
	holders, err := c.DB.Membership.Query().Where(membership.RoleID(from)).All(ctx)
	if err == nil {
		err = c.DB.Membership.Update().Where(membership.RoleID(from)).SetRoleID(to).Exec(ctx)
	}
	if err == nil {
		err = c.DB.InvitedTeam.Update().Where(invitedteam.RoleID(from), invitedteam.HasInvitationWith(LiveInvitation(c.Now))).SetRoleID(to).Exec(ctx)
	}
	if err != nil {
		return fmt.Errorf("replace role: %w", err)
	}
	for _, row := range holders {
		before := authz.MembershipOf(row)
		after := before
		after.RoleID = to
		c.recordMember("role_changed", row.UserID, &before, &after)
	}
	return nil
}
