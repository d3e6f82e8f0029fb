package importer

import (
	"cmp"
	"context"
	"slices"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/blueprint"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// tenant is the import of one organization, inside its transaction.
type tenant struct {
	*run
	*organization

	users map[*person]*ent.User
	// founder is the owner with whom this transaction created the organization.
	founder *person
}

// planName returns the configured plan that the file names, in whatever case, or "".
func (t *tenant) planName() string {
	for _, p := range t.orgs.Plans.List {
		if input.Key(p.Name) == input.Key(t.plan.value) {
			return p.Name
		}
	}
	return ""
}

func (t *tenant) establish(ctx context.Context, tx *store.Tx) error {
	if t.name.value == "" {
		return fault.BadInput("organization", "No organization has the id %q yet. To create it, give its name in the column organization.", t.id)
	}
	bp, err := t.orgs.Blueprints.Get(cmp.Or(t.blueprint.value, blueprint.Default))
	if err != nil {
		return err
	}
	if t.founder = t.firstOwner(bp.Roles[0].Name); t.founder == nil {
		return fault.BadInput("owner", "%s has no owner. Give an enabled person's address in the column owner, or a row with the role %s and no team, deny, suspension or end.",
			t.organization, bp.Roles[0].Name)
	}
	// The plan must be in place before the first seat is counted.
	orgs := *t.orgs
	if t.plan.value != "" {
		if orgs.Plans.Default = t.planName(); orgs.Plans.Default == "" {
			return fault.BadInput("plan", "%q is not a plan. ROLECALL_PLANS lists them.", t.plan.value)
		}
	}
	t.Organizations.Added++
	_, err = orgs.Establish(ctx, tx, org.NewOrganization{Name: t.name.value, Blueprint: bp.Name}, t.joiner(t.founder), func(c *org.Change) error {
		if err := c.DB.Organization.UpdateOneID(c.View.Shape.ID).SetExternalID(t.key()).Exec(ctx); err != nil {
			return err
		}
		return t.fill(ctx, c)
	})
	return err
}

func (t *tenant) firstOwner(ownerRole string) *person {
	i := slices.IndexFunc(t.members, func(m member) bool {
		unrestricted := m.team == nil && len(m.allow)+len(m.deny) == 0 && !m.suspended && m.expiresAt.IsZero()
		return unrestricted && (m.owner || input.Key(m.role) == input.Key(ownerRole)) && !t.users[m.person].Disabled
	})
	if i < 0 {
		return nil
	}
	return t.members[i].person
}

func (t *tenant) fill(ctx context.Context, c *org.Change) error {
	teamIDs, err := t.ensureTeams(ctx, c)
	if err != nil {
		return err
	}
	if err := c.Reload(ctx); err != nil {
		return err
	}
	return t.ensureMembers(ctx, c, teamIDs)
}

// refuse notes a refusal as the line's problem, and passes any other error on.
func (t *tenant) refuse(line int, err error) error {
	if fault.As(err) == nil {
		return err
	}
	t.problems.add(line, "%v", err)
	return nil
}
