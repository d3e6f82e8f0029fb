// Package importer moves existing organizations, teams and members in from a file. It only adds: what
// is already there stays as it is, so a second run changes nothing. docs/import.md has the format.
package importer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	entorg "github.com/rolecall-server/rolecall/ent/organization"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Options steer an import.
type Options struct {
	DryRun bool
	// Progress, if set, is told how far the work has come.
	Progress func(done, total int)
}

// errUndo rolls back a transaction that has nothing wrong with it, or whose problems are noted.
var errUndo = errors.New("undo")

// Apply imports the plan as the operator. Each organization is one transaction, so that a running
// server is never held up for long. With more than one, all are first tried and rolled back: a file
// with problems, returned as Findings, changes nothing.
//
// If the database changes between the two passes, the report says what was done despite the error.
func (p *Plan) Apply(ctx context.Context, orgs *org.Service, opts Options) (*Report, error) {
	ctx, settler := store.Settle(ctx)
	defer settler.Wait()
	commits := []bool{!opts.DryRun}
	if !opts.DryRun && len(p.organizations.all) > 1 {
		commits = []bool{false, true}
	}
	bar := &progress{report: opts.Progress}
	for _, o := range p.organizations.all {
		bar.total += o.size() * len(commits)
	}
	var done *Report
	for _, commit := range commits {
		r := &run{orgs: orgs, commit: commit, bar: bar, counted: map[*person]bool{}}
		err := r.pass(ctx, p)
		if commit || opts.DryRun && err == nil {
			done = &r.Report
		}
		if err != nil {
			return done, err
		}
	}
	return done, nil
}

type progress struct {
	done, total int
	report      func(done, total int)
}

func (p *progress) advance(steps int) {
	if p.done += steps; p.report != nil {
		p.report(p.done, p.total)
	}
}

// run is one pass over a plan.
type run struct {
	Report
	orgs     *org.Service
	commit   bool
	bar      *progress
	problems Findings
	// counted keeps a person who is in several organizations from counting more than once.
	counted map[*person]bool
}

func (r *run) pass(ctx context.Context, p *Plan) error {
	for _, o := range p.organizations.all {
		end := r.bar.done + o.size()
		if err := r.importOne(ctx, o); err != nil {
			return fmt.Errorf("import %s: %w", o, err)
		}
		r.bar.advance(end - r.bar.done)
	}
	if r.Notes = r.Notes.sorted(); len(r.problems) > 0 {
		return r.problems.sorted()
	}
	return nil
}

// importOne notes the organization's problems, and returns only an error that is not the file's.
func (r *run) importOne(ctx context.Context, o *organization) error {
	before, known := r.Report, len(r.problems)
	err := r.orgs.Store.Write(ctx, store.Operator, store.Named("import"), func(tx *store.Tx) error {
		if err := r.change(ctx, tx, o); err != nil {
			return err
		}
		if !r.commit || len(r.problems) > known {
			return errUndo
		}
		return nil
	})
	if err != nil && r.commit {
		r.Report = before
	}
	switch refusal := fault.As(err); {
	case errors.Is(err, errUndo):
	case refusal == nil:
		return err
	case refusal.Code == fault.CodeSeatLimit:
		r.problems.add(o.line, "%s would have more people than the %v seats of its plan. Give it a larger plan, or leave some out.", o, refusal.Extensions["limit"])
	default:
		r.problems.add(o.line, "%v", refusal)
	}
	return nil
}

func (r *run) change(ctx context.Context, tx *store.Tx, o *organization) error {
	existing, err := findOrganization(ctx, tx.DB, o)
	if err != nil {
		return err
	}
	if existing != nil && existing.ArchivedAt != nil {
		r.Notes.add(o.line, "%s is archived, so its rows were left out.", o)
		return nil
	}
	t := &tenant{run: r, organization: o}
	if err := t.ensurePeople(ctx, tx); err != nil {
		return err
	}
	if existing == nil {
		return t.establish(ctx, tx)
	}
	r.Organizations.Existing++
	if o.plan.value != "" && (existing.Plan == nil || *existing.Plan != t.planName()) {
		r.Notes.add(o.plan.line, "%s keeps the plan that it has. setPlan changes it.", o)
	}
	return r.orgs.Within(ctx, tx, existing.ID, "organization", func(c *org.Change) error { return t.fill(ctx, c) })
}

// findOrganization never goes by an organization's own name, which anyone could have chosen.
func findOrganization(ctx context.Context, db *ent.Client, o *organization) (*ent.Organization, error) {
	which := entorg.ExternalID(o.key())
	if id, err := uuid.Parse(o.id); err == nil {
		which = entorg.Or(which, entorg.ID(id))
	}
	found, err := db.Organization.Query().Where(which).All(ctx)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return found[max(0, slices.IndexFunc(found, func(x *ent.Organization) bool { return x.ID.String() == o.id }))], nil
}
