package audit_test

import (
	"bytes"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

func wantBreak(t *testing.T, got audit.Verdict, want *audit.Break) {
	t.Helper()
	if diff := cmp.Diff(want, got.Break); diff != "" {
		t.Errorf("break -want +got:\n%s", diff)
	}
}

func TestVerifyPassesAChainOfSeveralPagesAndTransactions(t *testing.T) {
	l, chain := newLog(t), uuid.New()
	l.grow(t, chain, 3)
	earlier := l.verify(t, chain).Head
	l.grow(t, uuid.New(), 2)
	events := l.grow(t, chain, 1000)

	v := l.verify(t, chain, earlier)

	wantBreak(t, v, nil)
	if v.Head.Seq != 1003 || !bytes.Equal(v.Head.Hash, events[1002].Hash) {
		t.Errorf("the head is %s, want the last of 1003 events", v.Head)
	}
}

func TestVerifyNamesTheFirstDamagedEvent(t *testing.T) {
	const other = "'0193e8a0-0000-7000-8000-000000000001'"
	set := func(assignment string, seq string) string {
		return "UPDATE audit_events SET " + assignment + " WHERE chain = $1 AND seq = " + seq
	}
	remove := func(where string) string { return "DELETE FROM audit_events WHERE chain = $1 AND " + where }
	l := newLog(t)
	for name, c := range map[string]struct {
		sql    []string
		damage audit.Damage
		seq    int64
		// names is the original number of the event whose id is reported, or 0 for none.
		names int
	}{
		"action":               {[]string{set("action = 'member_joined'", "3")}, audit.Edited, 3, 3},
		"time":                 {[]string{set("created_at = '2020-01-01 00:00:00+00:00'", "3")}, audit.Edited, 3, 3},
		"actor":                {[]string{set("actor_id = NULL", "3")}, audit.Edited, 3, 3},
		"team":                 {[]string{set("team_id = "+other, "3")}, audit.Edited, 3, 3},
		"target":               {[]string{set("target_id = "+other, "3")}, audit.Edited, 3, 3},
		"details":              {[]string{set("details = '{}'", "3")}, audit.Edited, 3, 3},
		"personal details":     {[]string{set("personal = '{}'", "3")}, audit.Edited, 3, 3},
		"request id":           {[]string{set("request_id = 'x'", "3")}, audit.Edited, 3, 3},
		"hash":                 {[]string{set("hash = substr(hash, 2)", "3")}, audit.Edited, 3, 3},
		"text across columns":  {[]string{set("personal = details || personal, details = ''", "3")}, audit.Edited, 3, 3},
		"two edits":            {[]string{set("action = 'x'", "5"), set("action = 'x'", "2")}, audit.Edited, 2, 2},
		"last edited":          {[]string{set("action = 'x'", "5")}, audit.Edited, 5, 5},
		"first removed":        {[]string{remove("seq = 1")}, audit.Removed, 1, 0},
		"two removed":          {[]string{remove("seq IN (3, 4)")}, audit.Removed, 3, 0},
		"all removed":          {[]string{remove("seq > 0")}, audit.Removed, 1, 0},
		"put in another chain": {[]string{set("chain = "+other, "3")}, audit.Removed, 3, 0},
		"gap closed":           {[]string{remove("seq = 4"), set("seq = 4", "5")}, audit.Edited, 4, 5},
		"swapped":              {[]string{set("seq = 9", "2"), set("seq = 2", "4"), set("seq = 4", "9")}, audit.Reordered, 2, 2},
		"moved to the end":     {[]string{set("seq = 6", "2")}, audit.Reordered, 2, 2},
		"moved to the start":   {[]string{set("seq = 0", "5")}, audit.Edited, 0, 5},
	} {
		t.Run(name, func(t *testing.T) {
			chain := uuid.New()
			events := l.grow(t, chain, 5)
			for _, statement := range c.sql {
				l.exec(t, statement, chain)
			}
			want := &audit.Break{Damage: c.damage, Seq: c.seq}
			if c.names > 0 {
				want.EventID = events[c.names-1].ID
			}
			wantBreak(t, l.verify(t, chain), want)
		})
	}
}

func TestOnlyAnEarlierHeadShowsACutTail(t *testing.T) {
	l, chain := newLog(t), uuid.New()
	l.grow(t, chain, 5)
	head := l.verify(t, chain).Head

	l.exec(t, "DELETE FROM audit_events WHERE seq > 3")
	wantBreak(t, l.verify(t, chain), nil)
	wantBreak(t, l.verify(t, chain, head), &audit.Break{Damage: audit.Removed, Seq: 4})
	wantBreak(t, l.verify(t, audit.ServerChain, head), nil)

	events := l.grow(t, chain, 4)
	wantBreak(t, l.verify(t, chain), nil)
	wantBreak(t, l.verify(t, chain, head), &audit.Break{Damage: audit.Replaced, Seq: 5, EventID: events[4].ID})
}

func TestAnEventSignedWithAnotherKeyIsForged(t *testing.T) {
	l, chain := newLog(t), uuid.New()
	l.grow(t, chain, 2)
	key := l.Keys.Audit
	l.Keys.Audit = audit.Key("a guess")
	events := l.grow(t, chain, 1)
	l.Keys.Audit = key

	wantBreak(t, l.verify(t, chain), &audit.Break{Damage: audit.Edited, Seq: 3, EventID: events[2].ID})
}

func TestARepeatedNumberCannotHideBetweenPages(t *testing.T) {
	l, chain := newLog(t), uuid.New()
	l.grow(t, chain, 501)
	l.exec(t, "DROP INDEX auditevent_chain_seq")
	l.exec(t, `INSERT INTO audit_events (id, created_at, chain, seq, action, details, personal, request_id, hash)
		SELECT '`+uuid.Max.String()+`', created_at, chain, seq, 'x', details, personal, request_id, hash FROM audit_events WHERE seq = 500`)

	wantBreak(t, l.verify(t, chain), &audit.Break{Damage: audit.Edited, Seq: 500, EventID: uuid.Max})
}

func TestVerifyLocatesARowThatCannotBeRead(t *testing.T) {
	if storetest.Postgres() {
		t.Skip("PostgreSQL's column types refuse such a row")
	}
	l, chain := newLog(t), uuid.New()
	l.grow(t, chain, 5)
	l.exec(t, "UPDATE audit_events SET actor_id = 'nobody' WHERE seq = 4")

	if _, err := l.Keys.Audit.Verify(t.Context(), l.DB, chain); err == nil || !strings.Contains(err.Error(), "after number 3") {
		t.Errorf("got %v, want an error that locates event 4", err)
	}
}

func TestConcurrentWritersLeaveWholeChains(t *testing.T) {
	l, red, blue := newLog(t), uuid.New(), uuid.New()
	var writers sync.WaitGroup
	for range 12 {
		writers.Go(func() {
			err := l.Write(t.Context(), store.Operator, store.Named(uuid.NewString()), func(tx *store.Tx) error {
				for _, chain := range []uuid.UUID{red, audit.ServerChain, blue} {
					tx.Record(audit.Event{Chain: chain, Action: "x"})
				}
				return nil
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()

	chains, err := audit.Chains(t.Context(), l.DB)
	must(t, err)
	if len(chains) != 3 || chains[0] != audit.ServerChain || !slices.Contains(chains, red) || !slices.Contains(chains, blue) {
		t.Fatalf("the chains are %v", chains)
	}
	for _, chain := range chains {
		if v := l.verify(t, chain); v.Break != nil || v.Head.Seq != 12 {
			t.Errorf("%s: %v", v.Head, v.Break)
		}
	}
}

func TestHeadsReadBackAsPrinted(t *testing.T) {
	hash := bytes.Repeat([]byte{0xab}, 32)
	for _, chain := range []uuid.UUID{audit.ServerChain, uuid.New()} {
		want := audit.Head{Chain: chain, Seq: 7, Hash: hash}
		if got, err := audit.ParseHead(want.String() + "\r\n"); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%s came back as %s, %v", want, got, err)
		}
	}
	hex := strings.Repeat("ab", 32)
	for _, text := range []string{"", hex, "server:0:" + hex, "server:7:abab", "acme:7:" + hex, "server:x:" + hex, "server:7:" + hex + ":"} {
		if _, err := audit.ParseHead(text); !fault.Is(err, fault.CodeBadInput) {
			t.Errorf("%q: got %v, want an input error", text, err)
		}
	}
}
