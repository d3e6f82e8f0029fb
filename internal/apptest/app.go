// Package apptest runs the real app on a database of its own, for tests that go through the API.
//
//	app := apptest.New(t, "--signup=invite") // any settings, as flags
//	red := app.Org("red")
//	legal := red.Team("Legal")
//	viewer := red.Member("viewer", legal)
//
//	got := viewer.Must(`query($id: ID!) { team(id: $id) { name } }`, apptest.Vars{"id": legal})
//	got.Want("team.name", "Legal")
//
//	_, err := viewer.Do(`mutation($id: ID!) { archiveTeam(teamId: $id) }`, apptest.Vars{"id": legal})
//	apptest.WantCode(t, err, "FORBIDDEN")
//
// Fixtures are made through the services, so they work under any settings. Rate limits are off, and
// jobs wait for StartJobs, Drain or Mail, so that nothing changes behind a test's back.
package apptest

import (
	"bytes"
	"cmp"
	"context"
	"log/slog"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/config"
	"github.com/rolecall-server/rolecall/internal/mail/mailtest"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// App is a running replica. It embeds the real one, whose services and store a test may use.
type App struct {
	*app.App
	T testing.TB
	// Clock is the time that the app reads.
	Clock     *storetest.Clock
	Anonymous *Client
	Inbox     *mailtest.Inbox

	flags     []string
	database  store.Options
	serial    *atomic.Int64
	startJobs sync.Once
	superuser *Client

	mu         sync.Mutex
	log        bytes.Buffer
	statements *[]string
}

// New starts an app on loopback until the test ends. If the test fails, the app's log is shown.
func New(t testing.TB, flags ...string) *App {
	t.Helper()
	return (&App{T: t, Clock: &storetest.Clock{}, flags: flags, database: storetest.Options(t), serial: &atomic.Int64{}}).start()
}

// Replica starts another app on the same database and clock, with these flags after the first one's.
func (a *App) Replica(flags ...string) *App {
	a.T.Helper()
	return (&App{T: a.T, Clock: a.Clock, flags: slices.Concat(a.flags, flags), database: a.database, serial: a.serial}).start()
}

func (a *App) start() *App {
	a.T.Helper()
	server := httptest.NewUnstartedServer(nil)
	a.T.Cleanup(server.Close)
	cfg, err := config.FromFlags(slices.Concat([]string{
		"--addr=" + server.Listener.Addr().String(), "--rate-limit=off", "--log-level=debug",
		"--data-dir=" + a.database.Dir, "--database-url=" + a.database.URL, "--secret=" + a.database.Secret,
		// A test that forgets the stand-in for Microsoft stays on loopback.
		"--microsoft-login-url=http://" + server.Listener.Addr().String(), "--microsoft-graph-url=http://" + server.Listener.Addr().String(),
	}, a.flags)...)
	a.must(err)
	a.App, err = app.Open(a.T.Context(), cfg, app.Options{
		Log: cfg.Log.Handler(logWriter{a}), Quick: true,
		Store: store.Options{Lease: storetest.Lease, Clock: a.Clock.Now, OnStatement: a.noteStatement},
	})
	a.must(err)
	a.T.Cleanup(a.stop)
	server.Config.Handler = a.Handler()
	server.Start()
	a.StartLoops()
	a.Anonymous = &Client{Client: apiclient.New(a.T, server.URL), app: a}
	a.Inbox = mailtest.Folder(a.MailDir())
	return a
}

func (a *App) stop() {
	if err := a.Close(); err != nil {
		a.T.Errorf("close the app: %v", err)
	}
	if a.T.Failed() {
		lines := slices.DeleteFunc(bytes.SplitAfter([]byte(a.Logged()), []byte("\n")), func(line []byte) bool {
			return bytes.Contains(line, []byte(slog.LevelDebug.String()))
		})
		a.T.Logf("the app's log:\n%s", cmp.Or(string(bytes.Join(lines, nil)), "(empty)"))
	}
}

func (a *App) must(err error) {
	a.T.Helper()
	if err != nil {
		a.T.Fatalf("apptest: %v", err)
	}
}

type logWriter struct{ app *App }

func (w logWriter) Write(b []byte) (int, error) {
	w.app.mu.Lock()
	defer w.app.mu.Unlock()
	return w.app.log.Write(b)
}

// Logged returns all that the app has logged, at debug level and above.
func (a *App) Logged() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.log.String()
}

// Statements returns the SQL that ent ran while fn did. Reads of the change feed are not among it.
func (a *App) Statements(fn func()) (statements []string) {
	a.collect(&statements)
	defer a.collect(nil)
	fn()
	return
}

func (a *App) collect(into *[]string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.statements = into
}

func (a *App) noteStatement(statement string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.statements != nil {
		*a.statements = append(*a.statements, statement)
	}
}

// Snapshot returns every row of the database as sorted lines.
func (a *App) Snapshot() []string {
	a.T.Helper()
	return storetest.Snapshot(a.T, a.Store)
}

// WantUnchanged fails the test if fn changes the database.
func (a *App) WantUnchanged(fn func()) {
	a.T.Helper()
	before := a.Snapshot()
	fn()
	if after := a.Snapshot(); !slices.Equal(before, after) {
		a.T.Errorf("the database changed:\n%s", gocmp.Diff(before, after))
	}
}

// StartJobs lets jobs run from now on.
func (a *App) StartJobs() {
	a.T.Helper()
	a.startJobs.Do(func() { a.must(a.Jobs.Start(a.T.Context())) })
}

// Drain runs jobs until none is due.
func (a *App) Drain() {
	a.T.Helper()
	a.StartJobs()
	ctx, cancel := context.WithTimeout(a.T.Context(), time.Minute)
	defer cancel()
	a.must(a.Jobs.Drain(ctx))
}

// Mail runs jobs, and returns the next message to the address.
func (a *App) Mail(to string) mailtest.Message {
	a.T.Helper()
	a.StartJobs()
	return a.Inbox.Next(a.T, to)
}
