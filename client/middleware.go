package client

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"

	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Identify is middleware that finds out who is calling, and refuses nobody. It suits a GraphQL
// endpoint, whose fields decide for themselves.
func (c *Client) Identify(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, c.identified(r))
	})
}

// Guard is middleware that lets through only callers who hold the permission on the request's team.
func (c *Client) Guard(permission string, teamID func(*http.Request) string) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r = c.identified(r)
			if err := Require(r.Context(), permission, teamID(r)); err != nil {
				WriteError(w, err)
				return
			}
			next.ServeHTTP(w, r)
		})
	}
}

// PathValue tells Guard that the team's id is this wildcard of the route's pattern.
func PathValue(name string) func(*http.Request) string {
	return func(r *http.Request) string { return r.PathValue(name) }
}

func (c *Client) identified(r *http.Request) *http.Request {
	return r.WithContext(c.WithCaller(r.Context(), r.Header.Get("Authorization")))
}

var statuses = map[Code]int{
	ErrUnauthenticated: http.StatusUnauthorized,
	ErrForbidden:       http.StatusForbidden,
	ErrNotFound:        http.StatusNotFound,
	ErrBadInput:        http.StatusBadRequest,
	ErrConflict:        http.StatusConflict,
	ErrSeatLimit:       http.StatusPaymentRequired,
	ErrRateLimited:     http.StatusTooManyRequests,
	ErrUnavailable:     http.StatusServiceUnavailable,
}

// WriteError answers with the error's HTTP status, and with a body shaped like GraphQL's errors.
// It shows nothing of an error that is not an *Error.
func WriteError(w http.ResponseWriter, err error) {
	e, ok := errors.AsType[*Error](err)
	if !ok {
		e = &Error{Code: ErrInternal, Message: "Something went wrong on the server."}
	}
	w.Header().Set("Content-Type", "application/json")
	if e.Code == ErrUnauthenticated {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	if e.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(e.RetryAfter))
	}
	w.WriteHeader(cmp.Or(statuses[e.Code], http.StatusInternalServerError))
	_ = json.NewEncoder(w).Encode(map[string]gqlerror.List{"errors": {e.GraphQL()}})
}
