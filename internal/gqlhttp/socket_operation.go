package gqlhttp

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// running is an operation on a socket, from its subscribe message to its end.
type running struct {
	socket *socket
	id     string
	op     *graphql.OperationContext
	// ctx ends when either side has ended the operation.
	ctx    context.Context
	cancel context.CancelFunc
}

// start opens a subscription before it returns, so the answer to a later ping shows that it is open.
func (s *socket) start(m message) {
	if s.session == nil {
		s.close(closeNotInitialized, "Wait for connection_ack before subscribing")
		return
	}
	r, count := s.register(m.id)
	if r == nil {
		s.close(closeDuplicateID, "An operation with this id is running")
		return
	}
	if no := r.prepare(m, count); no != nil {
		r.end(no.result().response)
		return
	}
	if r.op.Operation.Operation != ast.Subscription {
		s.running.Go(func() {
			if r.answer(r.ctx) {
				r.end(nil)
			}
		})
		return
	}
	opening := &stream{life: r.ctx}
	if response := r.execute(withStream(r.ctx, opening)); opening.source == nil {
		r.fail(response)
		return
	}
	s.running.Go(func() { r.follow(opening.source) })
}

// register returns nil if the id is in use, and otherwise how many operations now run.
func (s *socket) register(id string) (*running, int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.operations[id] != nil {
		return nil, 0
	}
	r := &running{socket: s, id: id}
	r.ctx, r.cancel = context.WithCancel(s.ctx)
	s.operations[id] = r
	return r, len(s.operations)
}

// cancel ends an operation at the client's word. It may have ended already.
func (s *socket) cancel(id string) {
	s.mu.Lock()
	r := s.operations[id]
	s.mu.Unlock()
	if r != nil {
		r.release()
	}
}

// release frees the operation's id, and reports whether the client still expects its end.
func (r *running) release() bool {
	r.socket.mu.Lock()
	defer r.socket.mu.Unlock()
	defer r.cancel()
	if r.socket.operations[r.id] == r {
		delete(r.socket.operations, r.id)
	}
	return r.ctx.Err() == nil
}

func (r *running) prepare(m message, count int) *refusal {
	if count > maxSocketOperations {
		return overLimit("The socket is at its limit of %d operations. Complete one first.", maxSocketOperations)
	}
	in, no := m.params()
	if no != nil {
		return no
	}
	if r.op, no = r.socket.handler.preparer.prepare(&in, new(maxCost)); no != nil {
		return no
	}
	r.op.Headers = r.socket.header
	if op := r.op.Operation; op.Operation == ast.Subscription && len(graphql.CollectFields(r.op, op.SelectionSet, []string{"Subscription"})) != 1 {
		return refuse(codeValidationFailed, "A subscription must select exactly one field. Don't skip it.")
	}
	return nil
}

// follow answers each event. The source is not asked for the next one before the last is written.
func (r *running) follow(source func(context.Context) (any, error)) {
	defer func() {
		if cause := recover(); cause != nil {
			r.end(&graphql.Response{Errors: r.socket.handler.executor.internal(r.ctx, cause)})
		}
	}()
	for r.ctx.Err() == nil {
		event, err := source(r.ctx)
		if err != nil {
			r.fail(&graphql.Response{Errors: r.socket.handler.executor.presentAlone(r.ctx, err)})
			return
		}
		if !r.answer(withStream(r.ctx, &stream{event: event})) {
			return
		}
	}
}

// answer executes the operation and sends the result. Without data, it ends the operation and reports false.
func (r *running) answer(ctx context.Context) bool {
	r.socket.turn.Lock()
	defer r.socket.turn.Unlock()
	response := r.execute(ctx)
	if len(response.Data) == 0 {
		r.fail(response)
		return false
	}
	if r.ctx.Err() == nil {
		r.send("next", response)
	}
	return true
}

func (r *running) execute(ctx context.Context) *graphql.Response {
	ctx, end := r.socket.session.Begin(ctx)
	if end != nil {
		defer end()
	}
	return r.socket.handler.executor.execute(ctx, r.op, &scale{})
}

// fail ends the operation with errors. Clients don't subscribe again after an error message, so where
// trying again would help, it closes the socket instead.
func (r *running) fail(response *graphql.Response) {
	if r.ctx.Err() != nil || !r.socket.closeToRetry(response.Errors) {
		r.end(response)
	}
}

// end sends the operation's last message: the errors of a failure, or else `complete`.
func (r *running) end(failure *graphql.Response) {
	switch {
	case !r.release():
	case failure != nil && len(failure.Errors) > 0:
		r.send("error", failure)
	default:
		r.send("complete", nil)
	}
}

func (r *running) send(kind string, response *graphql.Response) {
	b := getBuffer()
	defer putBuffer(b)
	encodeMessage(b, kind, r.id, response)
	r.socket.write(b.Bytes())
}
