// Package authzen answers the OpenID AuthZEN Authorization API 1.0, by asking what GraphQL's can and
// canAll ask, for the same callers.
package authzen

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"mime"
	"net/http"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/reqid"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	evaluationPath  = "/access/v1/evaluation"
	evaluationsPath = "/access/v1/evaluations"
	maxBodyBytes    = 1 << 20
)

var errTooLarge = fault.New(fault.CodeBadInput, "The request is over the body limit of %d MiB. Send less at a time.", maxBodyBytes>>20)

// Server is a policy decision point.
type Server struct {
	Accounts  *account.Service
	Directory *directory.Directory
	Log       *slog.Logger
	// URL is the public URL, which names the decision point.
	URL string
}

// Register adds the routes.
func (s *Server) Register(mux *http.ServeMux) {
	mux.HandleFunc("POST "+evaluationPath, s.serve(s.evaluateOne))
	mux.HandleFunc("POST "+evaluationsPath, s.serve(s.evaluateMany))
	mux.HandleFunc("GET /.well-known/authzen-configuration", func(w http.ResponseWriter, _ *http.Request) {
		writeJSON(w, map[string]string{
			"policy_decision_point":       s.URL,
			"access_evaluation_endpoint":  s.URL + evaluationPath,
			"access_evaluations_endpoint": s.URL + evaluationsPath,
		})
	})
}

type evaluator func(ctx context.Context, caller uuid.UUID, r *request) (any, error)

func (s *Server) serve(evaluate evaluator) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if id := r.Header.Get(reqid.Header); id != "" {
			w.Header().Set(reqid.Header, id) // AuthZEN wants it back even where our log would use another.
		}
		answer, err := s.answer(r, evaluate)
		if err != nil {
			s.refuse(w, r, err)
			return
		}
		writeJSON(w, answer)
	}
}

func (s *Server) answer(r *http.Request, evaluate evaluator) (any, error) {
	caller, err := s.Accounts.Identify(r.Context(), r.Header.Get("Authorization"))
	if err != nil {
		return nil, err
	}
	req, err := read(r)
	if err != nil {
		return nil, err
	}
	return evaluate(r.Context(), caller.UserID, req)
}

func read(r *http.Request) (*request, error) {
	if media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); media != "application/json" {
		return nil, fault.New(fault.CodeBadInput, "Send the request as Content-Type: application/json.")
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBodyBytes+1))
	if len(body) > maxBodyBytes {
		return nil, errTooLarge
	}
	var req request
	if err == nil {
		err = json.Unmarshal(body, &req)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return nil, fault.New(fault.CodeBadInput, "The request's %s has the wrong JSON type.", wrong.Field)
	}
	if err != nil {
		return nil, fault.New(fault.CodeBadInput, "The request is not a JSON object. Send one with subject, action and resource.")
	}
	return &req, nil
}

// refuse answers with a message alone, as AuthZEN does.
func (s *Server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	ctx, f := r.Context(), fault.As(err)
	switch {
	case f != nil:
	case ctx.Err() != nil || store.IsUnavailable(err):
		f = fault.Unavailable(err)
	default:
		f = fault.New(fault.CodeInternal, "Something went wrong on the server. Its log has the cause, under the request id %s.", reqid.From(ctx))
		f.Cause = err
	}
	if f.Cause != nil && ctx.Err() == nil {
		s.Log.ErrorContext(ctx, "request failed", "code", f.Code, "error", f.Cause)
	}
	if f.Code == fault.CodeUnauthenticated {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	if wait, ok := f.Extensions["retryAfter"]; ok {
		w.Header().Set("Retry-After", fmt.Sprint(wait))
	}
	http.Error(w, f.Message, status(f))
}

func status(f *fault.Error) int {
	switch {
	case f == errTooLarge:
		return http.StatusRequestEntityTooLarge
	case f.Code == fault.CodeBadInput:
		return http.StatusBadRequest
	case f.Code == fault.CodeUnauthenticated:
		return http.StatusUnauthorized
	case f.Code == fault.CodeForbidden:
		return http.StatusForbidden
	case f.Code == fault.CodeUnavailable:
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

func writeJSON(w http.ResponseWriter, answer any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer) // Fails only when the client has gone.
}
