package org

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

const desk = `
permissions: {ticket:view: Read, ticket:reply: Reply}
kinds:
  brand: {under: organization}
  queue: {under: brand}
roles:
  boss: {owner: true}
  agent: {grants: [ticket:view, ticket:reply]}
  reader: {grants: [ticket:view]}
`

// adopter is one organization made from desk, in which a member is an agent on the root team.
type adopter struct {
	*Service
	t      *testing.T
	org    *ent.Organization
	owner  store.Actor
	member uuid.UUID
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newAdopter(t *testing.T) *adopter {
	s, _ := storetest.New(t)
	a := &adopter{Service: &Service{Store: s}, t: t}
	a.edit()
	must(t, a.SyncCatalogue(t.Context()))
	a.owner, a.member = store.As(a.person("ann@example.com")), a.person("bob@example.com")
	a.org = a.create("desk")
	_, err := a.AddMember(t.Context(), store.Operator, a.member, access.Membership{TeamID: a.org.RootTeamID, RoleID: a.role("agent").ID})
	must(t, err)
	return a
}

func (a *adopter) person(email string) (id uuid.UUID) {
	must(a.t, a.Store.Write(a.t.Context(), store.Operator, store.Account(email), func(tx *store.Tx) error {
		u, err := PersonAt(a.t.Context(), tx, email)
		must(a.t, err)
		id = u.ID
		return nil
	}))
	return id
}

func (a *adopter) create(blueprint string) *ent.Organization {
	o, err := a.Create(a.t.Context(), a.owner, NewOrganization{Name: "Acme", Blueprint: blueprint})
	must(a.t, err)
	return o
}

// edit loads desk with pairs of old and new text replaced.
func (a *adopter) edit(pairs ...string) {
	dir := a.t.TempDir()
	err := os.WriteFile(filepath.Join(dir, "desk.yaml"), []byte(strings.NewReplacer(pairs...).Replace(desk)), 0o600)
	must(a.t, err)
	a.Blueprints, err = blueprint.Load(dir)
	must(a.t, err)
}

func (a *adopter) view(userID uuid.UUID) access.View {
	shape, err := authz.LoadShape(a.t.Context(), a.Store.DB, a.org.ID)
	must(a.t, err)
	subject, err := authz.LoadActor(a.t.Context(), a.Store.DB, store.As(userID), a.org.ID)
	must(a.t, err)
	return access.View{Shape: shape, Subject: subject, Now: a.Store.Now()}
}

func (a *adopter) role(name string) *access.Role {
	a.t.Helper()
	roles := a.view(a.member).Shape.Roles
	i := slices.IndexFunc(roles, func(r *access.Role) bool { return r.Name == name })
	if i < 0 {
		a.t.Fatalf("there is no role %q", name)
	}
	return roles[i]
}

func (a *adopter) wantMemberHolds(codes ...string) {
	a.t.Helper()
	v := a.view(a.member)
	a.wantSame("the member's permissions", codes, v.Shape.Catalogue.Codes(v.Permissions(v.Shape.Root)))
}

func (a *adopter) wantSame(what string, want, got []string) {
	a.t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		a.t.Errorf("%s -want +got:\n%s", what, diff)
	}
}

func (a *adopter) report(run func(context.Context, string, func(*Drift) error) error, name string) (lines []string) {
	must(a.t, run(a.t.Context(), name, func(d *Drift) error {
		lines = append(lines, d.Changes...)
		for _, kept := range d.Kept {
			lines = append(lines, "kept "+kept)
		}
		return nil
	}))
	return lines
}

// wantApplied wants diff to foretell these lines and change nothing, apply to report the same, and a
// second apply to change nothing.
func (a *adopter) wantApplied(lines ...string) {
	a.t.Helper()
	before := storetest.Snapshot(a.t, a.Store)
	a.wantSame("diff", lines, a.report(a.DiffBlueprints, "desk"))
	a.wantSame("the database after diff", before, storetest.Snapshot(a.t, a.Store))
	a.wantSame("apply", lines, a.report(a.ApplyBlueprints, "desk"))
	after := storetest.Snapshot(a.t, a.Store)
	a.report(a.ApplyBlueprints, "desk")
	a.wantSame("the database after a second apply", after, storetest.Snapshot(a.t, a.Store))
}
