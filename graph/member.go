package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/graph/exec"
	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/page"
)

type membershipResolver struct{ *Resolver }

// Membership resolves the fields of Membership.
func (r *Resolver) Membership() exec.MembershipResolver { return membershipResolver{r} }

func (r mutationResolver) AddMember(ctx context.Context, in model.AddMemberInput) (*ent.Membership, error) {
	return r.Orgs.AddMember(ctx, actorOf(ctx), in.UserID, access.Membership{
		TeamID: in.TeamID, RoleID: in.RoleID, Allow: in.Allow.Value(), Deny: in.Deny.Value(), ExpiresAt: given(in.ExpiresAt),
	})
}

func (r mutationResolver) UpdateMember(ctx context.Context, in model.UpdateMemberInput) (*ent.Membership, error) {
	if in.RoleID.IsSet() && in.RoleID.Value() == nil {
		return nil, fault.BadInput("roleId", "A membership always has a role. Name one, or leave roleId out to keep it.")
	}
	return r.Orgs.UpdateMember(ctx, actorOf(ctx), org.MemberEdit{
		TeamID: in.TeamID, UserID: in.UserID, RoleID: change(in.RoleID), Allow: listChange(in.Allow), Deny: listChange(in.Deny),
		Suspended: change(in.Suspended), ExpiresAt: change(in.ExpiresAt),
	})
}

func (r mutationResolver) RemoveMember(ctx context.Context, teamID, userID uuid.UUID) (uuid.UUID, error) {
	return r.Orgs.RemoveMember(ctx, actorOf(ctx), teamID, userID)
}

func (r mutationResolver) LeaveTeam(ctx context.Context, teamID uuid.UUID) (uuid.UUID, error) {
	return r.Orgs.Leave(ctx, actorOf(ctx), teamID)
}

func (r teamResolver) Members(ctx context.Context, t *ent.Team, search *string, first *int, after *string) (*model.MembershipConnection, error) {
	return batchedPage(ctx, t, first, after, func(teams []*ent.Team, p page.Request) ([]*model.MembershipConnection, error) {
		return r.Directory.Members(ctx, callerID(ctx), teams, value(search), p)
	})
}

func (r membershipResolver) User(ctx context.Context, m *ent.Membership) (*ent.User, error) {
	return related(ctx, m, memberID, r.Directory.Users)
}

func (r membershipResolver) Team(ctx context.Context, m *ent.Membership) (*ent.Team, error) {
	return related(ctx, m, func(m *ent.Membership) uuid.UUID { return m.TeamID }, r.Directory.Teams)
}

func (r membershipResolver) Role(ctx context.Context, m *ent.Membership) (*ent.Role, error) {
	return related(ctx, m, func(m *ent.Membership) uuid.UUID { return m.RoleID }, r.Directory.Roles)
}

func (r membershipResolver) AddedBy(ctx context.Context, m *ent.Membership) (*ent.User, error) {
	return related(ctx, m, func(m *ent.Membership) uuid.UUID { return value(m.AddedByID) }, r.Directory.Users)
}

func (r membershipResolver) Status(ctx context.Context, m *ent.Membership) (model.MembershipStatus, error) {
	terms := authz.MembershipOf(m)
	if m.AwaitsProof {
		u, err := related(ctx, m, memberID, r.Directory.Users)
		if err != nil {
			return "", err
		}
		terms.Suspended = terms.Suspended || !u.EmailVerified
	}
	switch {
	case terms.Expired(r.Store.Now()):
		return model.MembershipStatusExpired, nil
	case terms.Suspended:
		return model.MembershipStatusSuspended, nil
	}
	return model.MembershipStatusActive, nil
}

func memberID(m *ent.Membership) uuid.UUID { return m.UserID }
