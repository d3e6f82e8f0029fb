package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// AuditEvent is one link of an organization's hash chain, or of the server's.
type AuditEvent struct{ record }

// Fields of an AuditEvent.
func (AuditEvent) Fields() []ent.Field {
	return []ent.Field{
		// The organization's id, or the nil UUID for the server's log.
		fixedID("chain"),
		field.Int64("seq").Immutable(),
		field.Text("action").Immutable(),
		optionalID("actor_id"),
		optionalID("team_id"),
		optionalID("target_id"),
		field.Text("details").Immutable().Comment("A JSON object, kept as the text that was hashed."),
		field.Text("personal").Immutable().Comment("More details, shown only with personal_info:view."),
		field.Text("request_id").Immutable(),
		field.Bytes("hash").Immutable(),
	}
}

// Indexes of an AuditEvent.
func (AuditEvent) Indexes() []ent.Index {
	return []ent.Index{index.Fields("chain", "seq").Unique(), index.Fields("team_id", "seq")}
}

// FeedEntry says what one transaction changed. Ids have no gaps, and their order is the commit order.
type FeedEntry struct{ ent.Schema }

// Fields of a FeedEntry.
func (FeedEntry) Fields() []ent.Field {
	return []ent.Field{
		assignedID(),
		field.Text("changes").Immutable(),
		field.Time("created_at").Immutable(),
	}
}

// FeedCounter is the one row whose lock orders the feed.
type FeedCounter struct{ ent.Schema }

// Fields of the FeedCounter.
func (FeedCounter) Fields() []ent.Field {
	return []ent.Field{assignedID(), field.Int64("last")}
}

func assignedID() ent.Field {
	return field.Int64("id").Immutable().Annotations(entsql.Annotation{Incremental: new(false)})
}
