package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"

	"github.com/rolecall-server/rolecall/internal/access"
)

// Organization is a tenant.
type Organization struct{ record }

// Fields of an Organization.
func (Organization) Fields() []ent.Field {
	return []ent.Field{
		field.Text("name"),
		field.Text("name_key").Comment("The name folded for search."),
		field.Text("email").Optional().Nillable(),
		field.Text("blueprint").Immutable(),
		field.JSON("team_kinds", []access.Kind{}).Comment("A copy, so that the organization outlives its blueprint's file."),
		field.Text("plan").Optional().Nillable(),
		field.Text("external_id").Optional().Nillable().Unique().Comment("Its id in the system that it was imported from."),
		fixedID("root_team_id"),
		optionalTime("archived_at"),
	}
}
