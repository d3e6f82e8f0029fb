// Package schema declares the tables. After a change, run `make generate` and `make migration`.
package schema

import (
	"time"

	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/mixin"
	"github.com/google/uuid"
)

// Record gives a table its id and creation time. Ids are UUIDv7, so id order is creation order.
type Record struct{ mixin.Schema }

// Fields of every record.
func (Record) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("id", uuid.UUID{}).Immutable().Default(func() uuid.UUID { return uuid.Must(uuid.NewV7()) }),
		field.Time("created_at").Immutable().Default(func() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }),
	}
}

// record is the base of a schema that has Record's fields.
type record struct{ ent.Schema }

func (record) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// fixedID is a required reference that never changes.
func fixedID(name string) ent.Field { return field.UUID(name, uuid.UUID{}).Immutable() }

func optionalID(name string) ent.Field { return field.UUID(name, uuid.UUID{}).Optional().Nillable() }

func optionalTime(name string) ent.Field { return field.Time(name).Optional().Nillable() }

// belongsTo is the foreign key of a fixedID called name_id.
func belongsTo(name string, target any) ent.Edge {
	return edge.To(name, target).Field(name + "_id").Unique().Required().Immutable()
}

// refersTo is the foreign key of an optionalID called name_id.
func refersTo(name string, target any) ent.Edge {
	return edge.To(name, target).Field(name + "_id").Unique()
}
