package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Team is a node of an organization's tree.
type Team struct{ record }

// Fields of a Team.
func (Team) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		optionalID("parent_id"),
		field.Text("name"),
		field.Text("kind").Immutable(),
		field.Text("description").Default(""),
		field.Text("settings").Default("{}").Comment("A JSON object, kept as text so that numbers stay exact."),
		field.Text("external_id").Optional().Nillable().Comment("Its id in the system that it was imported from."),
		optionalTime("archived_at"),
		field.Int("membership_count").Default(0).Immutable().Comment("How many memberships it has, active or not. Triggers keep it."),
	}
}

// Edges of a Team.
func (Team) Edges() []ent.Edge {
	return []ent.Edge{
		belongsTo("organization", Organization.Type),
		edge.To("children", Team.Type).From("parent").Field("parent_id").Unique(),
	}
}

// Indexes of a Team.
func (Team) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("organization_id", "id").Unique(),
		index.Fields("organization_id", "external_id").Unique(),
		index.Fields("organization_id").Unique().StorageKey("team_one_root").Annotations(entsql.IndexWhere("parent_id IS NULL")),
	}
}
