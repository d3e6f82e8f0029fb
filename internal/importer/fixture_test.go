package importer_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/importer"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

type fixture struct {
	testing.TB
	orgs *org.Service
}

func newFixture(t testing.TB) *fixture {
	st, _ := storetest.New(t)
	library, err := blueprint.Load("")
	f := &fixture{t, &org.Service{Store: st, Blueprints: library, Plans: org.Plans{List: []org.Plan{{Name: "duo", Seats: 2}}}}}
	f.must(err)
	f.must(f.orgs.SyncCatalogue(t.Context()))
	return f
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) try(file string, opts importer.Options) (*importer.Report, error) {
	plan, err := importer.Read(strings.NewReader(file))
	if err != nil {
		return nil, err
	}
	return plan.Apply(f.Context(), f.orgs, opts)
}

func (f *fixture) run(file string) *importer.Report {
	f.Helper()
	report, err := f.try(file, importer.Options{})
	f.must(err)
	return report
}

// unchanged fails if fn changes any row.
func (f *fixture) unchanged(fn func()) {
	f.Helper()
	before := storetest.Snapshot(f, f.orgs.Store)
	fn()
	if diff := cmp.Diff(before, storetest.Snapshot(f, f.orgs.Store)); diff != "" {
		f.Errorf("the database changed:\n%s", diff)
	}
}

func (f *fixture) wantMembers(want ...string) {
	f.Helper()
	rows, err := f.orgs.Store.DB.Membership.Query().WithUser().WithRole().WithTeam(func(q *ent.TeamQuery) { q.WithParent() }).All(f.Context())
	f.must(err)
	var got []string
	for _, m := range rows {
		got = append(got, describe(m))
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		f.Errorf("the memberships are:\n%s", strings.Join(got, "\n"))
	}
}

func describe(m *ent.Membership) string {
	place := m.Edges.Team.Name
	if parent := m.Edges.Team.Edges.Parent; parent != nil {
		place = parent.Name + "/" + place
	}
	text := fmt.Sprintf("%s: %s %s", place, strings.TrimSuffix(*m.Edges.User.Email, "@example.com"), m.Edges.Role.Name)
	for _, code := range m.Deny {
		text += " -" + code
	}
	if m.ExpiresAt != nil {
		text += " until " + m.ExpiresAt.UTC().Format(time.DateTime)
	}
	if m.Suspended {
		text += " suspended"
	}
	if m.AwaitsProof {
		text += " waiting"
	}
	return text
}
