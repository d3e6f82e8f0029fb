package live

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
	"github.com/rolecall-server/rolecall/ent/predicate"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	eventsPerRead = 100
	chainsPerPoll = 200
)

// Activity follows a team's log as one user may read it. It keeps only its place in the chain, whose
// numbers have no gaps, so however far it falls behind it yields each event once and in order.
// It is for one goroutine.
type Activity struct {
	watch *watch
	scope authz.Scope
	// read is the number of the last event in unsent or before it.
	read   int64
	unsent []*ent.AuditEvent
}

// Activity begins to follow a team's log, from now or after one of its events, until ctx ends.
func (h *Hub) Activity(ctx context.Context, userID, teamID uuid.UUID, after *uuid.UUID) (*Activity, error) {
	a := &Activity{scope: authz.Scope{UserID: userID, TeamID: teamID}}
	v, err := a.view(ctx, h)
	if err != nil {
		return nil, err
	}
	chain := v.Shape.ID
	a.scope.OrganizationID = chain
	head, err := h.store.DB.AuditEvent.Query().Where(auditevent.Chain(chain)).Order(auditevent.BySeq(sql.OrderDesc())).
		Select(auditevent.FieldSeq).First(ctx)
	if err != nil {
		return nil, fmt.Errorf("find the end of the log: %w", err)
	}
	if a.read = head.Seq; after != nil {
		if a.read, err = h.place(ctx, v, teamID, *after); err != nil {
			return nil, err
		}
	}
	a.watch = h.watch(ctx, topic{Kind: kindChain, ID: chain}, topic{Kind: store.KindOrganization, ID: chain}, topic{Kind: store.KindUser, ID: userID})
	h.mu.Lock()
	defer h.mu.Unlock()
	if _, polled := h.heads[chain]; !polled {
		h.heads[chain] = head.Seq
	}
	return a, nil
}

func (h *Hub) place(ctx context.Context, v access.View, teamID, eventID uuid.UUID) (int64, error) {
	e, err := h.store.DB.AuditEvent.Get(ctx, eventID)
	if ent.MaskNotFound(err) != nil {
		return 0, fmt.Errorf("find the event to go on from: %w", err)
	}
	if e == nil || !directory.InActivity(v, teamID, e) {
		return 0, fault.BadInput("after", "That is not an event of this team's log. Pass the id of the last event received.")
	}
	return e.Seq, nil
}

func (a *Activity) view(ctx context.Context, h *Hub) (access.View, error) {
	v, err := h.checker.View(ctx, a.scope)
	if err == nil {
		_, err = v.Require(a.scope.TeamID, "audit:view", "team")
	}
	return v, err
}

// Next waits for the next event. It fails as soon as the user has lost audit:view on the team.
func (a *Activity) Next(ctx context.Context) (*ent.AuditEvent, error) {
	h := a.watch.hub
	for {
		head := h.head(a.scope.OrganizationID)
		v, err := a.view(ctx, h)
		switch {
		case err != nil:
		case len(a.unsent) > 0:
			e := a.unsent[0]
			if a.unsent = a.unsent[1:]; directory.InActivity(v, a.scope.TeamID, e) {
				return e, nil
			}
		case a.read < head:
			err = a.load(ctx, min(head, a.read+eventsPerRead))
		default:
			a.unsent = nil
			err = a.watch.wait(ctx, nextEnd(v))
		}
		if err != nil {
			return nil, err
		}
	}
}

func (a *Activity) load(ctx context.Context, last int64) (err error) {
	a.unsent, err = a.watch.hub.store.DB.AuditEvent.Query().
		Where(auditevent.Chain(a.scope.OrganizationID), auditevent.SeqGT(a.read), auditevent.SeqLTE(last)).Order(auditevent.BySeq()).All(ctx)
	if err != nil {
		return fmt.Errorf("read new events: %w", err)
	}
	a.read = last
	return nil
}

func (h *Hub) head(chain uuid.UUID) int64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.heads[chain]
}

// chainEnd is the number of a chain's last event.
type chainEnd struct {
	Chain uuid.UUID `json:"chain"`
	Seq   int64     `json:"max"`
}

// pollChains moves the heads. It settles first, so that an event is judged by access no older than
// itself: someone who is removed is not sent even that.
func (h *Hub) pollChains(ctx context.Context) error {
	var moved []chainEnd
	for news := range slices.Chunk(h.pastHeads(), chainsPerPoll) {
		var ends []chainEnd
		err := h.store.DB.AuditEvent.Query().Where(auditevent.Or(news...)).
			GroupBy(auditevent.FieldChain).Aggregate(ent.As(ent.Max(auditevent.FieldSeq), "max")).Scan(ctx, &ends)
		if err != nil {
			return fmt.Errorf("look for new events: %w", err)
		}
		moved = append(moved, ends...)
	}
	if len(moved) == 0 {
		return nil
	}
	h.settle()
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, end := range moved {
		h.heads[end.Chain] = max(h.heads[end.Chain], end.Seq)
		for w := range h.byTopic[topic{Kind: kindChain, ID: end.Chain}] {
			w.wake()
		}
	}
	return nil
}

// pastHeads forgets the chains that nobody watches, and matches the new events of each of the others.
func (h *Hub) pastHeads() (news []predicate.AuditEvent) {
	h.mu.Lock()
	defer h.mu.Unlock()
	maps.DeleteFunc(h.heads, func(chain uuid.UUID, _ int64) bool { return h.byTopic[topic{Kind: kindChain, ID: chain}] == nil })
	for chain, seq := range h.heads {
		news = append(news, auditevent.And(auditevent.Chain(chain), auditevent.SeqGT(seq)))
	}
	return news
}
