package model

import (
	"github.com/99designs/gqlgen/graphql"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/compare"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
)

// What the features that keep team data share.
type (
	File       = ent.File
	Comparison = compare.Op
)

// MarshalDate writes a Date.
func MarshalDate(day string) graphql.Marshaler { return graphql.MarshalString(day) }

// UnmarshalDate reads a Date, which stays text.
func UnmarshalDate(v any) (string, error) {
	text, _ := v.(string)
	day, err := input.Date("", text)
	if err != nil {
		return "", fault.New(fault.CodeBadInput, "%v", err)
	}
	return day, nil
}
