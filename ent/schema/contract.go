package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Contract is an agreement that a team keeps and checks.
type Contract struct{ record }

// Fields of a Contract.
func (Contract) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		field.Text("title"),
		field.Text("counterparty").Optional().Nillable(),
		field.Text("contact_email").Optional().Nillable().Sensitive(),
		field.Text("expires_on").Optional().Nillable().Comment("The last day, as in 2030-01-31."),
		field.Text("terms").Comment("A JSON object."),
		field.Text("search_key").Sensitive(),
		optionalID("file_id"),
		field.Text("verdict").Comment("The status, but for expiry."),
		field.Text("findings").Comment("A JSON array."),
		optionalID("checklist_id"),
		optionalTime("analyzed_at"),
		field.Text("source").Optional().Nillable().Immutable().Comment("Names the attachment that it came from."),
		field.Text("reminded_on").Default("").Comment("The day of the latest reminder."),
		optionalTime("archived_at"),
	}
}

// Indexes of a Contract.
func (Contract) Indexes() []ent.Index {
	return []ent.Index{index.Fields("team_id", "id"), index.Fields("team_id", "expires_on"), index.Fields("source").Unique()}
}

// Checklist is what a team checks its contracts for.
type Checklist struct{ record }

// Fields of a Checklist.
func (Checklist) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		field.Text("name"),
		field.Text("name_key"),
		field.Text("items").Comment("A JSON array."),
		optionalTime("archived_at"),
	}
}

// Indexes of a Checklist.
func (Checklist) Indexes() []ent.Index {
	return []ent.Index{index.Fields("team_id", "id").Unique(), uniqueWhileLive("team_id")}
}
