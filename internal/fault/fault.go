// Package fault holds the one error type that callers of the API may see.
// Any other error is our own fault, and its text stays in the log.
package fault

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"time"
)

// Code is the value of a GraphQL error's extensions.code.
type Code string

// The codes. docs/errors.md says when each is used.
const (
	CodeUnauthenticated Code = "UNAUTHENTICATED"
	CodeForbidden       Code = "FORBIDDEN"
	CodeNotFound        Code = "NOT_FOUND"
	CodeBadInput        Code = "BAD_USER_INPUT"
	CodeConflict        Code = "CONFLICT"
	CodeSeatLimit       Code = "SEAT_LIMIT_REACHED"
	CodeRateLimited     Code = "RATE_LIMITED"
	CodeUnavailable     Code = "UNAVAILABLE"
	CodeInternal        Code = "INTERNAL_SERVER_ERROR"
)

// Error is a refusal whose message names the cause and the remedy.
type Error struct {
	Code    Code
	Message string
	// Extensions are shown to the caller beside the code.
	Extensions map[string]any
	// Cause is logged and never shown.
	Cause error
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.Cause }

// With returns a copy that carries one more extension.
func (e *Error) With(key string, value any) *Error {
	c := *e
	c.Extensions = make(map[string]any, len(e.Extensions)+1)
	maps.Copy(c.Extensions, e.Extensions)
	c.Extensions[key] = value
	return &c
}

// New returns an error with no extensions.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unauthenticated reports a missing or unusable credential.
func Unauthenticated(reason, format string, args ...any) *Error {
	return New(CodeUnauthenticated, format, args...).With("reason", reason)
}

// Forbidden reports a refusal that no single permission would lift.
func Forbidden(reason, format string, args ...any) *Error {
	return New(CodeForbidden, format, args...).With("reason", reason)
}

// NotFound reads the same for a thing that is missing, archived or another tenant's.
func NotFound(thing string) *Error {
	return New(CodeNotFound, "No such %s. Check the id, and that you have access to it.", thing)
}

// BadInput reports an invalid value in the named input field.
func BadInput(field, format string, args ...any) *Error {
	return New(CodeBadInput, format, args...).With("field", field)
}

// Conflict reports that a rule forbids the change.
func Conflict(reason, format string, args ...any) *Error {
	return New(CodeConflict, format, args...).With("reason", reason)
}

// RateLimited asks the caller to come back after the wait.
func RateLimited(wait time.Duration, format string, args ...any) *Error {
	return New(CodeRateLimited, format, args...).With("retryAfter", max(1, int(math.Ceil(wait.Seconds()))))
}

// Unavailable reports that the database did not answer.
func Unavailable(cause error) *Error {
	e := New(CodeUnavailable, "The database is not answering. Try again in a moment.").With("retryAfter", 1)
	e.Cause = cause
	return e
}

// As returns the Error in err's chain, or nil.
func As(err error) *Error {
	e, _ := errors.AsType[*Error](err)
	return e
}

// Is reports whether err carries the code.
func Is(err error, code Code) bool {
	e := As(err)
	return e != nil && e.Code == code
}
