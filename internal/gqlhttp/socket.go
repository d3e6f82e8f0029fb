package gqlhttp

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/coder/websocket"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// The close codes of graphql-transport-ws. Its clients reconnect after 4403, 4408, 1001 and 1013.
const (
	closeBadMessage     websocket.StatusCode = 4400
	closeNotInitialized websocket.StatusCode = 4401
	closeForbidden      websocket.StatusCode = 4403
	closeBadProtocol    websocket.StatusCode = 4406
	closeInitTimeout    websocket.StatusCode = 4408
	closeDuplicateID    websocket.StatusCode = 4409
	closeSecondInit     websocket.StatusCode = 4429
	closeServerFault    websocket.StatusCode = 4500
)

// socket is one WebSocket. Its messages are taken in order, by one goroutine.
type socket struct {
	handler *Handler
	conn    *websocket.Conn
	header  http.Header
	// session is nil until connection_init has been accepted.
	session *Session

	// ctx ends when the socket begins to close. Ending wire drops the connection.
	ctx, wire  context.Context
	stop, drop context.CancelFunc
	closing    sync.Once
	running    sync.WaitGroup

	// turn is held from the start of an execution until its result is written. So no result waits in
	// a queue while access changes, and a slow reader ties up one result and nothing that is shared.
	turn sync.Mutex

	mu         sync.Mutex
	operations map[string]*running
}

func newSocket(h *Handler, conn *websocket.Conn, r *http.Request) *socket {
	s := &socket{handler: h, conn: conn, header: r.Header, operations: map[string]*running{}}
	s.wire, s.drop = context.WithCancel(context.WithoutCancel(r.Context()))
	s.ctx, s.stop = context.WithCancel(s.wire)
	return s
}

// serve returns once the socket is closed and its operations have ended.
func (s *socket) serve() {
	defer s.running.Wait()
	defer s.close(websocket.StatusNormalClosure, "")
	if s.conn.Subprotocol() != subprotocol {
		s.close(closeBadProtocol, "Use the subprotocol "+subprotocol)
		return
	}
	defer context.AfterFunc(s.handler.sockets.serving, func() { s.close(websocket.StatusGoingAway, "The server is shutting down") })()
	impatient := time.AfterFunc(s.handler.timeouts.init, func() { s.close(closeInitTimeout, "Send connection_init first") })
	defer impatient.Stop()
	s.conn.SetReadLimit(maxInitBytes)
	for {
		_, text, err := s.conn.Read(s.wire)
		if err != nil {
			return
		}
		if s.ctx.Err() == nil {
			s.receive(text)
		}
		if s.session != nil {
			impatient.Stop()
		}
	}
}

func (s *socket) receive(text []byte) {
	switch m, ok := decodeMessage(text); {
	case !ok:
		s.close(closeBadMessage, "A message is a JSON object with a type and, where it names an operation, an id")
	case m.kind == "connection_init":
		s.initialize(m)
	case m.kind == "subscribe":
		s.start(m)
	case m.kind == "complete":
		s.cancel(m.id)
	case m.kind == "ping":
		s.write([]byte(`{"type":"pong"}`))
	case m.kind != "pong":
		s.close(closeBadMessage, "Unknown type of message")
	}
}

func (s *socket) initialize(m message) {
	if s.session != nil {
		s.close(closeSecondInit, "Send connection_init only once")
		return
	}
	header, ok := m.header(s.header)
	if !ok {
		s.close(closeBadMessage, "The connection parameters must be a JSON object")
		return
	}
	session, err := s.handler.connect(s.ctx, header)
	if err != nil {
		s.closeOn(err)
		return
	}
	if !s.handler.sockets.claim(s.ctx, session.Owner) {
		s.close(websocket.StatusTryAgainLater, "TOO_MANY_SOCKETS")
		return
	}
	s.session = session
	s.conn.SetReadLimit(maxBodyBytes)
	s.write([]byte(`{"type":"connection_ack"}`))
	s.running.Go(s.keepAlive)
	s.running.Go(func() {
		if err := session.Wait(s.ctx); s.ctx.Err() == nil {
			s.closeOn(err)
		}
	})
}

// keepAlive keeps proxies from dropping a quiet socket, and finds peers that have vanished.
func (s *socket) keepAlive() {
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-time.After(s.handler.timeouts.ping):
		}
		ctx, cancel := context.WithTimeout(s.wire, s.handler.timeouts.write)
		if s.conn.Ping(ctx) != nil {
			s.drop()
		}
		cancel()
	}
}

// write drops a peer that doesn't take the message in time.
func (s *socket) write(text []byte) {
	ctx, cancel := context.WithTimeout(s.wire, s.handler.timeouts.write)
	defer cancel()
	if s.conn.Write(ctx, websocket.MessageText, text) != nil && s.ctx.Err() == nil {
		s.drop()
	}
}

// close ends the operations, and says why to a peer that listens. Only the first call counts.
func (s *socket) close(code websocket.StatusCode, reason string) {
	s.closing.Do(func() {
		s.stop()
		defer s.drop()
		defer time.AfterFunc(closeTimeout, s.drop).Stop()
		_ = s.conn.Close(code, reason) // Fails only when the peer has gone.
	})
}

func (s *socket) closeOn(err error) {
	if !s.closeToRetry(s.handler.executor.presentAlone(s.ctx, err)) {
		s.close(closeServerFault, string(fault.CodeInternal))
	}
}

// closeToRetry closes the socket, and reports true, if a new connection could cure the errors.
func (s *socket) closeToRetry(errs gqlerror.List) bool {
	switch code := firstCode(errs); code {
	case fault.CodeUnauthenticated:
		reason, _ := errs[0].Extensions["reason"].(string)
		s.close(closeForbidden, reason)
	case fault.CodeUnavailable:
		s.close(websocket.StatusTryAgainLater, string(code))
	default:
		return false
	}
	return true
}
