package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Session is one sign-in. Ending it deletes the row.
type Session struct{ record }

// Fields of a Session.
func (Session) Fields() []ent.Field {
	return []ent.Field{
		fixedID("user_id"),
		field.Text("user_agent").Default(""),
		field.Time("refreshed_at"),
	}
}

// Edges of a Session.
func (Session) Edges() []ent.Edge {
	return []ent.Edge{
		belongsTo("user", User.Type),
		edge.To("refresh_tokens", RefreshToken.Type).Annotations(entsql.OnDelete(entsql.Cascade)),
	}
}

// Indexes of a Session.
func (Session) Indexes() []ent.Index { return []ent.Index{index.Fields("user_id", "id")} }

// RefreshToken is one link in a session's chain of tokens. Used ones stay, so that reuse is noticed.
type RefreshToken struct{ record }

// Fields of a RefreshToken.
func (RefreshToken) Fields() []ent.Field {
	return []ent.Field{
		fixedID("session_id"),
		field.Bytes("hash").Unique().Immutable().Sensitive(),
		field.Time("expires_at").Immutable(),
		optionalTime("used_at"),
	}
}

// Edges of a RefreshToken.
func (RefreshToken) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("session", Session.Type).Ref("refresh_tokens").Field("session_id").Unique().Required().Immutable(),
	}
}

// Indexes of a RefreshToken.
func (RefreshToken) Indexes() []ent.Index { return []ent.Index{index.Fields("session_id")} }

// Ticket is a token that works once, such as the one in the set-up link. Using it deletes the row.
type Ticket struct{ record }

// Fields of a Ticket.
func (Ticket) Fields() []ent.Field {
	return []ent.Field{
		field.Text("purpose").Immutable(),
		field.Bytes("hash").Unique().Immutable().Sensitive(),
		optionalID("user_id"),
		field.Time("expires_at").Immutable(),
	}
}

// Edges of a Ticket.
func (Ticket) Edges() []ent.Edge { return []ent.Edge{refersTo("user", User.Type)} }

// Indexes of a Ticket.
func (Ticket) Indexes() []ent.Index { return []ent.Index{index.Fields("user_id")} }

// APIKey signs in a service account or the holder of a server key.
type APIKey struct{ record }

// Fields of an APIKey.
func (APIKey) Fields() []ent.Field {
	return []ent.Field{
		fixedID("user_id"),
		field.Text("name"),
		field.Text("prefix").Immutable(),
		field.Bytes("hash").Immutable().Sensitive(),
		optionalTime("expires_at"),
		optionalTime("last_used_at"),
		optionalTime("revoked_at"),
	}
}

// Edges of an APIKey.
func (APIKey) Edges() []ent.Edge { return []ent.Edge{belongsTo("user", User.Type)} }

// Indexes of an APIKey.
func (APIKey) Indexes() []ent.Index { return []ent.Index{index.Fields("user_id", "id")} }

// SealedKey is key material, encrypted with the server's secret.
type SealedKey struct{ record }

// Fields of a SealedKey.
func (SealedKey) Fields() []ent.Field {
	return []ent.Field{
		field.Enum("purpose").Values("data", "audit", "signing").Immutable(),
		field.Bytes("sealed").Sensitive(),
	}
}
