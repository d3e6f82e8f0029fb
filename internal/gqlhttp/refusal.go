package gqlhttp

import (
	"fmt"
	"net/http"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// Apollo Server's codes for requests that never reach a resolver.
const (
	codeBadRequest       fault.Code = "BAD_REQUEST"
	codeParseFailed      fault.Code = "GRAPHQL_PARSE_FAILED"
	codeValidationFailed fault.Code = "GRAPHQL_VALIDATION_FAILED"
	codeNoOperation      fault.Code = "OPERATION_RESOLUTION_FAILURE"
	codeNotPersisted     fault.Code = "PERSISTED_QUERY_NOT_FOUND"
)

// refusal says why a request or an operation was not executed. Its messages
// may hold names from the request but never values, which can be passwords.
type refusal struct {
	errors gqlerror.List
	// status is zero for a well-formed request, whose status depends on the media type.
	status int
	// allow is the Allow header of a 405.
	allow string
	// cause is set, in place of errors, when the fault is ours.
	cause error
}

func refuse(code fault.Code, format string, args ...any) *refusal {
	return &refusal{errors: gqlerror.List{{
		Message:    fmt.Sprintf(format, args...),
		Extensions: map[string]any{"code": string(code)},
	}}}
}

// malformed refuses what is not a GraphQL request at all.
func malformed(format string, args ...any) *refusal {
	return refuse(codeBadRequest, format, args...).withStatus(http.StatusBadRequest)
}

func overLimit(format string, args ...any) *refusal {
	return refuse(fault.CodeBadInput, format, args...)
}

func (r *refusal) withStatus(status int) *refusal {
	r.status = status
	return r
}

func (r *refusal) at(pos *ast.Position) *refusal {
	if pos != nil {
		r.errors[0].Locations = []gqlerror.Location{{Line: pos.Line, Column: pos.Column}}
	}
	return r
}

func (r *refusal) result() result {
	return result{response: &graphql.Response{Errors: r.errors}, status: r.status, allow: r.allow}
}
