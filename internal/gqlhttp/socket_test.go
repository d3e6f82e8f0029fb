package gqlhttp

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/coder/websocket"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolecall-server/rolecall/internal/fault"
)

const (
	initAsAnn = `{"type":"connection_init","payload":{"authorization":"ann"}}`
	ack       = `{"type":"connection_ack"}`
	ping      = `{"type":"ping"}`
	pong      = `{"type":"pong"}`
)

// socketServer takes any Authorization header as the caller's name.
type socketServer struct {
	*Handler
	t      *testing.T
	url    string
	schema rootSchema
	// events feeds whichever subscription asks first. An error in it is the source's.
	events chan any
	// lives gets the context of each subscription that opens.
	lives chan context.Context
	// revoked ends one session.
	revoked chan error
	begun   atomic.Int64
}

func newSocketServer(t *testing.T, adjust ...func(*socketServer)) *socketServer {
	s := &socketServer{t: t, events: make(chan any), lives: make(chan context.Context, 1000), revoked: make(chan error)}
	s.schema.ticks = s.open
	s.Handler = New(Options{Schema: &s.schema, Connect: s.identify, Present: presentFault, Origins: []string{"https://app.example.com"}})
	for _, fn := range adjust {
		fn(s)
	}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	t.Cleanup(s.CloseSockets)
	s.url = server.URL
	return s
}

func presentFault(ctx context.Context, err error) *gqlerror.Error {
	out := graphql.DefaultErrorPresenter(ctx, err)
	if f := fault.As(err); f != nil {
		out.Extensions = f.With("code", f.Code).Extensions
	}
	return out
}

func (s *socketServer) identify(_ context.Context, header http.Header) (*Session, error) {
	if header.Get("Authorization") == "" {
		return nil, fault.Unauthenticated("NO_CREDENTIAL", "Sign in.")
	}
	return &Session{
		Owner: header.Get("Authorization"),
		Begin: func(ctx context.Context) (context.Context, func()) { return ctx, func() { s.begun.Add(1) } },
		Wait: func(ctx context.Context) error {
			select {
			case err := <-s.revoked:
				return err
			case <-ctx.Done():
				return ctx.Err()
			}
		},
	}, nil
}

func (s *socketServer) open(life context.Context) (Source[string], error) {
	s.lives <- life
	return func(ctx context.Context) (string, error) {
		select {
		case event := <-s.events:
			err, _ := event.(error)
			return fmt.Sprint(event), err
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}, nil
}

type peer struct {
	t    *testing.T
	conn *websocket.Conn
}

func (s *socketServer) dialWith(options websocket.DialOptions) (peer, int) {
	conn, resp, err := websocket.Dial(s.t.Context(), s.url, &options)
	if resp == nil {
		s.t.Fatal(err)
	}
	if err == nil {
		s.t.Cleanup(func() { _ = conn.CloseNow() })
	}
	return peer{s.t, conn}, resp.StatusCode
}

func (s *socketServer) dial(messages ...string) peer {
	p, _ := s.dialWith(websocket.DialOptions{Subprotocols: []string{subprotocol}})
	return p.send(messages...)
}

func (s *socketServer) ready() peer { return s.dial(initAsAnn).want(ack) }

func subscribe(id any, query string) string {
	return fmt.Sprintf(`{"type":"subscribe","id":"%v","payload":%s}`, id, body(query, ""))
}

func (p peer) send(messages ...string) peer {
	p.t.Helper()
	for _, m := range messages {
		if err := p.conn.Write(p.t.Context(), websocket.MessageText, []byte(m)); err != nil {
			p.t.Fatal(err)
		}
	}
	return p
}

func (p peer) read() (string, error) {
	ctx, cancel := context.WithTimeout(p.t.Context(), time.Minute)
	defer cancel()
	_, text, err := p.conn.Read(ctx)
	return string(text), err
}

// want reads a message that holds each of the parts.
func (p peer) want(parts ...string) peer {
	p.t.Helper()
	got, err := p.read()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			p.t.Fatalf("got %.300s (%v), want %s", got, err, part)
		}
	}
	return p
}

