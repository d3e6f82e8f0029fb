package contracts

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/compare"
	"github.com/rolecall-server/rolecall/internal/input"
)

// Item is a rule on a term or, without a Term, a question that a person answers.
type Item struct {
	ID    uuid.UUID       `json:"id"`
	Label string          `json:"label"`
	Term  *string         `json:"term,omitempty"`
	Op    *compare.Op     `json:"op,omitempty"`
	Value json.RawMessage `json:"value,omitempty"`
}

// Question reports whether a person decides the item.
func (i Item) Question() bool { return i.Term == nil }

const (
	expiresOnKey = "expireson"
	fileKey      = "file"
)

// ownFields are what a rule may name besides terms, by termKey.
var ownFields = map[string]func(*ent.Contract) string{
	"title":        func(k *ent.Contract) string { return k.Title },
	"counterparty": func(k *ent.Contract) string { return text(k.Counterparty) },
	"contactemail": func(k *ent.Contract) string { return text(k.ContactEmail) },
	expiresOnKey:   func(k *ent.Contract) string { return text(k.ExpiresOn) },
	fileKey: func(k *ent.Contract) string {
		if k.FileID == nil {
			return ""
		}
		return "attached"
	},
}

// relations say what each comparison asks for, and which orders of a term and its operand satisfy it.
var relations = map[compare.Op]struct {
	ofAmounts, ofDays  string
	less, same, larger bool
}{
	compare.EQ:  {"", "", false, true, false},
	compare.NE:  {"anything but ", "any day but ", true, false, true},
	compare.LT:  {"less than ", "a day before ", true, false, false},
	compare.LTE: {"at most ", "a day no later than ", true, true, false},
	compare.GT:  {"more than ", "a day after ", false, false, true},
	compare.GTE: {"at least ", "a day no earlier than ", false, true, true},
}

// checked returns the item as it is stored. Its errors are sentences.
func (i Item) checked() (_ Item, err error) {
	if i.Label, err = input.Name("label", i.Label); err != nil {
		return i, err
	}
	if i.Term, err = optional("term", input.To(text(i.Term)), nil, input.Name); err != nil {
		return i, err
	}
	if valueOf(i.Value).text == "" {
		i.Value = nil
	}
	if problem := i.problem(); problem != "" {
		return i, errors.New(problem)
	}
	i.Value, err = normal(i.Value)
	return i, err
}

// normal spells JSON as it reads back from storage.
func normal(raw json.RawMessage) (json.RawMessage, error) {
	if raw == nil {
		return nil, nil
	}
	return json.Marshal(raw)
}

func (i Item) problem() string {
	switch {
	case i.Question() && (i.Op != nil || i.Value != nil):
		return "It has an op or a value, but no term. Name the term or, for a question, give only the label."
	case i.Question():
		return ""
	case i.Op == nil:
		return "A rule needs an op, such as GTE or IS_SET."
	case *i.Op != compare.IsSet && *i.Op != compare.IsEmpty:
		return i.operandProblem()
	case i.Value != nil:
		return fmt.Sprintf("%s compares with nothing. Leave the value out.", *i.Op)
	}
	return ""
}

func (i Item) operandProblem() string {
	want, key := valueOf(i.Value), termKey(*i.Term)
	_, isAmount := want.amount()
	relation := relations[*i.Op]
	switch {
	case key == fileKey:
		return "The file is not read, so it can only be checked with IS_SET or IS_EMPTY."
	case i.Value == nil || !isScalar(i.Value):
		return fmt.Sprintf("%s needs a value: text, a number, a day, true or false.", *i.Op)
	case len(want.text) > input.MaxName:
		return fmt.Sprintf("The value may take at most %d bytes.", input.MaxName)
	case key == expiresOnKey && !want.isDay():
		return fmt.Sprintf("%v is not a day. Write it as in 2030-01-31.", want)
	case relation.less != relation.larger && !isAmount && !want.isDay():
		return fmt.Sprintf("%s orders numbers and days, and %v is not clearly either. Write it as in 1000000 or 2030-01-31.", *i.Op, want)
	}
	return ""
}

// isDay reports whether an operand asks for days to be compared. 20300131 is a number.
func (v value) isDay() bool {
	_, isAmount := v.amount()
	return !isAmount && v.day() != ""
}

// judge applies a checked item to the value of its term, and gives the reason.
func (i Item) judge(got value) (Outcome, string) {
	if i.Question() {
		return Unknown, unanswered
	}
	want, found := valueOf(i.Value), fmt.Sprintf("%s is %v", *i.Term, got)
	if got.text == "" {
		found = *i.Term + " is not recorded"
	}
	switch op := *i.Op; {
	case op == compare.IsSet:
		return decide(got.text != "", found, "a value")
	case op == compare.IsEmpty:
		return decide(got.text == "", found, "no value")
	case got.text == "":
		return Unknown, found + ". Add it, and analyze again."
	case op == compare.Contains:
		return decide(strings.Contains(cell.Fold(got.text), cell.Fold(want.text)), found, fmt.Sprint("text with ", want, " in it"))
	}
	order, obstacle := got.compare(want)
	if obstacle != "" {
		return Unknown, fmt.Sprintf("%s, which %s, so it can't be compared with %v.", found, obstacle, want)
	}
	r := relations[*i.Op]
	asked := r.ofAmounts
	if want.isDay() {
		asked = r.ofDays
	}
	return decide(order < 0 && r.less || order == 0 && r.same || order > 0 && r.larger, found, asked+want.String())
}

func decide(met bool, found, asked string) (Outcome, string) {
	if met {
		return Passed, fmt.Sprintf("%s, and the rule asks for %s.", found, asked)
	}
	return Failed, fmt.Sprintf("%s, but the rule asks for %s.", found, asked)
}

// compare orders v against an operand, as the kind of thing that the operand is, or says what is in the way.
func (v value) compare(want value) (order int, obstacle string) {
	if b, ok := want.amount(); ok {
		a, ok := v.amount()
		switch {
		case !ok:
			return 0, "is not clearly a number"
		case a.unit != b.unit && a.unit != "" && b.unit != "":
			return 0, "is in another currency or unit"
		}
		return a.number.Cmp(b.number), ""
	}
	switch {
	case want.isDay() && v.day() == "":
		return 0, "is not clearly a day"
	case want.isDay():
		return strings.Compare(v.day(), want.day()), ""
	case want.isYesOrNo() && v.boolean() != "":
		return strings.Compare(v.boolean(), want.boolean()), ""
	case !want.typed:
		return 0, "is not yes or no"
	}
	return strings.Compare(cell.Fold(v.text), cell.Fold(want.text)), ""
}
