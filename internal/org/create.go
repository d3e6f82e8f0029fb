package org

import (
	"context"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/store"
)

// NewOrganization describes an organization to create. Only Name is required.
type NewOrganization struct {
	Name, Email, Blueprint string
	// OwnerEmail names an owner other than the actor, which takes a superuser.
	OwnerEmail string
}

// Create makes an organization with its root team, its blueprint's roles and its first owner.
func (s *Service) Create(ctx context.Context, actor store.Actor, in NewOrganization) (o *ent.Organization, err error) {
	lock := store.Named("creator " + actor.ID.String())
	if in.OwnerEmail != "" {
		if in.OwnerEmail, err = input.Email("ownerEmail", in.OwnerEmail); err != nil {
			return nil, err
		}
		lock = store.Account(in.OwnerEmail)
	}
	err = s.Store.Write(ctx, actor, lock, func(tx *store.Tx) error {
		owner, err := s.firstOwner(ctx, tx, in.OwnerEmail)
		if err != nil {
			return err
		}
		o, err = s.Establish(ctx, tx, in, owner, nil)
		return err
	})
	return o, err
}

func (s *Service) firstOwner(ctx context.Context, tx *store.Tx, ownerEmail string) (Joiner, error) {
	subject, err := authz.LoadActor(ctx, tx.DB, tx.Actor, uuid.Nil)
	if err != nil {
		return Joiner{}, err
	}
	if ownerEmail != "" || s.SuperusersOnly || subject.Disabled {
		if err := RequireSuperuser(subject); err != nil {
			return Joiner{}, err
		}
	}
	switch {
	case ownerEmail != "":
		u, err := PersonAt(ctx, tx, ownerEmail)
		if err != nil {
			return Joiner{}, err
		}
		if u.Disabled {
			return Joiner{}, fault.BadInput("ownerEmail", "That account is disabled. Enable it, or name another owner.")
		}
		return Joiner{UserID: u.ID, AwaitsProof: !u.EmailVerified && u.ID != subject.ID}, nil
	case subject.Person:
		return Joiner{UserID: subject.ID}, nil
	case subject.Superuser:
		return Joiner{}, fault.BadInput("ownerEmail", "An organization's owner is a person. Name one in ownerEmail.")
	}
	return Joiner{}, fault.Forbidden("PEOPLE_ONLY", "Only a person can create an organization.")
}

// Nameless is the name of an account that was made for an address. A name is shown to people who may
// not see the address, so it isn't taken from it.
const Nameless = "New member"

// PersonAt returns the account with this normalized address. If there is none it makes one with no
// way to sign in, for whoever proves the address. The caller holds the account's lock.
func PersonAt(ctx context.Context, tx *store.Tx, email string) (*ent.User, error) {
	u, err := tx.DB.User.Query().Where(user.Email(email)).Only(ctx)
	if !ent.IsNotFound(err) {
		return u, err
	}
	if u, err = tx.DB.User.Create().SetEmail(email).SetName(Nameless).SetNameKey(input.Key(Nameless)).Save(ctx); err != nil {
		return nil, fmt.Errorf("create user: %w", err)
	}
	tx.Record(audit.Event{Action: "user_created", TargetID: u.ID, Personal: audit.Fields{"email": email}})
	return u, nil
}

// Establish creates an organization inside an open transaction, then runs more, if given, as part of
// the same change. The caller has checked that the actor may do this.
func (s *Service) Establish(ctx context.Context, tx *store.Tx, in NewOrganization, owner Joiner, more func(*Change) error) (*ent.Organization, error) {
	o, err := s.insert(ctx, tx, in)
	if err != nil {
		return nil, err
	}
	return o, s.Within(ctx, tx, o.ID, "organization", func(c *Change) error {
		c.touchShape()
		c.recordOrganization("organization_created", nil, o)
		shape := c.View.Shape
		_, err := c.Admit(ctx, owner, access.Membership{OrganizationID: o.ID, TeamID: shape.Root.ID, RoleID: shape.OwnerRole().ID})
		if err != nil || more == nil {
			return err
		}
		return more(c)
	})
}

func (s *Service) insert(ctx context.Context, tx *store.Tx, in NewOrganization) (*ent.Organization, error) {
	name, err := input.Name("name", in.Name)
	if err != nil {
		return nil, err
	}
	email, err := optionalEmail(in.Email)
	if err != nil {
		return nil, err
	}
	if in.Blueprint == "" {
		in.Blueprint = blueprint.Default
	}
	bp, err := s.Blueprints.Get(in.Blueprint)
	if err != nil {
		return nil, err
	}
	create := tx.DB.Organization.Create().SetName(name).SetNameKey(input.Key(name)).SetNillableEmail(email).
		SetBlueprint(bp.Name).SetTeamKinds(append([]access.Kind{}, bp.Kinds...)).SetRootTeamID(uuid.Must(uuid.NewV7()))
	if s.Plans.Default != "" {
		create.SetPlan(s.Plans.Default)
	}
	o, err := create.Save(ctx)
	if err == nil {
		err = tx.DB.Team.Create().SetID(o.RootTeamID).SetOrganizationID(o.ID).SetName(name).SetKind(access.RootKind).Exec(ctx)
	}
	if err == nil {
		err = tx.DB.Role.MapCreateBulk(bp.Roles, func(c *ent.RoleCreate, i int) { setSystemRole(c, o.ID, bp.Roles[i]) }).Exec(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("create organization: %w", err)
	}
	return o, nil
}

func setSystemRole(c *ent.RoleCreate, orgID uuid.UUID, r blueprint.Role) *ent.RoleCreate {
	return c.SetOrganizationID(orgID).SetSystemKey(r.Key).SetName(r.Name).SetNameKey(input.Key(r.Name)).SetDescription(r.Description).
		SetIsOwner(r.Owner).SetIsBasic(r.Basic).SetCascades(r.Cascades).SetAssignableOn(r.AssignableOn).SetGrants(r.Grants)
}

func optionalEmail(raw string) (*string, error) {
	if strings.TrimSpace(raw) == "" {
		return nil, nil
	}
	email, err := input.Email("email", raw)
	return &email, err
}
