package apiclient

import (
	"context"
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/coder/websocket"
)

// Subscription is one operation on a WebSocket of its own, which closes when the test ends.
type Subscription struct {
	t    testing.TB
	conn *websocket.Conn
	// early holds what arrived before Subscribe returned.
	early []socketMessage
}

type socketMessage struct {
	Type    string          `json:"type"`
	ID      string          `json:"id,omitempty"`
	Payload json.RawMessage `json:"payload,omitempty"`
	// closed is set in place of the rest once the socket has closed.
	closed error
}

// Subscribe returns once the server has opened the subscription, or refused it. The client's credential
// and headers go in the connection parameters.
func (c *Client) Subscribe(query string, vars Vars) *Subscription {
	c.t.Helper()
	conn, _, err := websocket.Dial(c.t.Context(), c.URL+"/graphql", &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}})
	if err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() { _ = conn.CloseNow() })
	conn.SetReadLimit(-1)
	parameters := Vars{}
	for name := range c.header {
		parameters[name] = c.header.Get(name)
	}
	if token := c.Token(); token != "" {
		parameters["Authorization"] = "Bearer " + token
	}
	s := &Subscription{t: c.t, conn: conn}
	s.send("connection_init", "", parameters)
	if s.await("connection_ack") {
		s.send("subscribe", "1", Vars{"query": query, "variables": vars})
		s.send("ping", "", nil)
		s.await("pong")
	}
	return s
}

// send leaves it to the next read to report a closed socket.
func (s *Subscription) send(kind, id string, payload any) {
	s.t.Helper()
	text, err := json.Marshal(Vars{"type": kind, "id": id, "payload": payload})
	if err != nil {
		s.t.Fatal(err)
	}
	_ = s.conn.Write(s.t.Context(), websocket.MessageText, text)
}

func (s *Subscription) await(kind string) bool {
	for {
		m := s.read()
		if m.Type == kind {
			return true
		}
		if s.early = append(s.early, m); m.closed != nil {
			return false
		}
	}
}

func (s *Subscription) read() (m socketMessage) {
	ctx, cancel := context.WithTimeout(s.t.Context(), time.Minute)
	defer cancel()
	_, text, err := s.conn.Read(ctx)
	if err == nil {
		err = json.Unmarshal(text, &m)
	}
	m.closed = err
	return m
}

// Next waits for the next result. Its error may also be the one that ended the subscription, or the socket.
func (s *Subscription) Next() (Value, error) {
	if len(s.early) == 0 {
		s.early = append(s.early, s.read())
	}
	m := s.early[0]
	s.early = s.early[1:]
	var answer struct {
		Data   any
		Errors []*Error
	}
	errs := []error{m.closed}
	switch m.Type {
	case "next":
		errs[0] = decode(m.Payload, &answer)
	case "error":
		errs[0] = decode(m.Payload, &answer.Errors)
	case "complete":
		errs[0] = errors.New("the subscription is complete")
	}
	for _, e := range answer.Errors {
		errs = append(errs, e)
	}
	return Value{s.t, answer.Data}, errors.Join(errs...)
}

// Must is Next for a result that has to come.
func (s *Subscription) Must() Value {
	s.t.Helper()
	data, err := s.Next()
	if err != nil {
		s.t.Fatalf("the subscription failed: %v", err)
	}
	return data
}

// WantClosed fails the test unless the next thing that the server does is to close the socket so.
func (s *Subscription) WantClosed(code int, reason string) {
	s.t.Helper()
	data, err := s.Next()
	if e, _ := errors.AsType[websocket.CloseError](err); int(e.Code) != code || e.Reason != reason {
		s.t.Errorf("got %v (%v), want the close code %d with %q", data, err, code, reason)
	}
}

// Refusal returns why the subscription did not open, or nil. A socket that was closed for its
// credential counts as UNAUTHENTICATED.
func (s *Subscription) Refusal() error {
	if len(s.early) == 0 {
		return nil
	}
	_, err := s.Next()
	if e, _ := errors.AsType[websocket.CloseError](err); e.Code == 4403 {
		return &Error{Message: e.Reason, Extensions: Vars{"code": "UNAUTHENTICATED", "reason": e.Reason}}
	}
	return err
}
