package pages

import (
	"log/slog"
	"net/http"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/reqid"
	"github.com/rolecall-server/rolecall/internal/store"
)

const maxFormBytes = 64 << 10

// ReadForm fills r.PostForm from a body of bounded size.
func ReadForm(w http.ResponseWriter, r *http.Request) error {
	r.Body = http.MaxBytesReader(w, r.Body, maxFormBytes)
	if err := r.ParseForm(); err != nil {
		return fault.BadInput("form", "The form is malformed, or larger than %d KiB. Go back and try again.", maxFormBytes>>10)
	}
	return nil
}

var statuses = map[fault.Code]int{
	fault.CodeUnauthenticated: http.StatusForbidden, // 401 would need a challenge.
	fault.CodeForbidden:       http.StatusForbidden,
	fault.CodeNotFound:        http.StatusNotFound,
	fault.CodeBadInput:        http.StatusBadRequest,
	fault.CodeConflict:        http.StatusConflict,
	fault.CodeSeatLimit:       http.StatusConflict,
	fault.CodeRateLimited:     http.StatusTooManyRequests,
	fault.CodeUnavailable:     http.StatusServiceUnavailable,
}

// Refuse answers with the page, and on it the error's message. An error that is our own fault is
// logged instead, and the page shows only the request's id.
func Refuse(w http.ResponseWriter, r *http.Request, log *slog.Logger, p Page, err error) {
	known := fault.As(err)
	if known == nil && store.IsUnavailable(err) {
		known = fault.Unavailable(err)
	}
	if known != nil && statuses[known.Code] != 0 {
		p.Error = known.Message
		Write(w, statuses[known.Code], p)
		return
	}
	log.ErrorContext(r.Context(), "page failed", "route", r.Pattern, "error", err)
	p.Error = "Something went wrong on our side. Try again, or quote request " + reqid.From(r.Context()) + " to the operator."
	Write(w, http.StatusInternalServerError, p)
}
