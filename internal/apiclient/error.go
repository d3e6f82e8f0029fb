package apiclient

import (
	"errors"
	"fmt"
	"testing"
)

// Error is one of an answer's errors.
type Error struct {
	Message    string
	Path       []any
	Extensions map[string]any
}

func (e *Error) Error() string { return fmt.Sprintf("%s %v at %v", e.Message, e.Extensions, e.Path) }

// Code returns the extensions.code of err's first GraphQL error, or "" if it has none.
func Code(err error) string {
	e, ok := errors.AsType[*Error](err)
	if !ok {
		return ""
	}
	code, _ := e.Extensions["code"].(string)
	return code
}

// WantCode ends the test unless err's first GraphQL error has the code. It returns that error.
func WantCode(t testing.TB, err error, code string) *Error {
	t.Helper()
	e, ok := errors.AsType[*Error](err)
	if !ok || Code(err) != code {
		t.Fatalf("got the error %v, want %s", err, code)
	}
	return e
}
