//go:build unix

package binarytest

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func TestMetricsHaveTheirOwnAddress(t *testing.T) {
	t.Parallel()
	s := newSite(t).with("ROLECALL_METRICS_ADDR=127.0.0.1:0").serve()
	s.logIn(superuser, password).Must(`query ChosenByTheCaller { ...F } fragment F on Query { chosenToo: viewer { user { id } } }`)
	_, err := s.Do(viewerQuery)
	apiclient.WantCode(t, err, "UNAUTHENTICATED")
	s.Get("/setup/chosen")

	metrics := s.Get(s.await(`url=(\S+/metrics)`)).Body
	wantText(t, metrics,
		`rolecall_graphql_operation_duration_seconds_count{code="OK",field="viewer"} 1`,
		`rolecall_graphql_operation_duration_seconds_count{code="UNAUTHENTICATED",field="viewer"} 1`,
		`rolecall_http_request_duration_seconds_count{route="GET /setup/{token}",status="404"} 1`,
		`rolecall_cache_entries{kind="session"} 1`, "rolecall_ready 1", `go_sql_open_connections{db_name="feed"}`)
	if strings.Contains(strings.ToLower(metrics), "chosen") {
		t.Error("a caller chose a label")
	}
	if r := s.Get("/metrics"); r.Status == http.StatusOK && strings.Contains(r.Body, "rolecall_ready") {
		t.Error("the API's address serves metrics")
	}
}

func TestBackupDuringWritesRestoresToAWorkingServer(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "backup.zip")
	if storetest.Postgres() {
		wantText(t, newSite(t).start("", "backup", file).wantExit(1), "pg_dump")
		return
	}
	here, there := bareSite(t).with("ROLECALL_RATE_LIMIT=off"), bareSite(t)
	ann := here.serve().signUp("ann@example.com")
	acme := ann.createTenant()
	w := startWriters(t, ann)
	answered := w.await(8)

	here.run("backup", file)
	w.await(len(answered) + 8)
	w.stop()
	wantText(t, here.start("", "restore", file).wantExit(1), "already holds data")
	there.run("restore", file)

	wantWhole(t, store.Options{Dir: filepath.Join(there.dir, "data")}, answered)
	if !ann.At(there.serve().URL).Can(acme.legal, "team:edit") {
		t.Error("the owner lost her access")
	}
}

func TestRevokedSigningKeyEndsAccessTokensButNotSessions(t *testing.T) {
	t.Parallel()
	here := newSite(t)
	s := here.serve()
	sue := s.logIn(superuser, password)
	sue.Must(viewerQuery)

	here.run("rotate", "signing-key", "--revoke")
	eventually(t, "the old token is refused", func() bool {
		_, err := sue.Do(viewerQuery)
		return apiclient.Code(err) == "UNAUTHENTICATED"
	})
	fresh := s.Must(`mutation($token: String!) { refreshSession(refreshToken: $token) { accessToken } }`, vars{"token": sue.refreshToken})
	s.As(fresh.Str("refreshSession.accessToken")).Must(viewerQuery)
}

func TestSecretRotatesUnderARunningServer(t *testing.T) {
	t.Parallel()
	const next = "the secret that takes over from the first"
	here := newSite(t)
	sue := here.serve().logIn(superuser, password)

	wantText(t, here.with("ROLECALL_NEW_SECRET=short").start("", "rotate", "secret").wantExit(1), "32 characters")
	here.with("ROLECALL_NEW_SECRET="+next).run("rotate", "secret")

	sue.createTenant()
	wantText(t, here.start("").wantExit(1), "ROLECALL_SECRET is not the secret")
	sue.At(here.with("ROLECALL_SECRET=" + next).serve().URL).Must(viewerQuery)
}
