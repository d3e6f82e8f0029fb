package audit

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/ent/user"
)

// Filter selects events. A zero field selects all.
type Filter struct {
	Actions []string
	// TeamID matches that team alone, not those below it.
	ActorID, TeamID, TargetID uuid.UUID
	// Since is included, and Until is not.
	Since, Until time.Time
}

// Predicates returns the filter as conditions of a query.
func (f Filter) Predicates() (where []predicate.AuditEvent) {
	add := func(set bool, p predicate.AuditEvent) {
		if set {
			where = append(where, p)
		}
	}
	add(len(f.Actions) > 0, auditevent.ActionIn(f.Actions...))
	add(f.ActorID != uuid.Nil, auditevent.ActorID(f.ActorID))
	add(f.TeamID != uuid.Nil, auditevent.TeamID(f.TeamID))
	add(f.TargetID != uuid.Nil, auditevent.TargetID(f.TargetID))
	add(!f.Since.IsZero(), auditevent.CreatedAtGTE(f.Since.UTC()))
	add(!f.Until.IsZero(), auditevent.CreatedAtLT(f.Until.UTC()))
	return where
}

// Export says which events to write, and how.
type Export struct {
	Chains []uuid.UUID
	Filter Filter
	Format Format
	// Personal adds the details that take personal_info:view.
	Personal bool
}

// Write streams the events chain by chain, oldest first, holding one page in memory. It checks
// neither the reader's rights nor the hashes.
func (x Export) Write(ctx context.Context, db *ent.Client, w io.Writer) (events int, err error) {
	out, err := x.Format.open(w)
	if err != nil {
		return 0, err
	}
	for _, chain := range x.Chains {
		for page, err := range pages(ctx, db, chain, x.Filter.Predicates()...) {
			if err == nil {
				err = x.writePage(ctx, db, out, page)
			}
			if err != nil {
				return events, err
			}
			events += len(page)
		}
	}
	return events, out.flush()
}

func (x Export) writePage(ctx context.Context, db *ent.Client, out encoder, page []*ent.AuditEvent) error {
	names, err := actorNames(ctx, db, page)
	if err != nil {
		return err
	}
	for _, e := range page {
		l := line{
			Chain: ChainName(e.Chain), Seq: e.Seq, ID: e.ID, Time: e.CreatedAt.UTC().Format(timeLayout), Action: e.Action,
			ActorID: e.ActorID, ActorName: names[text(e.ActorID)], TeamID: e.TeamID, TargetID: e.TargetID,
			RequestID: e.RequestID, Hash: hex.EncodeToString(e.Hash),
		}
		if l.Details, err = Details(e, x.Personal); err != nil {
			return err
		}
		if err := out.write(l); err != nil {
			return fmt.Errorf("export audit event %s: %w", e.ID, err)
		}
	}
	return nil
}

func actorNames(ctx context.Context, db *ent.Client, page []*ent.AuditEvent) (map[string]string, error) {
	var ids []uuid.UUID
	for _, e := range page {
		if e.ActorID != nil {
			ids = append(ids, *e.ActorID)
		}
	}
	actors, err := db.User.Query().Where(user.IDIn(ids...)).Select(user.FieldName).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the events' actors: %w", err)
	}
	names := make(map[string]string, len(actors))
	for _, u := range actors {
		names[u.ID.String()] = u.Name
	}
	return names, nil
}
