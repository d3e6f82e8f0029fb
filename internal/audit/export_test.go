package audit_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

func (l *log) export(t *testing.T, x audit.Export) string {
	t.Helper()
	var out bytes.Buffer
	_, err := x.Write(t.Context(), l.DB, &out)
	must(t, err)
	return out.String()
}

func TestExportWritesTheSameEventInBothFormats(t *testing.T) {
	l, chain, team := newLog(t), uuid.New(), uuid.New()
	var actor uuid.UUID
	must(t, l.Write(t.Context(), store.Operator, store.Named("test"), func(tx *store.Tx) error {
		tx.SkipAudit()
		actor = tx.DB.User.Create().SetEmail("zoe@example.com").SetName("=Zoë, B").SetNameKey("zoe").SaveX(t.Context()).ID
		return nil
	}))
	l.record(t, actor, audit.Event{Chain: chain, Action: "team_created", TeamID: team, Details: audit.Fields{"name": "a\n\"b\""}})
	e := l.DB.AuditEvent.Query().OnlyX(t.Context())
	at, details := e.CreatedAt.UTC().Format("2006-01-02T15:04:05.000000")+"Z", `{"name":"a\n\"b\""}`

	lines := l.export(t, audit.Export{Chains: []uuid.UUID{chain}, Format: audit.JSONLines})
	want := fmt.Sprintf(`{"chain":"%s","seq":1,"id":"%s","time":"%s","action":"team_created","actorId":"%s","actorName":"=Zoë, B",`+
		`"teamId":"%s","targetId":null,"details":%s,"requestId":"","hash":"%x"}`+"\n", chain, e.ID, at, actor, team, details, e.Hash)
	if diff := cmp.Diff(want, lines); diff != "" {
		t.Errorf("JSON Lines -want +got:\n%s", diff)
	}

	rows, err := csv.NewReader(strings.NewReader(l.export(t, audit.Export{Chains: []uuid.UUID{chain}, Format: audit.CSV}))).ReadAll()
	must(t, err)
	if diff := cmp.Diff([][]string{
		{"\ufeffchain", "seq", "id", "time", "action", "actorId", "actorName", "teamId", "targetId", "details", "requestId", "hash"},
		{chain.String(), "1", e.ID.String(), at, "team_created", actor.String(), "'=Zoë, B", team.String(), "", details, "", fmt.Sprintf("%x", e.Hash)},
	}, rows); diff != "" {
		t.Errorf("CSV -want +got:\n%s", diff)
	}
}

func TestExportLeavesOutAddressesUnlessAsked(t *testing.T) {
	l, chain := newLog(t), uuid.New()
	l.grow(t, chain, 1)
	for _, format := range []audit.Format{audit.CSV, audit.JSONLines} {
		for _, personal := range []bool{false, true} {
			out := l.export(t, audit.Export{Chains: []uuid.UUID{chain}, Format: format, Personal: personal})
			if strings.Contains(out, "ann@example.com") != personal {
				t.Errorf("%s with Personal %t: %s", format, personal, out)
			}
		}
	}
}

func TestExportFilters(t *testing.T) {
	l, chain := newLog(t), uuid.New()
	ann, bob, team, target := uuid.New(), uuid.New(), uuid.New(), uuid.New()
	l.record(t, ann, audit.Event{Chain: chain, Action: "a", TeamID: team}, audit.Event{Chain: uuid.New(), Action: "foreign", TeamID: team})
	l.clock.Advance(time.Hour)
	l.record(t, bob, audit.Event{Chain: chain, Action: "b", TargetID: target})
	second := l.DB.AuditEvent.Query().Where(audit.Filter{ActorID: bob}.Predicates()...).OnlyX(t.Context()).CreatedAt.In(time.FixedZone("", 9*3600))
	l.clock.Advance(time.Hour)
	l.record(t, ann, audit.Event{Chain: chain, Action: "c"})

	for _, c := range []struct {
		filter audit.Filter
		want   string
	}{
		{audit.Filter{}, "abc"},
		{audit.Filter{Actions: []string{"c", "b"}}, "bc"},
		{audit.Filter{ActorID: ann}, "ac"},
		{audit.Filter{TeamID: team}, "a"},
		{audit.Filter{TargetID: target}, "b"},
		{audit.Filter{Since: second}, "bc"},
		{audit.Filter{Until: second}, "a"},
		{audit.Filter{Since: second, ActorID: ann}, "c"},
	} {
		got := ""
		for text := range strings.Lines(l.export(t, audit.Export{Chains: []uuid.UUID{chain}, Format: audit.JSONLines, Filter: c.filter})) {
			var e struct{ Action string }
			must(t, json.Unmarshal([]byte(text), &e))
			got += e.Action
		}
		if got != c.want {
			t.Errorf("%+v: got %q, want %q", c.filter, got, c.want)
		}
	}
}

func TestExportStreamsEveryPageAndStopsWithItsReader(t *testing.T) {
	l, chain := newLog(t), uuid.New()
	l.grow(t, chain, 1000)
	x := audit.Export{Chains: []uuid.UUID{chain}, Format: audit.JSONLines}
	if n := strings.Count(l.export(t, x), "\n"); n != 1000 {
		t.Errorf("got %d lines, want 1000", n)
	}

	reader, writer := io.Pipe()
	must(t, reader.Close())
	if n, err := x.Write(t.Context(), l.DB, writer); n != 0 || !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %d events and %v, want to stop within the first page", n, err)
	}

	x.Format = "xml"
	if _, err := x.Write(t.Context(), l.DB, io.Discard); !fault.Is(err, fault.CodeBadInput) {
		t.Errorf("an unknown format gave %v", err)
	}
}
