// Package ent is the database client, generated from ent/schema.
package ent

//go:generate go run entgo.io/ent/cmd/ent generate --feature sql/execquery,sql/modifier ./schema
