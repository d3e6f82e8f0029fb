// Package input checks and normalizes what people type. Each function names the field in its error.
package input

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// Limits on what is stored.
const (
	MaxName        = 200
	MaxText        = 2000
	MaxObjectBytes = 64 << 10
)

// Name returns a trimmed, non-empty, one-line name.
func Name(field, raw string) (string, error) {
	name := strings.TrimSpace(raw)
	switch {
	case strings.TrimFunc(name, invisible) == "":
		return "", fault.BadInput(field, "The %s can't be empty.", field)
	case utf8.RuneCountInString(name) > MaxName:
		return "", fault.BadInput(field, "The %s has at most %d characters.", field, MaxName)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return "", fault.BadInput(field, "The %s must be one line of text, without control characters.", field)
	}
	return name, nil
}

// Text returns trimmed free text, which may be empty or span lines.
func Text(field, raw string) (string, error) {
	text := strings.TrimSpace(raw)
	switch {
	case utf8.RuneCountInString(text) > MaxText:
		return "", fault.BadInput(field, "The %s has at most %d characters.", field, MaxText)
	case !utf8.ValidString(text) || strings.ContainsRune(text, 0):
		return "", fault.BadInput(field, "The %s must be text, without NUL characters.", field)
	}
	return text, nil
}

// Object returns a JSON object as compact text. Nothing, or null, is the empty object.
func Object(field string, raw []byte) (string, error) {
	if len(raw) == 0 || string(raw) == "null" {
		return "{}", nil
	}
	var buf bytes.Buffer
	if err := json.Compact(&buf, raw); err != nil || buf.Bytes()[0] != '{' || !utf8.Valid(raw) {
		return "", fault.BadInput(field, "The %s must be a JSON object.", field)
	}
	if buf.Len() > MaxObjectBytes {
		return "", fault.BadInput(field, "The %s may take at most %d KiB.", field, MaxObjectBytes>>10)
	}
	return buf.String(), nil
}

// Key folds a name for comparison and search, so that both databases ignore case in the same way.
func Key(name string) string {
	return norm.NFKC.String(cases.Fold().String(norm.NFKC.String(name)))
}

// Search returns the Key of search text. An empty result matches everything.
func Search(raw string) (string, error) {
	if strings.TrimFunc(raw, unicode.IsSpace) == "" {
		return "", nil
	}
	text, err := Name("search", raw)
	return Key(text), err
}

// Change is one field of an update: left as it is unless Set. A cleared field has the zero Value.
type Change[T any] struct {
	Set   bool
	Value T
}

// To returns a Change that sets the value.
func To[T any](value T) Change[T] { return Change[T]{Set: true, Value: value} }

// Or returns the new value, or current if there is none.
func (c Change[T]) Or(current T) T {
	if c.Set {
		return c.Value
	}
	return current
}
