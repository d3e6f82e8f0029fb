package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Membership gives one user one role on one team.
type Membership struct{ record }

// Fields of a Membership.
func (Membership) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		fixedID("user_id"),
		field.UUID("role_id", uuid.UUID{}),
		field.Strings("allow"),
		field.Strings("deny"),
		field.Bool("suspended").Default(false),
		field.Bool("awaits_proof").Default(false).
			Comment("It was given to an address, and counts as suspended until the user has verified that address."),
		optionalTime("expires_at"),
		optionalID("added_by_id"),
	}
}

// Edges of a Membership.
func (Membership) Edges() []ent.Edge {
	return []ent.Edge{
		belongsTo("team", Team.Type),
		belongsTo("user", User.Type),
		edge.To("role", Role.Type).Field("role_id").Unique().Required(),
		refersTo("added_by", User.Type),
	}
}

// Indexes of a Membership.
func (Membership) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("user_id", "team_id").Unique(),
		index.Fields("team_id", "id"),
		index.Fields("role_id", "team_id"),
		index.Fields("team_id").StorageKey("membership_may_be_inactive").Annotations(entsql.IndexWhere("(suspended OR (expires_at IS NOT NULL))")),
	}
}
