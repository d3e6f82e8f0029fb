//go:build unix

package binarytest

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// weather is what a link does to connections.
type weather int

const (
	fair weather = iota
	// stopped closes every connection, as a server that is down does.
	stopped
	// hung keeps connections open and loses what is sent. One that lost anything never works again.
	hung
)

// link is a loopback proxy in front of the tests' PostgreSQL.
type link struct {
	mu      sync.Mutex
	weather weather
	conns   []net.Conn
}

// newLink returns a link, and the database's URL through it.
func newLink(t *testing.T, database string) (*link, string) {
	u, err := url.Parse(database)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	l, target := &link{}, net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "5432"))
	t.Cleanup(func() { listener.Close(); l.set(stopped) })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			l.connect(client, target)
		}
	}()
	u.Host = listener.Addr().String()
	return l, u.String()
}

func (l *link) connect(client net.Conn, target string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.weather != stopped {
		if upstream, err := net.Dial("tcp", target); err == nil {
			l.conns = append(l.conns, client, upstream)
			go l.carry(client, upstream)
			go l.carry(upstream, client)
			return
		}
	}
	client.Close()
}

func (l *link) carry(from, to net.Conn) {
	defer to.Close()
	buf := make([]byte, 32<<10)
	for lost := false; ; {
		n, err := from.Read(buf)
		if err != nil {
			return
		}
		l.mu.Lock()
		lost = lost || l.weather == hung
		l.mu.Unlock()
		if !lost {
			_, _ = to.Write(buf[:n])
		}
	}
}

func (l *link) set(w weather) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.weather = w; w == stopped {
		for _, conn := range l.conns {
			conn.Close()
		}
	}
}

func TestOutageIsUnavailableAndEndsByItself(t *testing.T) {
	if !storetest.Postgres() {
		t.Skip("needs PostgreSQL")
	}
	t.Parallel()
	for name, outage := range map[string]weather{"stopped": stopped, "hung": hung} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			here := newSite(t)
			link, through := newLink(t, here.database.URL)
			s, other := here.with("DATABASE_URL="+through).serve(), here.serve()
			sue, bob := other.logIn(superuser, password), s.signUp("bob@example.com")
			acme := sue.createTenant()
			membership := vars{"team": acme.legal, "user": bob.id}
			sue.Must(addMemberMutation, membership, vars{"role": acme.viewerRole})
			bob.Must(canViewQuery, membership).Want("can", true)

			// The replica that is cut off has an allow in its cache, and misses its revocation.
			link.set(outage)
			sue.Must(removeMemberMutation, membership)
			wantUnavailable(t, s, map[string]func() (apiclient.Value, error){
				"a check":  func() (apiclient.Value, error) { return bob.Do(canViewQuery, membership) },
				"a change": func() (apiclient.Value, error) { return bob.Do(`mutation { logOut }`) },
				"a log-in": func() (apiclient.Value, error) {
					return s.Do(logInMutation, vars{"email": superuser, "password": password})
				},
			})

			link.set(fair)
			eventually(t, "it is ready again", func() bool { return s.Get("/readyz").Status == http.StatusOK })
			eventually(t, "checks are answered again", func() bool { _, err := bob.Do(canViewQuery, membership); return err == nil })
			bob.Must(canViewQuery, membership).Want("can", false)
			eventually(t, "changes are made again", func() bool { _, err := bob.Do(`mutation { logOut }`); return err == nil })
		})
	}
}

// wantUnavailable expects each answer from the feed's short time-out, not from a statement's long one.
func wantUnavailable(t *testing.T, s server, calls map[string]func() (apiclient.Value, error)) {
	var all sync.WaitGroup
	defer all.Wait()
	for what, call := range calls {
		all.Go(func() {
			start := time.Now()
			answer, err := call()
			t.Logf("%s took %v", what, time.Since(start))
			if apiclient.Code(err) != "UNAVAILABLE" || time.Since(start) > 10*store.FeedTimeout {
				t.Errorf("%s: got %v, %v", what, answer, err)
			}
		})
	}
	if ready, alive := s.Get("/readyz").Status, s.Get("/healthz").Status; ready != http.StatusServiceUnavailable || alive != http.StatusOK {
		t.Errorf("/readyz answered %d, and /healthz %d", ready, alive)
	}
}
