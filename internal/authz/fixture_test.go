package authz

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

const code = "data:view"

// fixture is two replicas of one database, which holds a user whose role grants code on a root team.
// One replica writes, and the other checks.
type fixture struct {
	*testing.T
	options        store.Options
	writer, reader *store.Store
	checker        *Checker

	org, root, role, user, membership uuid.UUID

	// statements counts the reader's, other than its reads of the feed. hook runs before each.
	statements atomic.Int64
	hook       atomic.Pointer[func(statement string)]
}

// forever is a reader's lease that never runs out, so that the reader learns only what it asks for.
const forever = time.Hour

func newFixture(t *testing.T, readerLease time.Duration) *fixture {
	f := &fixture{T: t, options: storetest.Options(t), root: uuid.New()}
	f.writer = storetest.Open(t, f.options)
	f.write(store.KindAll, uuid.Nil, f.seed)
	o := f.options
	o.Lease, o.OnStatement = readerLease, func(statement string) {
		f.statements.Add(1)
		if hook := f.hook.Load(); hook != nil {
			(*hook)(statement)
		}
	}
	f.reader = storetest.Open(t, o)
	f.checker = New(f.reader)
	return f
}

func (f *fixture) seed(ctx context.Context, db *ent.Client) error {
	db.Permission.Create().SetCode(code).SetName("View").ExecX(ctx)
	f.org = db.Organization.Create().SetName("Red").SetNameKey("red").SetBlueprint("standard").
		SetTeamKinds([]access.Kind{}).SetRootTeamID(f.root).SaveX(ctx).ID
	db.Team.Create().SetID(f.root).SetOrganizationID(f.org).SetName("Red").SetKind(access.RootKind).ExecX(ctx)
	f.role = db.Role.Create().SetOrganizationID(f.org).SetName("Reader").SetNameKey("reader").SetCascades(true).
		SetAssignableOn([]string{}).SetGrants(grants(true)).SaveX(ctx).ID
	f.user = db.User.Create().SetName("Ann").SetNameKey("ann").SaveX(ctx).ID
	f.membership = db.Membership.Create().SetOrganizationID(f.org).SetTeamID(f.root).SetRoleID(f.role).SetUserID(f.user).
		SetAllow([]string{}).SetDeny([]string{}).SaveX(ctx).ID
	return nil
}

func grants(granted bool) []access.Grant {
	if granted {
		return []access.Grant{{Pattern: code}}
	}
	return []access.Grant{}
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// write returns once the change counts as answered. Any goroutine may call it.
func (f *fixture) write(kind store.Kind, id uuid.UUID, change func(context.Context, *ent.Client) error) {
	f.Helper()
	f.writeAll(f.Context(), f.writer, change, store.Change{Kind: kind, ID: id})
}

func (f *fixture) writeAll(ctx context.Context, s *store.Store, change func(context.Context, *ent.Client) error, touched ...store.Change) {
	f.Helper()
	err := s.Write(ctx, store.Operator, store.Named("test"), func(tx *store.Tx) error {
		tx.SkipAudit()
		for _, c := range touched {
			tx.Touch(c.Kind, c.ID)
		}
		return change(ctx, tx.DB)
	})
	if err != nil {
		f.Error(err)
	}
}

func (f *fixture) suspension(suspended bool) func(context.Context, *ent.Client) error {
	return func(ctx context.Context, db *ent.Client) error {
		return db.Membership.UpdateOneID(f.membership).SetSuspended(suspended).Exec(ctx)
	}
}

func (f *fixture) grant(granted bool) func(context.Context, *ent.Client) error {
	return func(ctx context.Context, db *ent.Client) error {
		return db.Role.UpdateOneID(f.role).SetGrants(grants(granted)).Exec(ctx)
	}
}

func nothing(context.Context, *ent.Client) error { return nil }

// exec changes the database behind the replicas' backs.
func (f *fixture) exec(statement string) {
	f.Helper()
	db, err := store.Connect(f.options)
	f.must(err)
	defer db.Close()
	_, err = db.ExecContext(f.Context(), statement)
	f.must(err)
}

// before runs fn, in the loader's goroutine, before each of the reader's next n reads of a table.
func (f *fixture) before(table string, n int64, fn func()) {
	var seen atomic.Int64
	f.hook.Store(new(func(statement string) {
		if strings.Contains(strings.ReplaceAll(statement, "`", `"`), `FROM "`+table+`"`) && seen.Add(1) <= n {
			fn()
		}
	}))
}

func (f *fixture) can(ctx context.Context) (bool, error) {
	v, err := f.checker.View(ctx, Scope{UserID: f.user, TeamID: f.root})
	return err == nil && v.Holds(v.Shape.Team(f.root), code), err
}

func (f *fixture) want(allowed bool, when string) {
	f.Helper()
	if got, err := f.can(f.Context()); err != nil || got != allowed {
		f.Fatalf("%s: got %t and the error %v, want %t", when, got, err, allowed)
	}
}
