package directory

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/page"
)

const maxActions = 100

// ActivityFilter narrows a log. What is left out matches everything.
type ActivityFilter struct {
	Actions           []string
	ActorID, TargetID *uuid.UUID
	Since, Until      *time.Time
}

func (f *ActivityFilter) conditions() (all []predicate.AuditEvent, err error) {
	if f == nil {
		return nil, nil
	}
	if len(f.Actions) > maxActions {
		return nil, fault.BadInput("actions", "A filter names at most %d actions.", maxActions)
	}
	for _, action := range f.Actions {
		if _, err := input.Text("actions", action); err != nil {
			return nil, err
		}
	}
	if len(f.Actions) > 0 {
		all = append(all, auditevent.ActionIn(f.Actions...))
	}
	if f.ActorID != nil {
		all = append(all, auditevent.ActorID(*f.ActorID))
	}
	if f.TargetID != nil {
		all = append(all, auditevent.TargetID(*f.TargetID))
	}
	if f.Since != nil {
		all = append(all, auditevent.CreatedAtGTE(*f.Since))
	}
	if f.Until != nil {
		all = append(all, auditevent.CreatedAtLT(*f.Until))
	}
	return all, nil
}

// Activity lists, newest first, the events of each team and of the teams below it, archived or not,
// on which the caller has audit:view.
func (d *Directory) Activity(ctx context.Context, caller uuid.UUID, teams []*ent.Team, filter *ActivityFilter, r page.Request) ([]*page.Connection[ent.AuditEvent], error) {
	conditions, err := filter.conditions()
	if err != nil {
		return nil, err
	}
	views, err := d.teamViews(ctx, caller, teams)
	if err != nil {
		return nil, err
	}
	q := d.events(ctx)
	q.In = func(e *ent.AuditEvent, i int) bool { return InActivity(views[i], teams[i].ID, e) }
	for i, t := range teams {
		q.Scopes = append(q.Scopes, auditevent.And(append(readableEvents(views[i], t), conditions...)...))
	}
	return q.Run(d.store, r)
}

// InActivity reports whether an event belongs in a team's log as the view's user may read it.
func InActivity(v access.View, teamID uuid.UUID, e *ent.AuditEvent) bool {
	return v.Shape != nil && e.Chain == v.Shape.ID && e.TeamID != nil && readable(v, v.Shape.Team(teamID), v.Shape.Team(*e.TeamID))
}

func readable(v access.View, top, t *access.Team) bool {
	return t.Within(top) && v.HoldsIfLive(t, "audit:view")
}

func readableEvents(v access.View, top *ent.Team) []predicate.AuditEvent {
	chain := auditevent.Chain(top.OrganizationID)
	if v.Shape == nil {
		return []predicate.AuditEvent{auditevent.TeamIDIn()}
	}
	ids := matching(v.Shape.Teams, func(t *access.Team) bool { return readable(v, v.Shape.Team(top.ID), t) }).Sorted
	if len(ids) == len(v.Shape.Teams) {
		return []predicate.AuditEvent{chain}
	}
	return []predicate.AuditEvent{chain, auditevent.TeamIDIn(ids...)}
}

// ServerActivity lists the server's own log, newest first.
func (d *Directory) ServerActivity(ctx context.Context, filter *ActivityFilter, r page.Request) (*page.Connection[ent.AuditEvent], error) {
	conditions, err := filter.conditions()
	if err != nil {
		return nil, err
	}
	q := d.events(ctx)
	q.Scopes = []page.Where{auditevent.And(append(conditions, auditevent.Chain(audit.ServerChain))...)}
	return q.One(d.store, r)
}

func (d *Directory) events(ctx context.Context) page.Query[ent.AuditEvent] {
	return page.Query[ent.AuditEvent]{
		Table: auditevent.Table,
		Order: page.ByNumber(auditevent.FieldSeq, func(e *ent.AuditEvent) int64 { return e.Seq }).Reversed(),
		Load: func(where page.Where) ([]*ent.AuditEvent, error) {
			return d.store.DB.AuditEvent.Query().Where(where).All(ctx)
		},
	}
}

// Details returns an event's details. The personal ones take personal_info:view on the event's team.
// Those of a row are its values, so they take data:view as well.
func (d *Directory) Details(ctx context.Context, caller uuid.UUID, e *ent.AuditEvent) (json.RawMessage, error) {
	subject, err := d.checker.Subject(ctx, caller)
	if err != nil {
		return nil, err
	}
	if subject.Superuser || e.Chain == audit.ServerChain || e.TeamID == nil {
		return audit.Details(e, subject.Superuser)
	}
	v, err := d.checker.View(ctx, authz.Scope{UserID: caller, OrganizationID: e.Chain})
	if err != nil {
		return nil, err
	}
	t, ofRow := v.Shape.Team(*e.TeamID), strings.HasPrefix(e.Action, "row_")
	return audit.Details(e, v.HoldsIfLive(t, personalInfo) && (!ofRow || v.HoldsIfLive(t, "data:view")))
}

// ReadableEvents loads, by id, those events of organizations on whose team the caller has audit:view.
func (d *Directory) ReadableEvents(ctx context.Context, caller uuid.UUID, ids []uuid.UUID) (map[uuid.UUID]*ent.AuditEvent, error) {
	found, err := ByID(ids, func(e *ent.AuditEvent) uuid.UUID { return e.ID }, func(ids []uuid.UUID) ([]*ent.AuditEvent, error) {
		return d.store.DB.AuditEvent.Query().Where(auditevent.IDIn(ids...)).All(ctx)
	})
	if err != nil {
		return nil, err
	}
	events := slices.Collect(maps.Values(found))
	views, err := d.views(ctx, caller, Map(events, func(e *ent.AuditEvent) uuid.UUID { return e.Chain }))
	if err != nil {
		return nil, err
	}
	for i, e := range events {
		if v := views[i]; v.Shape == nil || !InActivity(v, v.Shape.Root.ID, e) {
			delete(found, e.ID)
		}
	}
	return found, nil
}