func (p peer) wantClosed(code websocket.StatusCode, reason string) {
	p.t.Helper()
	got, err := p.read()
	if got == ack {
		got, err = p.read()
	}
	if e, _ := errors.AsType[websocket.CloseError](err); e.Code != code || !strings.Contains(e.Reason, reason) {
		p.t.Fatalf("got %.300s (%v), want the close code %d with %q", got, err, code, reason)
	}
}

func TestSocketClosesWithTheProtocolsCodes(t *testing.T) {
	tick := subscribe(1, "subscription{tick}")
	for name, c := range map[string]struct {
		messages []string
		code     websocket.StatusCode
	}{
		"not JSON":         {[]string{"{"}, 4400},
		"unknown type":     {[]string{`{"type":"start"}`}, 4400},
		"no id":            {[]string{initAsAnn, `{"type":"subscribe","payload":{}}`}, 4400},
		"bad parameters":   {[]string{`{"type":"connection_init","payload":[]}`}, 4400},
		"no init":          {[]string{tick}, 4401},
		"no credential":    {[]string{`{"type":"connection_init"}`}, 4403},
		"id in use":        {[]string{initAsAnn, tick, tick}, 4409},
		"second init":      {[]string{initAsAnn, initAsAnn}, 4429},
		"large first word": {[]string{ping + strings.Repeat(" ", maxInitBytes)}, websocket.StatusMessageTooBig},
	} {
		t.Run(name, func(t *testing.T) { newSocketServer(t).dial(c.messages...).wantClosed(c.code, "") })
	}
	p, _ := newSocketServer(t).dialWith(websocket.DialOptions{Subprotocols: []string{"graphql-ws"}})
	p.wantClosed(4406, subprotocol)
	newSocketServer(t, func(s *socketServer) { s.timeouts.init = time.Millisecond }).dial().wantClosed(4408, "")
}

func TestSocketOrigins(t *testing.T) {
	s := newSocketServer(t)
	for origin, want := range map[string]int{s.url: 101, "https://app.example.com": 101, "http://app.example.com": 403, "https://example.com": 403, "null": 403} {
		if _, got := s.dialWith(websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}}); got != want {
			t.Errorf("%s got %d, want %d", origin, got, want)
		}
	}
}

func TestSocketTakesTheCredentialFromItsUpgradeToo(t *testing.T) {
	p, _ := newSocketServer(t).dialWith(websocket.DialOptions{Subprotocols: []string{subprotocol}, HTTPHeader: http.Header{"Authorization": {"ann"}}})
	p.send(`{"type":"connection_init","payload":null}`).want(ack)
}

func TestSocketRunsQueriesAndMutationsWithinTheSameLimits(t *testing.T) {
	p := newSocketServer(t).ready()
	p.send(subscribe(1, "mutation{count}")).want(`{"type":"next","id":"1","payload":{"data":{"count":1}}}`).want(`{"type":"complete","id":"1"}`)
	for query, words := range map[string]string{
		"{nope}":                                    "GRAPHQL_VALIDATION_FAILED",
		"{__schema{types{name}}}":                   "Introspection is turned off",
		"{" + repeat(201, "a#:fail ") + "}":         "200 aliases",
		"mutation{" + repeat(51, "a#:count ") + "}": "cost limit",
		"subscription{tick @skip(if:true)}":         "GRAPHQL_VALIDATION_FAILED",
	} {
		p.send(subscribe(1, query)).want(`{"type":"error","id":"1","payload":[{`, words)
	}
}

func TestEachEventIsARequestOfItsOwn(t *testing.T) {
	s := newSocketServer(t)
	p := s.ready().send(subscribe("a", "subscription{tick}"))
	for i := range 3 {
		s.events <- i
		p.want(fmt.Sprintf(`{"type":"next","id":"a","payload":{"data":{"tick":%d}}}`, i))
	}
	if got := s.begun.Load(); got != 4 {
		t.Errorf("%d requests began and ended, want the opening and one for each event", got)
	}
	p.send(`{"type":"complete","id":"a"}`)
	<-(<-s.lives).Done()
	p.send(subscribe("a", "{fail}")).want(`"next"`, `"failed"`)
}

