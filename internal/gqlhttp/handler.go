// Package gqlhttp serves a gqlgen schema over HTTP and WebSocket, within fixed limits.
//
// A transport decodes a request into params, passes each through
// preparer.prepare, which holds every limit on an operation, and executes the
// result. docs/http.md describes the behaviour that clients see.
package gqlhttp

import (
	"context"
	"net/http"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// Options configure a Handler. Only Schema is required.
type Options struct {
	Schema graphql.ExecutableSchema
	// Present presents errors raised while executing (resolvers, argument coercion).
	Present graphql.ErrorPresenterFunc
	// Recover turns a panic, or a failure of the transport itself, into an error for Present.
	Recover graphql.RecoverFunc
	// Introspection allows __schema and __type.
	Introspection bool
	// Origins is the CORS allow-list of exact origins; "*" allows any, without credentials.
	Origins []string
	// Begin runs once per well-formed HTTP request before its operations. The function
	// it returns runs after the last operation and before the first byte of the answer.
	Begin func(r *http.Request) (context.Context, func())
	// MayUpload, if set, judges a multipart request by its headers, before any of its body is read.
	// Begin still runs once the files have arrived.
	MayUpload func(r *http.Request) error
	// Connect identifies the caller of a WebSocket by its connection parameters, given as headers.
	// Its context ends with the socket. Without Connect, no WebSocket is accepted.
	Connect func(ctx context.Context, header http.Header) (*Session, error)
	// Around, if set, wraps each execution, and so each event of a subscription. The ctx carries gqlgen's OperationContext.
	Around func(ctx context.Context, run func(context.Context) *graphql.Response) *graphql.Response
}

// Handler serves GraphQL by POST, GET, batch, multipart upload and WebSocket.
type Handler struct {
	begin     func(r *http.Request) (context.Context, func())
	mayUpload func(r *http.Request) error
	cors      cors
	preparer  *preparer
	executor  *executor
	connect   func(context.Context, http.Header) (*Session, error)
	sockets   *sockets
	timeouts  timeouts
}

// New returns a Handler that is safe for concurrent use.
func New(o Options) *Handler {
	if o.Present == nil {
		o.Present = graphql.DefaultErrorPresenter
	}
	if o.Recover == nil {
		o.Recover = graphql.DefaultRecover
	}
	if o.Begin == nil {
		o.Begin = func(r *http.Request) (context.Context, func()) { return r.Context(), nil }
	}
	return &Handler{
		begin: o.Begin, mayUpload: o.MayUpload, cors: newCORS(o.Origins), preparer: newPreparer(o), executor: newExecutor(o),
		connect: o.Connect, sockets: newSockets(), timeouts: socketTimeouts,
	}
}

// ServeHTTP answers one request.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header()["Cache-Control"] = noStore
	if h.cors.handle(w, r) {
		return
	}
	if isUpgrade(r) && h.connect != nil {
		h.upgrade(w, r)
		return
	}
	media, no := negotiate(r.Header["Accept"])
	if no != nil {
		writeOne(w, plainJSON, no.result())
		return
	}
	var req request
	defer req.files.remove()
	if no := req.read(w, r, h.admitUpload); no != nil {
		if no.cause != nil {
			no.errors = h.executor.internal(r.Context(), no.cause)
		}
		writeOne(w, media, no.result())
		return
	}
	var one [1]result
	results := h.run(r, req.operations, one[:0])
	if req.batch {
		writeBatch(w, media, results)
		return
	}
	writeOne(w, media, results[0])
}

// admitUpload keeps a stranger's files off the disk.
func (h *Handler) admitUpload(r *http.Request) *refusal {
	if h.mayUpload == nil {
		return nil
	}
	if err := h.mayUpload(r); err != nil {
		return &refusal{errors: h.executor.presentAlone(r.Context(), err)}
	}
	return nil
}

// run executes the operations in order, within one cost and one size limit, and appends their results.
func (h *Handler) run(r *http.Request, operations []params, results []result) []result {
	ctx, end := h.begin(r)
	if end != nil {
		defer end()
	}
	budget, size := maxCost, &scale{}
	for i := range operations {
		op, no := h.preparer.prepare(&operations[i], &budget)
		if no == nil {
			no = checkMethod(r.Method, op.Operation.Operation)
		}
		if no != nil {
			results = append(results, no.result())
			continue
		}
		op.Headers = r.Header
		results = append(results, result{response: h.executor.execute(ctx, op, size)})
	}
	return results
}

func checkMethod(method string, kind ast.Operation) *refusal {
	switch {
	case kind == ast.Subscription:
		return refuse(codeBadRequest, "A subscription cannot run over plain HTTP. Use a WebSocket with the graphql-transport-ws protocol.")
	case kind == ast.Mutation && method != http.MethodPost:
		no := malformed("A mutation cannot be sent by GET. Use POST.").withStatus(http.StatusMethodNotAllowed)
		no.allow = http.MethodPost
		return no
	}
	return nil
}
