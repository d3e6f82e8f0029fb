package authz

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/apikey"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/organization"
	"github.com/rolecall-server/rolecall/ent/permission"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/store"
)

// nobody stands for a user that doesn't exist.
var nobody = &access.Subject{Disabled: true}

// LoadCatalogue reads the catalogue from the database.
func LoadCatalogue(ctx context.Context, db *ent.Client) (*access.Catalogue, error) {
	codes, err := db.Permission.Query().Select(permission.FieldCode).Strings(ctx)
	if err != nil {
		return nil, fmt.Errorf("load the catalogue: %w", err)
	}
	return access.NewCatalogue(codes), nil
}

// LoadShape reads one organization from the database. It returns nil if there is none.
func LoadShape(ctx context.Context, db *ent.Client, orgID uuid.UUID) (*access.Shape, error) {
	shapes, err := LoadShapes(ctx, db, []uuid.UUID{orgID})
	return shapes[orgID], err
}

// LoadShapes is LoadShape for several organizations.
func LoadShapes(ctx context.Context, db *ent.Client, ids []uuid.UUID) (map[uuid.UUID]*access.Shape, error) {
	c, err := LoadCatalogue(ctx, db)
	if err != nil {
		return nil, err
	}
	return loadShapes(ctx, db, c, ids)
}

func loadShapes(ctx context.Context, db *ent.Client, c *access.Catalogue, ids []uuid.UUID) (map[uuid.UUID]*access.Shape, error) {
	rows, err := db.Organization.Query().Where(organization.IDIn(ids...)).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("load organizations: %w", err)
	}
	teams, err := db.Team.Query().Where(team.OrganizationIDIn(ids...)).
		Select(team.FieldOrganizationID, team.FieldParentID, team.FieldName, team.FieldKind, team.FieldArchivedAt).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("load teams: %w", err)
	}
	roles, err := db.Role.Query().Where(role.OrganizationIDIn(ids...), role.DeletedAtIsNil()).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("load roles: %w", err)
	}
	teamsOf, rolesOf := map[uuid.UUID][]*access.Team{}, map[uuid.UUID][]*access.Role{}
	for _, t := range teams {
		teamsOf[t.OrganizationID] = append(teamsOf[t.OrganizationID], teamOf(t))
	}
	for _, r := range roles {
		rolesOf[r.OrganizationID] = append(rolesOf[r.OrganizationID], RoleOf(r))
	}
	shapes := make(map[uuid.UUID]*access.Shape, len(rows))
	for _, o := range rows {
		shapes[o.ID] = access.NewShape(c, access.Organization{
			ID: o.ID, Archived: o.ArchivedAt != nil, Kinds: o.TeamKinds, Teams: teamsOf[o.ID], Roles: rolesOf[o.ID],
		})
	}
	return shapes, nil
}

func teamOf(t *ent.Team) *access.Team {
	out := &access.Team{ID: t.ID, Name: t.Name, Kind: t.Kind, Archived: t.ArchivedAt != nil}
	if t.ParentID != nil {
		out.ParentID = *t.ParentID
	}
	return out
}

// RoleOf returns a stored role as the evaluator takes it, not yet compiled.
func RoleOf(r *ent.Role) *access.Role {
	return &access.Role{
		ID: r.ID, Name: r.Name, System: r.SystemKey != nil, Owner: r.IsOwner, Basic: r.IsBasic,
		Cascades: r.Cascades, AssignableOn: r.AssignableOn, Grants: r.Grants,
	}
}

// MembershipOf returns a stored membership's own terms as the evaluator takes them.
func MembershipOf(m *ent.Membership) access.Membership {
	out := access.Membership{
		OrganizationID: m.OrganizationID, TeamID: m.TeamID, RoleID: m.RoleID, Allow: m.Allow, Deny: m.Deny, Suspended: m.Suspended,
	}
	if m.ExpiresAt != nil {
		out.ExpiresAt = m.ExpiresAt.UTC()
	}
	return out
}

