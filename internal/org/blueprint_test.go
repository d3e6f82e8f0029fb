package org

import (
	"testing"

	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
)

func TestANewOrganizationMatchesItsBlueprint(t *testing.T) {
	a := newAdopter(t)
	for _, b := range a.Blueprints.All() {
		a.create(b.Name)
	}
	a.wantSame("diff", nil, a.report(a.DiffBlueprints, ""))
}

func TestApplyCarriesAChangedBlueprintInOneEvent(t *testing.T) {
	a := newAdopter(t)
	a.edit("ticket:reply: Reply", "ticket:reply: Reply, ticket:close: Close",
		"[ticket:view, ticket:reply]}", "[ticket:view, ticket:close], cascades: false, assignableOn: inbox, description: Closes.}",
		"queue: {under: brand}", "queue: {under: organization}\n  inbox: {under: queue}",
		"  reader:", "  closer: {grants: {on: inbox, allow: ticket:close}}\n  reader:")

	a.wantApplied(
		`role "agent": set the description to "Closes."`, `role "agent": set cascades to false`, `role "agent": make it assignable on inbox`,
		`role "agent": grant ticket:close`, `role "agent": stop granting ticket:reply`,
		`add role "closer", which grants ticket:close on inbox`, "kind queue: put under organization", "add kind inbox, under queue")

	a.wantMemberHolds("ticket:close", "ticket:view")
	a.wantSame("kinds under the root", []string{"brand", "queue"}, a.view(a.member).Shape.KindsUnder(access.RootKind))
	if e := a.Store.DB.AuditEvent.Query().Where(auditevent.Action("blueprint_applied")).OnlyX(t.Context()); e.Chain != a.org.ID || e.ActorID != nil {
		t.Errorf("the event is %v", e)
	}
	a.edit()
	a.report(a.ApplyBlueprints, "")
	a.wantMemberHolds("ticket:reply", "ticket:view") // Applying is not customizing.
}

func TestApplyLeavesACustomizedRoleAlone(t *testing.T) {
	a := newAdopter(t)
	_, err := a.UpdateRole(t.Context(), a.owner, a.role("agent").ID, RoleEdit{Grants: input.To([]access.Grant{{Pattern: "team:view"}})})
	must(t, err)
	_, err = a.UpdateRole(t.Context(), a.owner, a.role("reader").ID, RoleEdit{Name: input.To("reader")})
	must(t, err)
	a.edit("[ticket:view", "[data:view, ticket:view")

	a.wantApplied(`role "reader": grant data:view`, `kept role "agent", which the organization has customized`)

	a.wantMemberHolds("team:view")
}

func TestApplyKeepsADroppedRoleForItsHolders(t *testing.T) {
	a := newAdopter(t)
	a.edit("  agent: {grants: [ticket:view, ticket:reply]}\n", "")

	a.wantApplied(`role "agent": make it a custom role, because the blueprint dropped it`)

	a.wantMemberHolds("ticket:reply", "ticket:view")
	must(t, a.DeleteRole(t.Context(), a.owner, a.role("agent").ID, &a.role("reader").ID))
	a.wantMemberHolds("ticket:view")
}

func TestApplyRenamesRolesByKey(t *testing.T) {
	a := newAdopter(t)
	agent := a.role("agent").ID
	a.edit("agent: {", "reader: {key: agent, ", "reader: {", "agent: {key: reader, ")

	a.wantApplied(`role "agent": rename to "reader"`, `role "reader": rename to "agent"`)

	a.wantMemberHolds("ticket:reply", "ticket:view")
	if a.role("reader").ID != agent {
		t.Error("the roles did not swap names")
	}
}

func TestApplyNeverTakesOverAnOrganizationsOwnRole(t *testing.T) {
	a := newAdopter(t)
	for _, name := range []string{"Helper", "Lead"} {
		_, err := a.CreateRole(t.Context(), a.owner, a.org.ID, RoleEdit{Name: input.To(name)})
		must(t, err)
	}
	a.edit("agent: {grants: [ticket:view, ticket:reply]}", "helper: {key: agent, grants: ticket:view}\n  lead: {grants: team:*}",
		"reader: {", "agent: {key: reader, ")

	a.wantApplied(`role "agent": stop granting ticket:reply`,
		`kept the name of role "agent", because the organization has another role named "helper"`,
		`kept the name of role "reader", because the organization has another role named "agent"`,
		`kept the organization's own role "lead", in place of the blueprint's new role of that name`)

	a.wantMemberHolds("ticket:view")
	if r := a.role("Lead"); r.System || len(r.Grants) > 0 {
		t.Errorf("the custom role became %+v", r)
	}
}

func TestMovingTheOwnerMarkChangesNobodysAccess(t *testing.T) {
	a := newAdopter(t)
	a.edit("boss: {owner: true}", "boss: {grants: ticket:view}", "agent: {grants: [ticket:view, ticket:reply]}", "agent: {owner: true}")

	a.report(a.ApplyBlueprints, "")

	a.wantMemberHolds("ticket:reply", "ticket:view")
	if v := a.view(a.owner.ID); !v.Role(v.Shape.Root).Owner || !v.Holds(v.Shape.Root, "organization:delete") {
		t.Error("the organization lost its owner")
	}
}

func TestApplyDropsAKindOnlyWhenNothingUsesIt(t *testing.T) {
	const kinds = "kinds:\n  brand: {under: organization}\n  queue: {under: brand}\n"
	const kept = ", which the blueprint dropped, because teams or roles use it"

	t.Run("an archived team", func(t *testing.T) {
		a := newAdopter(t)
		brand, err := a.CreateTeam(t.Context(), a.owner, NewTeam{ParentID: a.org.RootTeamID, Name: "Shoes"})
		must(t, err)
		must(t, a.ArchiveTeam(t.Context(), a.owner, brand.ID))
		a.edit(kinds, "")
		a.wantApplied("remove kind queue", "kept kind brand"+kept)
		a.wantSame("kinds", []string{"organization", "brand"}, a.view(a.member).Shape.KindNames())
	})
	t.Run("a role", func(t *testing.T) {
		a := newAdopter(t)
		_, err := a.CreateRole(t.Context(), a.owner, a.org.ID, RoleEdit{Name: input.To("Lead"), AssignableOn: input.To([]string{"queue"})})
		must(t, err)
		a.edit(kinds, "")
		a.wantApplied("remove kind brand", "kind queue: put under nothing", "kept kind queue"+kept)
		a.wantSame("kinds", []string{"organization", "queue"}, a.view(a.member).Shape.KindNames())
	})
}

func TestApplyIsLimitedToTheNamedBlueprint(t *testing.T) {
	a := newAdopter(t)
	must(t, a.Archive(t.Context(), a.owner, a.org.ID))
	a.edit("[ticket:view, ticket:reply]", "[ticket:view]")

	a.wantSame("another blueprint", nil, a.report(a.ApplyBlueprints, "standard"))
	if err := a.ApplyBlueprints(t.Context(), "dsk", nil); !fault.Is(err, fault.CodeBadInput) {
		t.Errorf("an unknown name gave %v", err)
	}
	a.wantApplied(`role "agent": stop granting ticket:reply`)
}

func TestApplyLeavesAnOrganizationWhoseFileIsGone(t *testing.T) {
	a := newAdopter(t)
	var err error
	a.Blueprints, err = blueprint.Load("")
	must(t, err)

	a.wantSame("apply", []string{"kept everything, because its blueprint is not loaded"}, a.report(a.ApplyBlueprints, ""))

	a.wantMemberHolds("ticket:reply", "ticket:view")
}
