// Package compare names the ways in which a filter or a rule compares a value.
package compare

// Op is a value of the schema's Comparison enum.
type Op string

// The comparisons. IsSet and IsEmpty take no operand.
const (
	EQ       Op = "EQ"
	NE       Op = "NE"
	LT       Op = "LT"
	LTE      Op = "LTE"
	GT       Op = "GT"
	GTE      Op = "GTE"
	Contains Op = "CONTAINS"
	IsSet    Op = "IS_SET"
	IsEmpty  Op = "IS_EMPTY"
)
