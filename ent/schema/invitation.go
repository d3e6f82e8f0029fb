package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Invitation offers an address one or more memberships in one organization.
type Invitation struct{ record }

// Fields of an Invitation.
func (Invitation) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		field.Text("email").Immutable(),
		field.Enum("state").Values("pending", "accepted", "declined", "revoked").Default("pending").
			Comment("A pending invitation past its time reads as expired."),
		field.Enum("delivery").Values("email", "link").Immutable(),
		field.Bytes("token_hash").Unique().Sensitive(),
		field.Time("expires_at"),
		optionalID("invited_by_id"),
		optionalTime("delivered_at"),
		field.Text("delivery_error").Optional().Nillable(),
	}
}

// Edges of an Invitation.
func (Invitation) Edges() []ent.Edge {
	return []ent.Edge{
		belongsTo("organization", Organization.Type),
		refersTo("invited_by", User.Type),
		edge.To("teams", InvitedTeam.Type),
	}
}

// Indexes of an Invitation.
func (Invitation) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("organization_id", "id").Unique(),
		index.Fields("organization_id", "state", "expires_at"),
		index.Fields("email"),
	}
}

// InvitedTeam is one future membership of an invitation.
type InvitedTeam struct{ record }

// Fields of an InvitedTeam.
func (InvitedTeam) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("invitation_id"),
		fixedID("team_id"),
		field.UUID("role_id", uuid.UUID{}),
		field.Strings("allow"),
		field.Strings("deny"),
	}
}

// Edges of an InvitedTeam.
func (InvitedTeam) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("invitation", Invitation.Type).Ref("teams").Field("invitation_id").Unique().Required().Immutable(),
	}
}

// Indexes of an InvitedTeam.
func (InvitedTeam) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("invitation_id", "team_id").Unique(),
		index.Fields("team_id", "invitation_id"),
		index.Fields("role_id"),
	}
}
