// Package model holds the Go types behind the schema. gqlgen binds each GraphQL type to the type of
// its name here, and generates the rest into models_gen.go. It follows an alias into internal/ only
// from a package that is internal itself.
package model

import (
	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/invite"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/page"
)

// The core's stored things. A column is served as it is only if the schema has a field of its name,
// and gqlgen.yml doesn't give that field a resolver.
type (
	AuditEvent   = ent.AuditEvent
	Invitation   = ent.Invitation
	InvitedTeam  = ent.InvitedTeam
	Membership   = ent.Membership
	Organization = ent.Organization
	Permission   = ent.Permission
	Role         = ent.Role
	Team         = ent.Team
	User         = ent.User
)

// What the services work out.
type (
	AccessChange      = directory.AccessChange
	Blueprint         = blueprint.Blueprint
	Explanation       = access.Explanation
	ExplanationStep   = access.Step
	Grant             = access.Grant
	InvitationPreview = invite.Preview
	InvitationStatus  = invite.Status
	InviteResult      = invite.Result
	ModulePrivilege   = access.ModulePrivilege
	Plan              = org.Plan
	Privilege         = access.Privilege
	Seats             = org.Seats
	Session           = account.Session
	StepOutcome       = access.Outcome
)

// Inputs that a service takes as they are.
type (
	ActivityFilter       = directory.ActivityFilter
	CheckInput           = directory.Check
	ModulePrivilegeInput = access.ModulePrivilege
)

// Viewer is the caller, whom the request's context names.
type Viewer struct{}

// The core's lists.
type (
	PageInfo               = page.Info
	OrganizationConnection = page.Connection[Organization]
	OrganizationEdge       = page.Edge[Organization]
	TeamConnection         = page.Connection[Team]
	TeamEdge               = page.Edge[Team]
	UserConnection         = page.Connection[User]
	UserEdge               = page.Edge[User]
	MembershipConnection   = page.Connection[Membership]
	MembershipEdge         = page.Edge[Membership]
	InvitationConnection   = page.Connection[Invitation]
	InvitationEdge         = page.Edge[Invitation]
	AuditEventConnection   = page.Connection[AuditEvent]
	AuditEventEdge         = page.Edge[AuditEvent]
	AccessChangeConnection = page.Connection[AccessChange]
	AccessChangeEdge       = page.Edge[AccessChange]
)
