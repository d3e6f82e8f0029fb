package apiclient

import (
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"
)

// Value is JSON from an answer. Its methods take a path such as "team.members.nodes.0.id", in which
// * means every item of a list, and "" is the value itself. A path that isn't there, or a value of
// another type, ends the test.
type Value struct {
	t   testing.TB
	raw any
}

// Get returns the part at the path.
func (v Value) Get(path string) Value {
	v.t.Helper()
	found, ok := walk(v.raw, strings.FieldsFunc(path, func(r rune) bool { return r == '.' }))
	if !ok {
		v.t.Fatalf("there is no %s in %v", path, v)
	}
	return Value{v.t, found}
}

func walk(node any, steps []string) (any, bool) {
	if len(steps) == 0 {
		return node, true
	}
	switch n := node.(type) {
	case map[string]any:
		if child, ok := n[steps[0]]; ok {
			return walk(child, steps[1:])
		}
	case []any:
		if steps[0] == "*" {
			return walkEach(n, steps[1:])
		}
		if i, err := strconv.Atoi(steps[0]); err == nil && i >= 0 && i < len(n) {
			return walk(n[i], steps[1:])
		}
	}
	return nil, false
}

func walkEach(items []any, steps []string) (_ any, ok bool) {
	found := make([]any, len(items))
	for i, item := range items {
		if found[i], ok = walk(item, steps); !ok {
			return nil, false
		}
	}
	return found, true
}

// String returns the value as JSON.
func (v Value) String() string {
	text, _ := json.Marshal(v.raw)
	return string(text)
}

// Decode stores the part at the path, which must not be null, in target.
func (v Value) Decode(path string, target any) {
	v.t.Helper()
	part := v.Get(path)
	if part.raw == nil {
		v.t.Fatalf("%s is null in %v", path, v)
	}
	if err := json.Unmarshal([]byte(part.String()), target); err != nil {
		v.t.Fatalf("%s is %v: %v", path, part, err)
	}
}

func as[T any](v Value, path string) (out T) {
	v.t.Helper()
	v.Decode(path, &out)
	return out
}

// Str returns a string.
func (v Value) Str(path string) string { v.t.Helper(); return as[string](v, path) }

// Strings returns a list of strings.
func (v Value) Strings(path string) []string { v.t.Helper(); return as[[]string](v, path) }

// ID returns an id.
func (v Value) ID(path string) uuid.UUID { v.t.Helper(); return as[uuid.UUID](v, path) }

// IDs returns a list of ids.
func (v Value) IDs(path string) []uuid.UUID { v.t.Helper(); return as[[]uuid.UUID](v, path) }

// Bool returns a Boolean.
func (v Value) Bool(path string) bool { v.t.Helper(); return as[bool](v, path) }

// Int returns an integer.
func (v Value) Int(path string) int { v.t.Helper(); return as[int](v, path) }

// IsNull reports whether the part is there and null.
func (v Value) IsNull(path string) bool { v.t.Helper(); return v.Get(path).raw == nil }

// List returns a list's items.
func (v Value) List(path string) []Value {
	v.t.Helper()
	items, ok := v.Get(path).raw.([]any)
	if !ok {
		v.t.Fatalf("%s is not a list in %v", path, v)
	}
	values := make([]Value, len(items))
	for i, item := range items {
		values[i] = Value{v.t, item}
	}
	return values
}

// Want fails the test unless the part equals want, compared as JSON.
func (v Value) Want(path string, want any) {
	v.t.Helper()
	var wanted any
	text, err := json.Marshal(want)
	if err == nil {
		err = decode(text, &wanted)
	}
	if err != nil {
		v.t.Fatal(err)
	}
	if got := v.Get(path); !reflect.DeepEqual(got.raw, wanted) {
		v.t.Errorf("%s is %v, want %s", path, got, text)
	}
}
