// Package ent is the database client, generated from ent/schema.
package ent

//go:generate go tool ent generate --feature sql/execquery,sql/modifier ./schema
