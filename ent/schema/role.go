package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/rolecall-server/rolecall/internal/access"
)

// Role is an organization's named list of grants.
type Role struct{ record }

// Fields of a Role.
func (Role) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		field.Text("name"),
		field.Text("name_key").Optional().Nillable().Comment("The name folded. Null once deleted, which frees the name."),
		field.Text("description").Default(""),
		field.Text("system_key").Optional().Nillable().Comment("The blueprint's key for a system role."),
		field.Bool("is_owner").Default(false).Immutable(),
		field.Bool("is_basic").Default(false).Immutable(),
		field.Bool("customized").Default(false).Comment("The organization edited this system role."),
		field.Bool("cascades"),
		field.Strings("assignable_on"),
		field.JSON("grants", []access.Grant{}),
		field.Time("deleted_at").Optional().Nillable().Comment("The row stays for the closed invitations that name it."),
	}
}

// Edges of a Role.
func (Role) Edges() []ent.Edge {
	return []ent.Edge{belongsTo("organization", Organization.Type)}
}

// Indexes of a Role.
func (Role) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("organization_id", "id").Unique(),
		index.Fields("organization_id", "name_key").Unique(),
		index.Fields("organization_id", "system_key").Unique(),
	}
}

// Permission is a row of the server-wide catalogue.
type Permission struct{ record }

// Fields of a Permission.
func (Permission) Fields() []ent.Field {
	return []ent.Field{
		field.Text("code").Unique().Immutable(),
		field.Text("name"),
	}
}
