package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// User is an account: a person, an organization's service account, or the holder of one server key.
type User struct{ record }

// Fields of a User.
func (User) Fields() []ent.Field {
	return []ent.Field{
		field.Enum("kind").Values("person", "service_account", "server_key").Default("person").Immutable(),
		field.Text("name"),
		field.Text("name_key").Comment("The name folded for search."),
		field.Text("email").Optional().Nillable().Unique().Comment("Normalized. Only people have one."),
		field.Bool("email_verified").Default(false),
		field.Text("password_hash").Default("").Sensitive().Comment("Empty for an account with no password."),
		field.Bool("is_superuser").Default(false).Comment("On a server key: ADMIN rather than CHECK."),
		field.Bool("disabled").Default(false),
		optionalID("organization_id"),
		optionalID("current_team_id"),
	}
}

// Edges of a User.
func (User) Edges() []ent.Edge {
	return []ent.Edge{refersTo("organization", Organization.Type)}
}

// Indexes of a User.
func (User) Indexes() []ent.Index {
	return []ent.Index{index.Fields("organization_id", "id")}
}

// Identity links a user to an account at a sign-in provider.
type Identity struct{ record }

// Fields of an Identity.
func (Identity) Fields() []ent.Field {
	return []ent.Field{
		fixedID("user_id"),
		field.Text("provider").Immutable(),
		field.Text("subject").Immutable().Comment("The provider's stable id."),
	}
}

// Edges of an Identity.
func (Identity) Edges() []ent.Edge { return []ent.Edge{belongsTo("user", User.Type)} }

// Indexes of an Identity.
func (Identity) Indexes() []ent.Index {
	return []ent.Index{index.Fields("provider", "subject").Unique(), index.Fields("user_id")}
}

// SignupRequest is a sign-up that waits for a superuser's decision.
type SignupRequest struct{ record }

// Fields of a SignupRequest.
func (SignupRequest) Fields() []ent.Field {
	return []ent.Field{
		field.Text("email").Immutable(),
		field.Text("name"),
		field.Bool("email_verified").Default(false),
		field.Text("password_hash").Default("").Sensitive(),
		field.Text("provider").Default(""),
		field.Text("subject").Default(""),
		field.Enum("state").Values("pending", "approved", "rejected").Default("pending"),
		field.Text("reason").Optional().Nillable(),
	}
}

// Indexes of a SignupRequest.
func (SignupRequest) Indexes() []ent.Index {
	return []ent.Index{index.Fields("email"), index.Fields("state", "id")}
}
