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

// The core's lists. A type argument names the type itself and never its alias: gqlgen would write
// either name at random, and regenerating would leave a diff.
type (
	PageInfo               = page.Info
	OrganizationConnection = page.Connection[ent.Organization]
	OrganizationEdge       = page.Edge[ent.Organization]
	TeamConnection         = page.Connection[ent.Team]
	TeamEdge               = page.Edge[ent.Team]
	UserConnection         = page.Connection[ent.User]
	UserEdge               = page.Edge[ent.User]
	MembershipConnection   = page.Connection[ent.Membership]
	MembershipEdge         = page.Edge[ent.Membership]
	InvitationConnection   = page.Connection[ent.Invitation]
	InvitationEdge         = page.Edge[ent.Invitation]
	AuditEventConnection   = page.Connection[ent.AuditEvent]
	AuditEventEdge         = page.Edge[ent.AuditEvent]
	AccessChangeConnection = page.Connection[directory.AccessChange]
	AccessChangeEdge       = page.Edge[directory.AccessChange]
)
