package contracts

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Status is a value of the schema's ContractStatus enum.
type Status string

// The statuses. Expired is never stored: it follows from the day.
const (
	Unreviewed   Status = "UNREVIEWED"
	NeedsReview  Status = "NEEDS_REVIEW"
	Compliant    Status = "COMPLIANT"
	NonCompliant Status = "NON_COMPLIANT"
	Expired      Status = "EXPIRED"
)

// Outcome is a value of the schema's FindingOutcome enum.
type Outcome string

// The outcomes.
const (
	Passed  Outcome = "PASSED"
	Failed  Outcome = "FAILED"
	Unknown Outcome = "UNKNOWN"
)

const unanswered = "A person has to answer this."

// Finding is what an item came to. Item is a copy with an id of its own.
type Finding struct {
	Item
	Outcome Outcome `json:"outcome"`
	Detail  string  `json:"detail"`
}

// StatusOf returns where a contract stands today.
func (s *Service) StatusOf(k *ent.Contract) Status { return statusOn(Day(s.Store.Now()), k) }

func statusOn(today string, k *ent.Contract) Status {
	if k.ExpiresOn != nil && *k.ExpiresOn < today {
		return Expired
	}
	return Status(k.Verdict)
}

// Findings returns what a contract's analysis found.
func Findings(k *ent.Contract) ([]*Finding, error) { return decode[[]*Finding](k.Findings) }

// Analyze applies one of the team's checklists to a contract. It takes contract:analyze.
func (s *Service) Analyze(ctx context.Context, actor store.Actor, id, checklistID uuid.UUID) (k *ent.Contract, err error) {
	err = s.changeContract(ctx, actor, id, []string{analyzeContract, viewContract}, func(c *org.Change, old *ent.Contract) error {
		list, err := FindChecklist(ctx, c.DB, old.TeamID, checklistID)
		if err != nil {
			return err
		}
		k, err = Apply(ctx, c, old, list)
		return err
	})
	return k, err
}

// Apply analyzes a contract as part of a change. It checks no permission.
func Apply(ctx context.Context, c *org.Change, k *ent.Contract, list *ent.Checklist) (*ent.Contract, error) {
	items, err := Items(list)
	if err != nil {
		return nil, err
	}
	values, err := valuesOf(k)
	if err != nil {
		return nil, err
	}
	findings := make([]*Finding, len(items))
	for i, item := range items {
		f := &Finding{Item: *item}
		f.ID = uuid.Must(uuid.NewV7())
		f.Outcome, f.Detail = item.judge(values[termKey(text(item.Term))])
		findings[i] = f
	}
	if k, err = saveFindings(ctx, c.DB.Contract.UpdateOneID(k.ID).SetChecklistID(list.ID).SetAnalyzedAt(c.Now), findings); err != nil {
		return nil, err
	}
	record(c, "contract_analyzed", k, audit.Fields{"checklistId": list.ID, "status": statusOn(Day(c.Now), k)})
	return k, nil
}

// valuesOf returns a contract's terms and own fields, by termKey.
func valuesOf(k *ent.Contract) (map[string]value, error) {
	terms, err := decode[map[string]json.RawMessage](k.Terms)
	values := map[string]value{}
	for name, raw := range terms {
		values[termKey(name)] = valueOf(raw)
	}
	for key, read := range ownFields {
		values[key] = value{text: read(k), typed: key != fileKey}
	}
	return values, err
}

// Answer decides a question among a contract's findings. It takes contract:analyze.
func (s *Service) Answer(ctx context.Context, actor store.Actor, id, findingID uuid.UUID, outcome Outcome, note string) (k *ent.Contract, err error) {
	if note, err = input.Text("note", note); err != nil {
		return nil, err
	}
	err = s.changeContract(ctx, actor, id, []string{analyzeContract, viewContract}, func(c *org.Change, old *ent.Contract) error {
		findings, err := Findings(old)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(findings, func(f *Finding) bool { return f.ID == findingID })
		if i < 0 {
			return fault.New(fault.CodeNotFound, "No such finding. The contract may have been edited or analyzed since: load it again.")
		}
		f := findings[i]
		if !f.Question() {
			return fault.BadInput("findingId", "%q is decided by a rule. Change the contract's terms, and analyze it again.", f.Label)
		}
		f.Outcome, f.Detail = outcome, cmp.Or(note, map[Outcome]string{Passed: "A person answered yes.", Failed: "A person answered no."}[outcome], unanswered)
		if k, err = saveFindings(ctx, c.DB.Contract.UpdateOneID(id), findings); err != nil {
			return err
		}
		record(c, "contract_question_answered", k, audit.Fields{"findingId": f.ID, "outcome": outcome, "status": statusOn(Day(c.Now), k)})
		return nil
	})
	return k, err
}

func saveFindings(ctx context.Context, update *ent.ContractUpdateOne, findings []*Finding) (*ent.Contract, error) {
	stored, err := encode(findings)
	if err != nil {
		return nil, err
	}
	k, err := update.SetFindings(stored).SetVerdict(string(verdict(findings))).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("save findings: %w", err)
	}
	return k, nil
}

func verdict(findings []*Finding) Status {
	status := Compliant
	for _, f := range findings {
		switch f.Outcome {
		case Failed:
			return NonCompliant
		case Unknown:
			status = NeedsReview
		}
	}
	return status
}
