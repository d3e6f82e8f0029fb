package gqlhttp

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/coder/websocket"

	"github.com/rolecall-server/rolecall/internal/fault"
)

const subprotocol = "graphql-transport-ws"

// Session is the caller behind one WebSocket.
type Session struct {
	// Owner is whose cap the socket counts against.
	Owner string
	// Begin is Options.Begin for each operation, and for each event of a subscription.
	Begin func(context.Context) (context.Context, func())
	// Wait returns when the credential has stopped working, with the reason, or when ctx ends.
	Wait func(ctx context.Context) error
}

// sockets keeps count of the open WebSockets.
type sockets struct {
	// serving ends when CloseSockets is called.
	serving context.Context
	stop    context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	byOwner map[string]int
}

func newSockets() *sockets {
	s := &sockets{byOwner: map[string]int{}}
	s.serving, s.stop = context.WithCancel(context.Background())
	return s
}

// CloseSockets tells every WebSocket's client to reconnect, refuses new ones, and returns when all
// are gone. An http.Server's Shutdown does none of this.
func (h *Handler) CloseSockets() {
	h.sockets.mu.Lock()
	h.sockets.stop()
	h.sockets.mu.Unlock()
	h.sockets.running.Wait()
}

// enter reports false once CloseSockets has been called.
func (s *sockets) enter() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.serving.Err() != nil {
		return false
	}
	s.running.Add(1)
	return true
}

// claim takes one of the owner's places until ctx ends, if there is one.
func (s *sockets) claim(ctx context.Context, owner string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byOwner[owner] >= maxSocketsPerOwner {
		return false
	}
	s.byOwner[owner]++
	context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.byOwner[owner]--; s.byOwner[owner] == 0 {
			delete(s.byOwner, owner)
		}
	})
	return true
}

func isUpgrade(r *http.Request) bool {
	return r.Method == http.MethodGet && strings.EqualFold(firstValue(r.Header["Upgrade"]), "websocket")
}

func (h *Handler) upgrade(w http.ResponseWriter, r *http.Request) {
	if !h.cors.allowsSocket(r) {
		writeOne(w, plainJSON, foreignOrigin().result())
		return
	}
	if !h.sockets.enter() {
		no := refuse(fault.CodeUnavailable, "The server is shutting down. Connect again.")
		writeOne(w, plainJSON, no.withStatus(http.StatusServiceUnavailable).result())
		return
	}
	defer h.sockets.running.Done()
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{Subprotocols: []string{subprotocol}, InsecureSkipVerify: true}) // The origin is checked above.
	if err == nil {
		newSocket(h, conn, r).serve()
	}
}

// allowsSocket does for a WebSocket what a browser does for other requests by the CORS headers.
func (c cors) allowsSocket(r *http.Request) bool {
	origin := firstValue(r.Header["Origin"])
	if origin == "" || c[origin] || c["*"] {
		return true
	}
	u, err := url.Parse(origin)
	return err == nil && strings.EqualFold(u.Host, r.Host)
}
