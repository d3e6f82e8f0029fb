package client

import (
	"encoding/json"
	"errors"

	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Code is an error's extensions.code. Test for one with errors.Is(err, client.ErrForbidden).
type Code string

func (c Code) Error() string { return string(c) }

// The codes that operations are refused with.
const (
	ErrUnauthenticated Code = "UNAUTHENTICATED"
	ErrForbidden       Code = "FORBIDDEN"
	ErrNotFound        Code = "NOT_FOUND"
	ErrBadInput        Code = "BAD_USER_INPUT"
	ErrConflict        Code = "CONFLICT"
	ErrSeatLimit       Code = "SEAT_LIMIT_REACHED"
	ErrRateLimited     Code = "RATE_LIMITED"
	ErrUnavailable     Code = "UNAVAILABLE"
	ErrInternal        Code = "INTERNAL_SERVER_ERROR"
)

// Error is a refusal. Its JSON form is a GraphQL error's extensions.
type Error struct {
	Code Code `json:"code"`
	// Message names the cause and the remedy, and is fit to show.
	Message string `json:"-"`
	// Path is the refused field's, such as team.members.
	Path string `json:"-"`

	// Reason refines some codes: TOKEN_EXPIRED, ESCALATION, LAST_OWNER and so on.
	Reason string `json:"reason,omitempty"`
	// Field names the bad input.
	Field string `json:"field,omitempty"`

	// Required is the missing permission, and RequiredRole the smallest system role that has it.
	Required     string `json:"required,omitempty"`
	RequiredRole string `json:"requiredRole,omitempty"`
	CurrentRole  string `json:"currentRole,omitempty"`

	// Limit and Used count seats.
	Limit      int    `json:"limit,omitempty"`
	Used       int    `json:"used,omitempty"`
	UpgradeURL string `json:"upgradeUrl,omitempty"`

	// RetryAfter is in seconds.
	RetryAfter int `json:"retryAfter,omitempty"`
	// RequestID finds an internal error in the server's log.
	RequestID string `json:"requestId,omitempty"`

	cause error
}

func (e *Error) Error() string {
	if e.cause != nil {
		return e.Message + " (" + e.cause.Error() + ")"
	}
	return e.Message
}

// Is reports whether target is the error's Code.
func (e *Error) Is(target error) bool { return target == e.Code }

// Unwrap returns what kept a guard from deciding, if anything did.
func (e *Error) Unwrap() error { return e.cause }

// GraphQL returns the error as a GraphQL server reports it, without its cause.
func (e *Error) GraphQL() *gqlerror.Error {
	out := &gqlerror.Error{Message: e.Message, Err: e}
	recode(e, &out.Extensions)
	return out
}

// errorsOf returns nil if no error has a code, as when a proxy answered in the server's place.
func errorsOf(list gqlerror.List) error {
	var errs []error
	for _, in := range list {
		e := &Error{Message: in.Message, Path: in.Path.String()}
		if recode(in.Extensions, e); e.Code != "" {
			errs = append(errs, e)
		}
	}
	return errors.Join(errs...)
}

// recode copies between a struct and a map. A value of an unexpected type is left out.
func recode(from, to any) {
	text, _ := json.Marshal(from)
	_ = json.Unmarshal(text, to)
}
