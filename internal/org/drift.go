package org

import (
	"slices"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/input"
)

// Drift is how an organization differs from its blueprint.
type Drift struct {
	Organization *ent.Organization
	// Changes says what applying the blueprint does, and Kept what it leaves different, a sentence each.
	Changes, Kept []string

	kinds []access.Kind
	roles []*roleDrift
}

// roleDrift is one role as stored, and as applying leaves it. A new role has no row.
// A custom role has no Key.
type roleDrift struct {
	row           *ent.Role
	before, after blueprint.Role
}

// driftOf compares an organization with its blueprint. teamKinds lists the kinds of its teams.
func driftOf(bp *blueprint.Blueprint, o *ent.Organization, rows []*ent.Role, teamKinds []string) *Drift {
	d := &Drift{Organization: o}
	for _, row := range rows {
		d.planRole(bp, row)
	}
	d.keepTakenNames()
	for _, r := range bp.Roles {
		d.planNewRole(r)
	}
	for _, r := range d.roles {
		d.Changes = append(d.Changes, r.describe()...)
	}
	d.planKinds(bp, teamKinds)
	return d
}

func (d *Drift) planRole(bp *blueprint.Blueprint, row *ent.Role) {
	stored := storedRole(row)
	r := &roleDrift{row: row, before: stored, after: stored}
	d.roles = append(d.roles, r)
	switch i := slices.IndexFunc(bp.Roles, func(want blueprint.Role) bool { return sameRole(stored, want) }); {
	case i < 0:
		r.after.Key = ""
	case row.Customized:
		r.after.Key = bp.Roles[i].Key
		if len(differences(r.after, bp.Roles[i])) > 0 {
			d.keep("role %q, which the organization has customized", row.Name)
		}
	default:
		r.after = bp.Roles[i]
	}
}

// sameRole knows the owner and basic roles by their marks and not their keys, so that no edit to a
// file makes owners of another role's holders, or leaves an organization without one.
func sameRole(stored, want blueprint.Role) bool {
	if stored.Owner || stored.Basic || want.Owner || want.Basic {
		return stored.Owner == want.Owner && stored.Basic == want.Basic
	}
	return input.Key(stored.Key) == input.Key(want.Key)
}

func storedRole(row *ent.Role) blueprint.Role {
	r := blueprint.Role{
		Name: row.Name, Description: row.Description, Owner: row.IsOwner, Basic: row.IsBasic,
		Cascades: row.Cascades, AssignableOn: row.AssignableOn, Grants: row.Grants,
	}
	if row.SystemKey != nil {
		r.Key = *row.SystemKey
	}
	return r
}

// keepTakenNames undoes each rename to a name in use, which can in turn block another rename.
// The role's other changes stand, since one of them may take access away.
func (d *Drift) keepTakenNames() {
	for {
		i := slices.IndexFunc(d.roles, func(r *roleDrift) bool { return r.after.Name != r.before.Name && d.nameTaken(r.after.Name, r) })
		if i < 0 {
			return
		}
		r := d.roles[i]
		d.keep("the name of role %q, because the organization has another role named %q", r.before.Name, r.after.Name)
		r.after.Name = r.before.Name
	}
}

func (d *Drift) nameTaken(name string, except *roleDrift) bool {
	key := input.Key(name)
	return slices.ContainsFunc(d.roles, func(r *roleDrift) bool { return r != except && input.Key(r.after.Name) == key })
}

func (d *Drift) planNewRole(want blueprint.Role) {
	switch {
	case slices.ContainsFunc(d.roles, func(r *roleDrift) bool { return r.after.Key == want.Key }):
	case d.nameTaken(want.Name, nil):
		d.keep("the organization's own role %q, in place of the blueprint's new role of that name", want.Name)
	default:
		d.roles = append(d.roles, &roleDrift{after: want})
	}
}

func (d *Drift) planKinds(bp *blueprint.Blueprint, teamKinds []string) {
	d.kinds = append([]access.Kind{}, bp.Kinds...)
	for _, k := range d.Organization.TeamKinds {
		switch {
		case findKind(bp.Kinds, k.Name) != nil:
		case slices.Contains(teamKinds, k.Name) || slices.ContainsFunc(d.roles, func(r *roleDrift) bool { return namesKind(r.after, k.Name) }):
			d.keep("kind %s, which the blueprint dropped, because teams or roles use it", k.Name)
			d.kinds = append(d.kinds, k)
		default:
			d.change("remove kind %s", k.Name)
		}
	}
	for i, k := range d.kinds {
		d.kinds[i].Under = slices.DeleteFunc(slices.Clone(k.Under), func(parent string) bool {
			return parent != access.RootKind && findKind(d.kinds, parent) == nil
		})
		d.describeKind(findKind(d.Organization.TeamKinds, k.Name), d.kinds[i])
	}
}

func findKind(kinds []access.Kind, name string) *access.Kind {
	if i := slices.IndexFunc(kinds, func(k access.Kind) bool { return k.Name == name }); i >= 0 {
		return &kinds[i]
	}
	return nil
}

func namesKind(r blueprint.Role, kind string) bool {
	return slices.Contains(r.AssignableOn, kind) || slices.ContainsFunc(r.Grants, func(g access.Grant) bool { return g.TeamKind == kind })
}
