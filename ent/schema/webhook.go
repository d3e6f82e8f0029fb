package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Webhook is an address that is sent an organization's audit events.
type Webhook struct{ record }

// Fields of a Webhook.
func (Webhook) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		field.Text("url").Sensitive(),
		field.Text("description"),
		field.Strings("actions").Comment("The actions to send. None means all."),
		field.Bool("enabled"),
		field.Text("disabled_reason").Optional().Nillable().Comment("Set when the server, and not a person, disabled it."),
		field.Bytes("sealed_secret").Sensitive(),
		field.Bytes("sealed_previous_secret").Optional().Sensitive(),
		optionalTime("previous_secret_expires_at"),
	}
}

// Edges of a Webhook.
func (Webhook) Edges() []ent.Edge {
	return []ent.Edge{
		belongsTo("organization", Organization.Type),
		edge.To("deliveries", WebhookDelivery.Type).Annotations(entsql.OnDelete(entsql.Cascade)),
	}
}

// Indexes of a Webhook.
func (Webhook) Indexes() []ent.Index { return []ent.Index{index.Fields("organization_id", "id")} }

// WebhookDelivery is one audit event on its way to one webhook, with how the last attempt went.
type WebhookDelivery struct{ record }

// Fields of a WebhookDelivery.
func (WebhookDelivery) Fields() []ent.Field {
	return []ent.Field{
		fixedID("webhook_id"),
		fixedID("event_id"),
		field.Text("action").Immutable(),
		field.Enum("status").NamedValues("Pending", "PENDING", "Succeeded", "SUCCEEDED", "Failed", "FAILED"),
		field.Int("attempts").Default(0),
		optionalTime("last_attempt_at"),
		optionalTime("next_attempt_at"),
		field.Int("response_status").Optional().Nillable(),
		field.Int("duration_ms").Optional().Nillable(),
		field.Text("error").Optional().Nillable(),
	}
}

// Edges of a WebhookDelivery.
func (WebhookDelivery) Edges() []ent.Edge {
	return []ent.Edge{edge.From("webhook", Webhook.Type).Ref("deliveries").Field("webhook_id").Unique().Required().Immutable()}
}

// Indexes of a WebhookDelivery.
func (WebhookDelivery) Indexes() []ent.Index {
	return []ent.Index{index.Fields("webhook_id", "id"), index.Fields("created_at")}
}
