package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// DataTable is a table that a team defined at run time.
type DataTable struct{ record }

// Fields of a DataTable.
func (DataTable) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		field.Text("name"),
		field.Text("name_key"),
		optionalTime("archived_at"),
	}
}

// Indexes of a DataTable.
func (DataTable) Indexes() []ent.Index {
	return []ent.Index{index.Fields("organization_id", "id").Unique(), index.Fields("team_id", "id"), uniqueWhileLive("team_id")}
}

// DataField is a column of a DataTable.
type DataField struct{ record }

// Fields of a DataField.
func (DataField) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		fixedID("table_id"),
		field.Int("slot").Immutable().Comment("What rows call the field, whatever its name and position."),
		field.Int("position"),
		field.Text("name"),
		field.Text("name_key"),
		field.Text("type"),
		field.Bool("required"),
		field.Bool("personal"),
		field.Strings("options"),
		optionalTime("archived_at"),
	}
}

// Indexes of a DataField.
func (DataField) Indexes() []ent.Index {
	return []ent.Index{index.Fields("table_id", "slot").Unique(), uniqueWhileLive("table_id")}
}

// Cycle is a team's named reporting period.
type Cycle struct{ record }

// Fields of a Cycle.
func (Cycle) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		field.Text("name"),
		field.Text("name_key"),
		field.Text("starts_on").Comment("A day, as in 2030-01-31. It has no time zone."),
		field.Text("ends_on"),
		optionalTime("archived_at"),
	}
}

// Indexes of a Cycle.
func (Cycle) Indexes() []ent.Index {
	return []ent.Index{index.Fields("organization_id", "id").Unique(), index.Fields("team_id"), uniqueWhileLive("team_id")}
}

// uniqueWhileLive keeps names apart within a parent. An archived thing gives its name up.
func uniqueWhileLive(parent string) ent.Index {
	return index.Fields(parent, "name_key").Unique().Annotations(entsql.IndexWhere("archived_at IS NULL"))
}
