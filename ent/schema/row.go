package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// DataRow is a row of a DataTable.
type DataRow struct{ record }

// Fields of a DataRow.
func (DataRow) Fields() []ent.Field {
	return []ent.Field{
		fixedID("organization_id"),
		fixedID("team_id"),
		fixedID("table_id"),
		optionalID("cycle_id"),
		field.JSON("cells", map[int]string{}).Sensitive().Comment("Each value as text, by its field's slot. Empty values are left out."),
		field.Int("version"),
		field.Time("updated_at"),
		optionalTime("archived_at"),
	}
}

// Indexes of a DataRow.
func (DataRow) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("table_id", "id"),
		index.Fields("table_id", "cycle_id", "id").Annotations(entsql.IndexWhere("cycle_id IS NOT NULL")),
	}
}

// RowKey is one value of a row in the form that filters and sorts compare. It is derived from the row.
type RowKey struct{ ent.Schema }

// Fields of a RowKey.
func (RowKey) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("id"),
		fixedID("row_id"),
		fixedID("field_id"),
		field.Bytes("sort_key").Immutable().Comment("Bytes that compare as the values do, in any database and locale."),
		field.Text("folded").Immutable().Comment("The whole text, without case and accents. Empty for other types."),
	}
}

// Indexes of a RowKey.
func (RowKey) Indexes() []ent.Index {
	return []ent.Index{index.Fields("row_id", "field_id").Unique(), index.Fields("field_id", "sort_key", "row_id")}
}

// RowText holds the words by which a row is found. It is derived from the row. Its full-text index
// is written by hand in the migration, since ent can declare neither FTS5 nor an index for one database.
type RowText struct{ ent.Schema }

// Fields of a RowText.
func (RowText) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("id"),
		fixedID("row_id"),
		field.Text("words").Immutable().SchemaType(map[string]string{dialect.Postgres: "tsvector"}),
	}
}

// Indexes of a RowText.
func (RowText) Indexes() []ent.Index { return []ent.Index{index.Fields("row_id").Unique()} }
