package model

import (
	"bytes"
	"encoding/json"
	"io"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// The errors here name no field: the presenter takes it from the argument's path.

// MarshalID writes an ID.
func MarshalID(id uuid.UUID) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) { _, _ = io.WriteString(w, `"`+id.String()+`"`) })
}

// UnmarshalID reads an ID, which is always a UUID.
func UnmarshalID(v any) (uuid.UUID, error) {
	text, _ := v.(string)
	id, err := uuid.Parse(text)
	if err != nil {
		return uuid.Nil, fault.New(fault.CodeBadInput, "%.60q is not an id. An id is a UUID, as the API returned it.", text)
	}
	return id, nil
}

// MarshalTime writes a Time in UTC.
func MarshalTime(t time.Time) graphql.Marshaler {
	return graphql.MarshalString(t.UTC().Format(time.RFC3339Nano))
}

// UnmarshalTime reads a Time, as the databases keep it.
func UnmarshalTime(v any) (time.Time, error) {
	text, _ := v.(string)
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		return t, fault.New(fault.CodeBadInput, "%.60q is not a time. Write it with its zone, as in 2030-01-31T09:00:00Z.", text)
	}
	if t = store.Normal(t); t.Year() < 1970 || t.Year() > 9999 {
		return t, fault.New(fault.CodeBadInput, "A time must lie in the years 1970 to 9999.")
	}
	return t, nil
}

// MarshalJSON writes a JSON value as it was stored.
func MarshalJSON(raw json.RawMessage) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(raw) })
}

// UnmarshalJSON reads a JSON value.
func UnmarshalJSON(v any) (json.RawMessage, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return nil, fault.New(fault.CodeBadInput, "The value can't be written as JSON. Send it in a variable.")
	}
	return bytes.TrimSpace(b.Bytes()), nil
}
