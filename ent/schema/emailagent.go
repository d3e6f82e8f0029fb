package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// EmailAgent turns the mail of a Microsoft 365 inbox into a team's contracts.
type EmailAgent struct{ record }

// Fields of an EmailAgent.
func (EmailAgent) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		field.Text("inbox_email"),
		field.Text("tenant_id"),
		field.Text("client_id"),
		field.Bytes("sealed_secret").Sensitive(),
		optionalID("default_checklist_id"),
		field.Ints("reminder_days"),
		field.Bool("enabled").Default(false),
		field.Int("revision").Default(0).Comment("Counts changes by people, so that work begun before one is not saved after it."),
		field.Time("reads_from").Optional().Nillable().Comment("When it was first enabled on this inbox. Older mail is left alone."),
		field.Text("subscription_id").Default(""),
		optionalTime("subscription_expires_at"),
		field.Bool("renew").Default(false).Comment("Microsoft asked for the subscription to be renewed early."),
		field.Bytes("client_state_hash").Optional().Sensitive(),
		field.Text("delta_link").Default("").Sensitive(),
		optionalTime("last_synced_at"),
		field.Text("last_error").Optional().Nillable(),
		field.Text("reminder_error").Default(""),
		field.Bool("wanted").Default(false).Comment("A visit to the inbox is queued."),
		optionalID("lease_id"),
		optionalTime("lease_expires_at"),
		field.Time("paused_until").Optional().Nillable().Comment("From Microsoft's Retry-After."),
	}
}

// Indexes of an EmailAgent.
func (EmailAgent) Indexes() []ent.Index {
	return []ent.Index{index.Fields("team_id").Unique(), index.Fields("inbox_email").Unique().Annotations(entsql.IndexWhere("enabled"))}
}

// InboundMail is a mail that an EmailAgent has heard of. It is kept, so that no mail is taken in twice.
type InboundMail struct{ record }

// Fields of an InboundMail.
func (InboundMail) Fields() []ent.Field {
	return []ent.Field{
		fixedID("agent_id"),
		field.Text("inbox_email").Immutable(),
		field.Text("message_id").Immutable().Comment("Microsoft's immutable id."),
		field.Int("attempts").Default(0),
		field.Time("due_at").Optional().Nillable().Comment("When to take it in. Null once that is done or given up."),
		field.Text("trouble").Default(""),
		optionalTime("troubled_at"),
	}
}

// Edges of an InboundMail.
func (InboundMail) Edges() []ent.Edge { return []ent.Edge{belongsTo("agent", EmailAgent.Type)} }

// Indexes of an InboundMail.
func (InboundMail) Indexes() []ent.Index {
	return []ent.Index{index.Fields("inbox_email", "message_id").Unique(), index.Fields("agent_id", "due_at"), index.Fields("agent_id", "troubled_at")}
}
