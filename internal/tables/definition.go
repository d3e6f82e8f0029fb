package tables

import (
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
)

// Limits on a table's fields. Archived ones count towards maxSlots only.
const (
	maxFields  = 100
	maxSlots   = 1000
	maxOptions = 500
)

// Definition is what a field is.
type Definition struct {
	Name     string   `json:"name"`
	Type     string   `json:"type"`
	Required bool     `json:"required"`
	Personal bool     `json:"personal"`
	Options  []string `json:"options"`
}

func definitionOf(f *ent.DataField) Definition {
	return Definition{Name: f.Name, Type: f.Type, Required: f.Required, Personal: f.Personal, Options: f.Options}
}

func (d Definition) setOn(m *ent.DataFieldMutation) {
	m.SetName(d.Name)
	m.SetNameKey(input.Key(d.Name))
	m.SetType(d.Type)
	m.SetRequired(d.Required)
	m.SetPersonal(d.Personal)
	m.SetOptions(d.Options)
}

// checkDefinition returns the definition, tidied, if the field with this id may have it.
func (l *layout) checkDefinition(self uuid.UUID, d Definition) (_ Definition, err error) {
	if d.Name, err = input.Name("name", d.Name); err != nil {
		return d, err
	}
	if d.Options, err = checkOptions(d); err != nil {
		return d, err
	}
	key := input.Key(d.Name)
	others := slices.DeleteFunc(slices.Clone(l.all), func(f *ent.DataField) bool { return f.ID == self || f.ArchivedAt != nil })
	switch {
	case !slices.Contains(cell.Types, d.Type):
		return d, fault.BadInput("type", "%.60q is not a type of field.", d.Type)
	case d.Type == cell.File && d.Required:
		return d, fault.BadInput("required", "A file field can't be required, because a file is uploaded to a row that exists.")
	case key == cycleHeading:
		return d, fault.BadInput("name", "The name %s is kept for a row's cycle in CSV files. Choose another.", cycleHeading)
	case len(others) >= maxFields:
		return d, fault.BadInput("fields", "A table has at most %d fields. Archive one first.", maxFields)
	}
	if d.Personal {
		if err := l.require(viewPersonal); err != nil {
			return d, err
		}
	}
	return d, nameTaken(slices.ContainsFunc(others, func(f *ent.DataField) bool { return f.NameKey == key }), nil, KindField, d.Name)
}

func checkOptions(d Definition) ([]string, error) {
	switch n := len(d.Options); {
	case d.Type != cell.Select && n > 0:
		return nil, fault.BadInput("options", "Only a SELECT field has options. Remove them from %q, or change its type.", d.Name)
	case d.Type == cell.Select && (n == 0 || n > maxOptions):
		return nil, fault.BadInput("options", "The SELECT field %q needs between 1 and %d options.", d.Name, maxOptions)
	}
	options, seen := make([]string, len(d.Options)), map[string]bool{}
	for i, raw := range d.Options {
		option, err := input.Name("option", raw)
		if err != nil {
			return nil, fault.As(err).With("field", "options")
		}
		if seen[input.Key(option)] {
			return nil, fault.BadInput("options", "%q is among the options twice. Remove one.", option)
		}
		options[i], seen[input.Key(option)] = option, true
	}
	return options, nil
}

// recordField logs a change to a field. Its target is the table, so that one table's log is easy to
// find. If the field is personal on either side, so is all but its id.
func (l *layout) recordField(c *org.Change, action string, before, after *ent.DataField) {
	e := l.event(action, l.table.ID)
	into := e.Details
	if before != nil && before.Personal || after != nil && after.Personal {
		into = audit.Fields{}
		e.Personal = into
	}
	for side, f := range map[string]*ent.DataField{"before": before, "after": after} {
		if f != nil {
			e.Details["fieldId"], into[side] = f.ID, definitionOf(f)
		}
	}
	c.Record(e)
}