// LoadActor reads an actor, with their memberships in one organization, from the database.
func LoadActor(ctx context.Context, db *ent.Client, actor store.Actor, orgID uuid.UUID) (*access.Subject, error) {
	if actor.IsOperator() {
		return &access.Subject{Superuser: true}, nil
	}
	subjects, err := LoadSubjects(ctx, db, []uuid.UUID{actor.ID}, membership.OrganizationID(orgID))
	return orNobody(subjects[actor.ID]), err
}

// LoadSubjects reads users, with those of their memberships that match, from the database.
func LoadSubjects(ctx context.Context, db *ent.Client, ids []uuid.UUID, only ...predicate.Membership) (map[uuid.UUID]*access.Subject, error) {
	subjects := make(map[uuid.UUID]*access.Subject, len(ids))
	for chunk := range slices.Chunk(ids, store.MaxIDs) {
		users, err := db.User.Query().Where(user.IDIn(chunk...)).
			Select(user.FieldKind, user.FieldIsSuperuser, user.FieldDisabled, user.FieldEmailVerified).All(ctx)
		if err != nil {
			return nil, fmt.Errorf("load users: %w", err)
		}
		if len(users) == 0 {
			continue
		}
		memberships, err := db.Membership.Query().Where(membership.UserIDIn(chunk...)).Where(only...).All(ctx)
		if err != nil {
			return nil, fmt.Errorf("load memberships: %w", err)
		}
		byUser := map[uuid.UUID][]*ent.Membership{}
		for _, m := range memberships {
			byUser[m.UserID] = append(byUser[m.UserID], m)
		}
		for _, u := range users {
			subjects[u.ID] = subjectOf(u, byUser[u.ID])
		}
	}
	return subjects, nil
}

func subjectOf(u *ent.User, memberships []*ent.Membership) *access.Subject {
	held := make([]access.Membership, len(memberships))
	for i, m := range memberships {
		held[i] = MembershipOf(m)
		held[i].Suspended = m.Suspended || m.AwaitsProof && !u.EmailVerified
	}
	return access.Subject{
		ID: u.ID, Superuser: u.IsSuperuser, Disabled: u.Disabled, Person: u.Kind == user.KindPerson,
		Checker: u.Kind == user.KindServerKey && !u.IsSuperuser,
	}.With(held...)
}

func orNobody(s *access.Subject) *access.Subject {
	if s == nil {
		return nobody
	}
	return s
}

func loadHomes(ctx context.Context, db *ent.Client, teamIDs []uuid.UUID) (map[uuid.UUID]uuid.UUID, error) {
	teams, err := db.Team.Query().Where(team.IDIn(teamIDs...)).Select(team.FieldOrganizationID).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("locate teams: %w", err)
	}
	homes := make(map[uuid.UUID]uuid.UUID, len(teams))
	for _, t := range teams {
		homes[t.ID] = t.OrganizationID
	}
	return homes, nil
}

// Credential is a live session or API key.
type Credential struct {
	UserID uuid.UUID
	// Hash and ExpiresAt belong to API keys. ExpiresAt is zero for no end.
	Hash      []byte
	ExpiresAt time.Time
}

func loadSessions(ctx context.Context, db *ent.Client, ids []uuid.UUID) (map[uuid.UUID]*Credential, error) {
	rows, err := db.Session.Query().Where(session.IDIn(ids...)).Select(session.FieldUserID).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("load sessions: %w", err)
	}
	out := make(map[uuid.UUID]*Credential, len(rows))
	for _, s := range rows {
		out[s.ID] = &Credential{UserID: s.UserID}
	}
	return out, nil
}

func loadAPIKeys(ctx context.Context, db *ent.Client, ids []uuid.UUID) (map[uuid.UUID]*Credential, error) {
	rows, err := db.APIKey.Query().Where(apikey.IDIn(ids...), apikey.RevokedAtIsNil()).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("load API keys: %w", err)
	}
	out := make(map[uuid.UUID]*Credential, len(rows))
	for _, k := range rows {
		out[k.ID] = &Credential{UserID: k.UserID, Hash: k.Hash}
		if k.ExpiresAt != nil {
			out[k.ID].ExpiresAt = *k.ExpiresAt
		}
	}
	return out, nil
}
