//go:build unix

package binarytest

import (
	"context"
	"slices"
	"sync"
	"syscall"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/ent/membership"
	"github.com/rolecall-server/rolecall/ent/role"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// writers create organizations, each of which is rows in six tables, until the server stops answering.
type writers struct {
	t    *testing.T
	stop func()

	mu       sync.Mutex
	answered []uuid.UUID
}

func startWriters(t *testing.T, p person) *writers {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	var running sync.WaitGroup
	w := &writers{t: t, stop: func() { cancel(); running.Wait() }}
	t.Cleanup(w.stop)
	// So many that one is nearly always inside a transaction while the others wait out the lease.
	for range 16 {
		running.Go(func() {
			for ctx.Err() == nil {
				answer, err := p.Do(`mutation { createOrganization(input: {name: "Acme"}) { id } }`)
				if apiclient.Code(err) != "" {
					t.Error(err)
				}
				if err != nil {
					return
				}
				w.mu.Lock()
				w.answered = append(w.answered, answer.ID("createOrganization.id"))
				w.mu.Unlock()
			}
		})
	}
	return w
}

// await returns the organizations whose creation was answered, once there are n or more.
func (w *writers) await(n int) (answered []uuid.UUID) {
	w.t.Helper()
	eventually(w.t, "enough changes are answered", func() bool {
		w.mu.Lock()
		defer w.mu.Unlock()
		answered = slices.Clone(w.answered)
		return len(answered) >= n
	})
	return answered
}

// wantWhole checks that every answered organization is there, and that none is half made.
func wantWhole(t *testing.T, o store.Options, answered []uuid.UUID) {
	t.Helper()
	s := storetest.Open(t, o)
	ctx, db := t.Context(), s.DB
	stored := db.Organization.Query().IDsX(ctx)
	for _, id := range answered {
		if !slices.Contains(stored, id) {
			t.Errorf("the answered organization %s is lost", id)
		}
	}
	for part, n := range map[string]int{
		"root teams":  db.Team.Query().Where(team.ParentIDIsNil()).CountX(ctx),
		"basic roles": db.Role.Query().Where(role.IsBasic(true)).CountX(ctx),
		"owners":      db.Membership.Query().Where(membership.HasRoleWith(role.IsOwner(true))).CountX(ctx),
		"events":      db.AuditEvent.Query().Where(auditevent.Action("organization_created")).CountX(ctx),
	} {
		if n != len(stored) {
			t.Errorf("%d organizations have %d %s", len(stored), n, part)
		}
	}
	if entries, last := db.FeedEntry.Query().CountX(ctx), db.FeedCounter.Query().OnlyX(ctx).Last; int64(entries) != last+1 {
		t.Errorf("the feed has %d entries, numbered up to %d", entries, last)
	}
	for _, chain := range append(stored, audit.ServerChain) {
		if v, err := s.Keys.Audit.Verify(ctx, db, chain); err != nil || v.Break != nil || v.Head.Seq == 0 {
			t.Errorf("the audit chain %s: %+v, %v", chain, v, err)
		}
	}
}

func TestKillDuringWritesLosesNothingAnswered(t *testing.T) {
	t.Parallel()
	here := newSite(t)
	s := here.serve()
	ann := s.signUp("ann@example.com")
	var answered []uuid.UUID
	for round := range 4 {
		ann.Client = ann.At(s.URL)
		w := startWriters(t, ann)
		w.await(10 + 7*round)
		s.signal(syscall.SIGKILL)
		s.wantExit(-1)
		w.stop()
		answered = append(answered, w.await(0)...)
		s = here.serve()
	}
	wantWhole(t, here.database, answered)
}
