package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// File describes an upload. Its content is in the bucket, under its id.
type File struct{ record }

// Fields of a File.
func (File) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		field.Text("owner_kind").Immutable().Comment("What holds the file, such as a row. It decides who may download it."),
		fixedID("owner_id"),
		field.Text("name").Immutable(),
		field.Text("content_type").Immutable(),
		field.Int64("size").Immutable(),
		field.Text("sha256").Immutable(),
	}
}
