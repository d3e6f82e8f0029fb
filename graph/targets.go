package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitedteam"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/authz"
)

func (g *guards) addCoreTargets() {
	itself := func(_ context.Context, id uuid.UUID) ([]uuid.UUID, error) { return []uuid.UUID{id}, nil }
	g.targets[model.TargetTeam] = target{"team", itself}
	g.targets[model.TargetCurrentTeam] = target{"team", itself}
	g.targets[model.TargetParentTeam] = target{"team", g.parentTeam}
	g.targets[model.TargetOrganization] = target{"organization", g.rootTeam}
	g.targets[model.TargetRole] = target{"role", g.rootTeamOfRole}
	g.targets[model.TargetInvitation] = target{"invitation", g.invitedTeams}
	g.targets[model.TargetServiceAccount] = target{"service account", g.rootTeamOfServiceAccount}

	g.parents["Team"] = parentOf(func(t *ent.Team) (uuid.UUID, uuid.UUID) { return t.ID, t.OrganizationID })
	g.parents["Organization"] = parentOf(func(o *ent.Organization) (uuid.UUID, uuid.UUID) { return o.RootTeamID, o.ID })
}

func (g *guards) parentTeam(ctx context.Context, id uuid.UUID) ([]uuid.UUID, error) {
	v, err := g.Checker.View(ctx, authz.Scope{UserID: callerID(ctx), TeamID: id})
	if t := v.Shape.Team(id); t != nil && t.Parent != nil {
		return []uuid.UUID{t.ParentID}, nil
	}
	return nil, err
}

func (g *guards) rootTeam(ctx context.Context, orgID uuid.UUID) ([]uuid.UUID, error) {
	v, err := g.Checker.View(ctx, authz.Scope{UserID: callerID(ctx), OrganizationID: orgID})
	if v.Shape == nil {
		return nil, err
	}
	return []uuid.UUID{v.Shape.Root.ID}, nil
}

func (g *guards) rootTeamOfRole(ctx context.Context, id uuid.UUID) ([]uuid.UUID, error) {
	r, err := g.Store.DB.Role.Query().Where(role.ID(id), role.DeletedAtIsNil()).Select(role.FieldOrganizationID).Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return g.rootTeam(ctx, r.OrganizationID)
}

func (g *guards) invitedTeams(ctx context.Context, id uuid.UUID) (ids []uuid.UUID, err error) {
	invited, err := g.Store.DB.InvitedTeam.Query().Where(invitedteam.InvitationID(id)).Order(invitedteam.ByID()).All(ctx)
	if err != nil || len(invited) == 0 {
		return nil, err
	}
	v, err := g.Checker.View(ctx, authz.Scope{UserID: callerID(ctx), OrganizationID: invited[0].OrganizationID})
	for _, row := range invited {
		t := v.Shape.Team(row.TeamID)
		if t == nil {
			return nil, err
		}
		ids = append(ids, t.NearestLive().ID)
	}
	return ids, nil
}
