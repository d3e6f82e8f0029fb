package audit_test

import (
	"database/sql"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// log is a database, with a connection that changes it behind the store's back.
type log struct {
	*store.Store
	clock *storetest.Clock
	sql   *sql.DB
}

func newLog(t *testing.T) *log {
	t.Helper()
	l, o := &log{clock: &storetest.Clock{}}, storetest.Options(t)
	o.Clock = l.clock.Now
	l.Store = storetest.Open(t, o)
	var err error
	l.sql, err = store.Connect(o)
	must(t, err)
	t.Cleanup(func() { must(t, l.sql.Close()) })
	return l
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// record writes the events in one transaction.
func (l *log) record(t *testing.T, actor uuid.UUID, events ...audit.Event) {
	t.Helper()
	must(t, l.Write(t.Context(), store.As(actor), store.Named("test"), func(tx *store.Tx) error {
		for _, e := range events {
			tx.Record(e)
		}
		return nil
	}))
}

// grow adds n events to a chain, and returns all that it has.
func (l *log) grow(t *testing.T, chain uuid.UUID, n int) []*ent.AuditEvent {
	t.Helper()
	events := make([]audit.Event, n)
	for i := range events {
		events[i] = audit.Event{
			Chain: chain, Action: "invite_sent", TeamID: uuid.New(), TargetID: uuid.New(),
			Details: audit.Fields{"n": i, "name": "Zoë \x00 <b>"}, Personal: audit.Fields{"email": "ann@example.com"},
		}
	}
	l.record(t, uuid.New(), events...)
	rows, err := l.DB.AuditEvent.Query().Where(auditevent.Chain(chain)).Order(auditevent.BySeq()).All(t.Context())
	must(t, err)
	return rows
}

func (l *log) exec(t *testing.T, statement string, args ...any) {
	t.Helper()
	_, err := l.sql.ExecContext(t.Context(), statement, args...)
	must(t, err)
}

func (l *log) verify(t *testing.T, chain uuid.UUID, earlier ...audit.Head) audit.Verdict {
	t.Helper()
	v, err := l.Keys.Audit.Verify(t.Context(), l.DB, chain, earlier...)
	must(t, err)
	return v
}
