package gqlhttp

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"
)

// scalar coerces a non-null value from JSON or from a variable's default.
// A custom scalar is left to its own unmarshaler.
func scalar(name string, v any) (any, *mismatch) {
	var ok bool
	var want string
	switch name {
	case "String":
		_, ok = v.(string)
		want = "a string"
	case "Boolean":
		_, ok = v.(bool)
		want = "true or false"
	case "ID":
		v, ok = coerceID(v)
		want = "an ID: a string or an integer"
	case "Int":
		n, err := strconv.ParseInt(numeral(v), 10, 32)
		v, ok, want = n, err == nil, "a 32-bit integer"
	case "Float":
		f, err := strconv.ParseFloat(numeral(v), 64)
		v, ok, want = f, err == nil, "a finite number"
	case "Upload":
		_, ok = v.(graphql.Upload)
		want = "a file, sent in a multipart request"
	default:
		_, isFile := v.(graphql.Upload)
		ok, want = !isFile, "a JSON value, not a file"
	}
	if !ok {
		return nil, &mismatch{problem: "must be " + want}
	}
	return v, nil
}

func coerceID(v any) (any, bool) {
	if _, ok := v.(string); ok {
		return v, true
	}
	text := numeral(v)
	return text, text != "" && !strings.ContainsAny(text, ".eE")
}

// numeral returns the text of a number, and "" for any other value.
func numeral(v any) string {
	switch v := v.(type) {
	case json.Number:
		return string(v)
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return ""
}
