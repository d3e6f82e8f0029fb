package gqlhttp

import (
	"bytes"
	"encoding/json"
	"net/http"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// result is the answer to one operation. status and allow are as in refusal.
type result struct {
	response *graphql.Response
	status   int
	allow    string
}

const unencodableErrors = `[{"message":"The error could not be encoded.","extensions":{"code":"INTERNAL_SERVER_ERROR"}}]`

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func getBuffer() *bytes.Buffer { return buffers.Get().(*bytes.Buffer) }

func putBuffer(b *bytes.Buffer) {
	if b.Cap() <= maxPooledBytes {
		b.Reset()
		buffers.Put(b)
	}
}

func writeOne(w http.ResponseWriter, media mediaType, r result) {
	b := getBuffer()
	defer putBuffer(b)
	encodeResponse(b, r.response)
	if r.allow != "" {
		w.Header().Set("Allow", r.allow)
	}
	send(w, media, r.statusFor(media), b)
}

// writeBatch answers 200 whatever became of each operation.
func writeBatch(w http.ResponseWriter, media mediaType, results []result) {
	b := getBuffer()
	defer putBuffer(b)
	b.WriteByte('[')
	for i, r := range results {
		if i > 0 {
			b.WriteByte(',')
		}
		encodeResponse(b, r.response)
	}
	b.WriteByte(']')
	send(w, media, http.StatusOK, b)
}

func send(w http.ResponseWriter, media mediaType, status int, body *bytes.Buffer) {
	w.Header()["Content-Type"] = contentTypes[media]
	w.WriteHeader(status)
	_, _ = w.Write(body.Bytes()) // fails only when the client has gone
}

// statusFor follows GraphQL over HTTP: an answer without data is a 4xx or 5xx,
// except to older clients, which read errors only from a 200.
func (r result) statusFor(media mediaType) int {
	switch {
	case r.status != 0:
		return r.status
	case len(r.response.Data) > 0 || media == plainJSON:
		return http.StatusOK
	}
	switch firstCode(r.response.Errors) {
	case fault.CodeUnauthenticated:
		return http.StatusUnauthorized
	case fault.CodeForbidden:
		return http.StatusForbidden
	case fault.CodeRateLimited:
		return http.StatusTooManyRequests
	case fault.CodeUnavailable:
		return http.StatusServiceUnavailable
	case fault.CodeInternal, "":
		return http.StatusInternalServerError
	default:
		return http.StatusBadRequest
	}
}

func firstCode(errs gqlerror.List) fault.Code {
	if len(errs) == 0 || errs[0] == nil {
		return ""
	}
	switch code := errs[0].Extensions["code"].(type) {
	case fault.Code:
		return code
	case string:
		return fault.Code(code)
	}
	return ""
}

// encodeResponse copies Data as gqlgen wrote it, where json.Marshal would scan it again.
func encodeResponse(b *bytes.Buffer, r *graphql.Response) {
	b.WriteByte('{')
	start := b.Len()
	member := func(key string, value []byte) {
		if b.Len() > start {
			b.WriteByte(',')
		}
		b.WriteString(key)
		b.Write(value)
	}
	if len(r.Errors) > 0 {
		member(`"errors":`, marshalOr(r.Errors, unencodableErrors))
	}
	if len(r.Data) > 0 {
		member(`"data":`, r.Data)
	}
	if len(r.Extensions) > 0 {
		member(`"extensions":`, marshalOr(r.Extensions, `{}`))
	}
	b.WriteByte('}')
}

// marshalOr keeps one bad extension from losing the data of a mutation that has run.
func marshalOr(v any, fallback string) []byte {
	encoded, err := json.Marshal(v)
	if err != nil {
		return []byte(fallback)
	}
	return encoded
}