func TestHowASubscriptionEnds(t *testing.T) {
	s := newSocketServer(t)
	endWith := func(err error) peer {
		p := s.ready().send(subscribe(1, "subscription{tick}"))
		s.events <- err
		<-(<-s.lives).Done()
		return p
	}
	endWith(fault.NotFound("team")).want(`"type":"error"`, "NOT_FOUND").send(ping).want(pong)
	endWith(fault.Unauthenticated("TOKEN_EXPIRED", "Refresh it.")).wantClosed(4403, "TOKEN_EXPIRED")
	endWith(fault.Unavailable(nil)).wantClosed(1013, "UNAVAILABLE")
}

func TestSocketEndsWithItsSessionAndWithTheServer(t *testing.T) {
	s := newSocketServer(t)
	p := s.ready()
	s.revoked <- fault.Unauthenticated("SESSION_ENDED", "Log in.")
	p.wantClosed(4403, "SESSION_ENDED")

	p = s.ready().send(subscribe(1, "subscription{tick}"), ping).want(pong)
	go s.CloseSockets()
	p.wantClosed(1001, "shutting down")
	<-(<-s.lives).Done()
	if _, status := s.dialWith(websocket.DialOptions{}); status != http.StatusServiceUnavailable {
		t.Errorf("a socket after shutdown got %d", status)
	}
}

func TestSocketCaps(t *testing.T) {
	s := newSocketServer(t)
	p := s.ready()
	for i := range maxSocketOperations + 1 {
		p.send(subscribe(i, "subscription{tick}"))
	}
	p.want(`"type":"error","id":"100"`, "limit of 100 operations")
	p.send(`{"type":"complete","id":"0"}`, subscribe(100, "subscription{tick}"), ping).want(pong)

	for range maxSocketsPerOwner - 1 {
		s.ready()
	}
	s.dial(initAsAnn).wantClosed(1013, "TOO_MANY_SOCKETS")
	s.dial(strings.Replace(initAsAnn, "ann", "bob", 1)).want(ack)
	_ = p.conn.CloseNow()
	for got := ""; got != ack; time.Sleep(time.Millisecond) { // until the place is free again
		got, _ = s.dial(initAsAnn).read()
	}
}

func TestSlowReaderHoldsUpNobodyAndIsDropped(t *testing.T) {
	large := `"` + strings.Repeat("x", 1<<20) + `"`
	flood := func(s *socketServer) {
		s.schema.ticks = func(life context.Context) (Source[string], error) {
			s.lives <- life
			return func(context.Context) (string, error) { return large, nil }, nil
		}
	}
	s := newSocketServer(t, flood)
	s.ready().send(subscribe(1, "subscription{tick}"))
	stuck := <-s.lives
	for before := int64(-1); s.begun.Load() != before; time.Sleep(50 * time.Millisecond) { // until its buffers are full
		before = s.begun.Load()
	}
	s.ready().send(subscribe(1, "{can(teamId:1 permission:\"p\")}")).want(`"can":true`)
	if stuck.Err() != nil {
		t.Error("the slow reader was gone before the other was answered")
	}

	s = newSocketServer(t, flood, func(s *socketServer) { s.timeouts.write = 500 * time.Millisecond })
	s.ready().send(subscribe(1, "subscription{tick}"))
	<-(<-s.lives).Done()
}

func TestPeerThatAnswersNoPingIsDropped(t *testing.T) {
	s := newSocketServer(t, func(s *socketServer) { s.timeouts.ping, s.timeouts.write = time.Millisecond, 500*time.Millisecond })
	s.dial(initAsAnn, subscribe(1, "subscription{tick}"))
	<-(<-s.lives).Done()
}
