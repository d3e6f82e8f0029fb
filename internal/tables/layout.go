package tables

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/datafield"
	"github.com/rolecall-server/rolecall/ent/datatable"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/cell"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
)

// layout is a live table as one user sees it. Whatever reads or writes values for that user goes
// through fields, which is how a personal field comes not to exist for them.
type layout struct {
	table *ent.DataTable
	view  access.View
	// fields are the live fields that the user may see, in order.
	fields []*ent.DataField
	// all has the archived and the hidden ones too. It is for storage, and never for an answer.
	all []*ent.DataField
}

// loadLayout reports a missing or archived table as a missing thing of the kind.
func loadLayout(ctx context.Context, db *ent.Client, v access.View, tableID uuid.UUID, kind Kind) (*layout, error) {
	t, err := db.DataTable.Query().Where(datatable.ID(tableID), datatable.ArchivedAtIsNil()).Only(ctx)
	if err != nil {
		return nil, org.Found(err, string(kind))
	}
	l := &layout{table: t, view: v}
	if l.all, err = db.DataField.Query().Where(datafield.TableID(tableID)).Order(datafield.ByPosition()).All(ctx); err != nil {
		return nil, fmt.Errorf("load fields: %w", err)
	}
	for _, f := range l.all {
		if f.ArchivedAt == nil && visible(v, f) {
			l.fields = append(l.fields, f)
		}
	}
	return l, nil
}

func visible(v access.View, f *ent.DataField) bool {
	return !f.Personal || v.Holds(v.Team(f.TeamID), viewPersonal)
}

func (l *layout) holds(code string) bool { return l.view.Holds(l.view.Team(l.table.TeamID), code) }

func (l *layout) require(code string) error {
	_, err := l.view.Require(l.table.TeamID, code, string(KindTable))
	return err
}

// field finds a field by its name, in any case. A hidden field reads the same as one that was never made.
func (l *layout) field(name string) (*ent.DataField, error) {
	key := input.Key(strings.TrimSpace(name))
	if i := slices.IndexFunc(l.fields, func(f *ent.DataField) bool { return f.NameKey == key }); i >= 0 {
		return l.fields[i], nil
	}
	return nil, fault.BadInput(fmt.Sprintf("%.200s", name), "The table has no field named %.200q. %s", name, listFields(l.fields))
}

func listFields(fields []*ent.DataField) string {
	if len(fields) == 0 {
		return "Add a field first."
	}
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return fmt.Sprintf("Use one of: %.500s.", strings.Join(names, ", "))
}

// event starts an audit event about the table, or about something in it.
func (l *layout) event(action string, target uuid.UUID) audit.Event {
	return audit.Event{Action: action, TeamID: l.table.TeamID, TargetID: target, Details: audit.Fields{"tableId": l.table.ID}}
}

func column(f *ent.DataField) cell.Column { return cell.Column{Type: f.Type, Options: f.Options} }

// badValue names the field whose value package cell refused.
func badValue(f *ent.DataField, cause error) error {
	return fault.BadInput(f.Name, "Field %q: %v.", f.Name, cause)
}
