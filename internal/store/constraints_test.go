package store_test

import (
	"context"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// tenant is an organization's rows, written without the services' checks.
type tenant struct{ org, root, role, user, invitation uuid.UUID }

func newTenant(ctx context.Context, db *ent.Client, name string) (t tenant) {
	t.root = uuid.New()
	t.org = db.Organization.Create().SetName(name).SetNameKey(name).SetBlueprint("standard").SetTeamKinds([]access.Kind{}).SetRootTeamID(t.root).SaveX(ctx).ID
	t.team(db).SetID(t.root).ExecX(ctx)
	t.role = t.newRole(db).SaveX(ctx).ID
	t.user = db.User.Create().SetName(name).SetNameKey(name).SetEmail(name + "@example.com").SaveX(ctx).ID
	t.invitation = db.Invitation.Create().SetOrganizationID(t.org).SetEmail("new@example.com").SetDelivery(invitation.DeliveryLink).
		SetTokenHash([]byte(name)).SetExpiresAt(time.Now()).SaveX(ctx).ID
	t.member(db, t.user).ExecX(ctx)
	return t
}

func (t tenant) team(db *ent.Client) *ent.TeamCreate {
	return db.Team.Create().SetOrganizationID(t.org).SetName("Team").SetKind("team")
}

func (t tenant) newRole(db *ent.Client) *ent.RoleCreate {
	return db.Role.Create().SetOrganizationID(t.org).SetName("Role").SetNameKey("role").SetCascades(true).SetAssignableOn([]string{}).SetGrants([]access.Grant{})
}

func (t tenant) member(db *ent.Client, user uuid.UUID) *ent.MembershipCreate {
	return db.Membership.Create().SetOrganizationID(t.org).SetTeamID(t.root).SetRoleID(t.role).SetUserID(user).SetAllow([]string{}).SetDeny([]string{})
}

func (t tenant) offer(db *ent.Client) *ent.InvitedTeamCreate {
	return db.InvitedTeam.Create().SetOrganizationID(t.org).SetInvitationID(t.invitation).SetTeamID(t.root).SetRoleID(t.role).SetAllow([]string{}).SetDeny([]string{})
}

type statement interface{ Exec(context.Context) error }

func TestConstraintsBackTheRules(t *testing.T) {
	s, _ := storetest.New(t)
	ctx := t.Context()
	write := func(fn func(*ent.Client) error) error {
		return s.Write(ctx, store.Operator, testLock, func(tx *store.Tx) error { tx.SkipAudit(); touch(tx); return fn(tx.DB) })
	}
	var red, blue tenant
	must(t, write(func(db *ent.Client) error {
		red, blue = newTenant(ctx, db, "red"), newTenant(ctx, db, "blue")
		return nil
	}))

	for name, build := range map[string]func(*ent.Client) statement{
		"a second root team":                      func(db *ent.Client) statement { return red.team(db) },
		"a team under another tenant's":           func(db *ent.Client) statement { return red.team(db).SetParentID(blue.root) },
		"two roles of one name":                   func(db *ent.Client) statement { return red.newRole(db) },
		"two memberships on one team":             func(db *ent.Client) statement { return red.member(db, red.user) },
		"a membership of nobody":                  func(db *ent.Client) statement { return red.member(db, uuid.New()) },
		"a membership with another tenant's role": func(db *ent.Client) statement { return red.member(db, blue.user).SetRoleID(blue.role) },
		"a membership on another tenant's team":   func(db *ent.Client) statement { return red.member(db, red.user).SetTeamID(blue.root) },
		"an offer of another tenant's role":       func(db *ent.Client) statement { return red.offer(db).SetRoleID(blue.role) },
		"an offer of another tenant's team":       func(db *ent.Client) statement { return red.offer(db).SetTeamID(blue.root) },
		"an offer in another tenant's invitation": func(db *ent.Client) statement { return red.offer(db).SetInvitationID(blue.invitation) },
		"deleting a role in use":                  func(db *ent.Client) statement { return db.Role.DeleteOneID(red.role) },
		"two accounts with one address":           func(db *ent.Client) statement { return db.User.UpdateOneID(blue.user).SetEmail("red@example.com") },
	} {
		if err := write(func(db *ent.Client) error { return build(db).Exec(ctx) }); !ent.IsConstraintError(err) {
			t.Errorf("%s: got %v, want a constraint error", name, err)
		}
	}

	// The same statements pass when they stay inside the tenant.
	must(t, write(func(db *ent.Client) error {
		red.team(db).SetParentID(red.root).ExecX(ctx)
		red.member(db, blue.user).ExecX(ctx)
		return red.offer(db).Exec(ctx)
	}))
}
