// Package audit keeps the audit log: one keyed hash chain per organization, and one for the server.
package audit

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/auditevent"
)

// ServerChain is the chain of sign-in events and of what superusers do.
var ServerChain = uuid.Nil

// Fields is a JSON object in an event. It never holds a secret.
type Fields = map[string]any

// Event is a change to be recorded.
type Event struct {
	// Chain is the organization's id, or ServerChain.
	Chain  uuid.UUID
	Action string
	// TeamID and TargetID may be the nil UUID.
	TeamID, TargetID uuid.UUID
	// Details holds "before" and "after" where there are such.
	Details Fields
	// Personal is merged into Details for readers with personal_info:view.
	Personal Fields
}

// Origin is what a transaction's events have in common.
type Origin struct {
	// ActorID is the nil UUID for the command line and for anonymous callers.
	ActorID   uuid.UUID
	RequestID string
	Time      time.Time
}

// Key signs the chains.
type Key []byte

// Append adds events to one chain, and returns them as stored. The caller holds that chain's lock.
func (k Key) Append(ctx context.Context, db *ent.Client, chain uuid.UUID, origin Origin, events []Event) (rows []*ent.AuditEvent, err error) {
	last, err := db.AuditEvent.Query().Where(auditevent.Chain(chain)).Order(auditevent.BySeq(sql.OrderDesc())).
		Select(auditevent.FieldSeq, auditevent.FieldHash).First(ctx)
	if ent.IsNotFound(err) {
		last = &ent.AuditEvent{}
	} else if err != nil {
		return nil, fmt.Errorf("read audit head: %w", err)
	}
	for batch := range slices.Chunk(events, 500) {
		creates := make([]*ent.AuditEventCreate, len(batch))
		for i, e := range batch {
			if last, err = k.link(last, chain, origin, e); err != nil {
				return nil, err
			}
			rows = append(rows, last)
			creates[i] = db.AuditEvent.Create().SetID(last.ID).SetCreatedAt(last.CreatedAt).SetChain(chain).SetSeq(last.Seq).
				SetAction(last.Action).SetNillableActorID(last.ActorID).SetNillableTeamID(last.TeamID).SetNillableTargetID(last.TargetID).
				SetDetails(last.Details).SetPersonal(last.Personal).SetRequestID(last.RequestID).SetHash(last.Hash)
		}
		if err := db.AuditEvent.CreateBulk(creates...).Exec(ctx); err != nil {
			return nil, fmt.Errorf("write audit events: %w", err)
		}
	}
	return rows, nil
}

func (k Key) link(previous *ent.AuditEvent, chain uuid.UUID, origin Origin, e Event) (*ent.AuditEvent, error) {
	details, err := encode(e.Details)
	if err != nil {
		return nil, err
	}
	personal, err := encode(e.Personal)
	if err != nil {
		return nil, err
	}
	row := &ent.AuditEvent{
		ID: uuid.Must(uuid.NewV7()), CreatedAt: origin.Time, Chain: chain, Seq: previous.Seq + 1, Action: e.Action,
		ActorID: optional(origin.ActorID), TeamID: optional(e.TeamID), TargetID: optional(e.TargetID),
		Details: details, Personal: personal, RequestID: origin.RequestID,
	}
	row.Hash = k.hash(previous.Hash, row)
	return row, nil
}

// hash covers the previous hash and every column, each behind its length. Stored logs depend on it.
func (k Key) hash(previous []byte, e *ent.AuditEvent) []byte {
	mac := hmac.New(sha256.New, k)
	for _, part := range []string{
		string(previous), e.ID.String(), e.Chain.String(), strconv.FormatInt(e.Seq, 10),
		e.CreatedAt.UTC().Format(time.RFC3339Nano), e.Action, text(e.ActorID), text(e.TeamID), text(e.TargetID),
		e.Details, e.Personal, e.RequestID,
	} {
		mac.Write(binary.BigEndian.AppendUint64(nil, uint64(len(part))))
		mac.Write([]byte(part))
	}
	return mac.Sum(nil)
}

// Details returns an event's details as JSON, with or without the personal ones.
func Details(e *ent.AuditEvent, personal bool) (json.RawMessage, error) {
	if !personal || e.Personal == "{}" {
		return json.RawMessage(e.Details), nil
	}
	var details, more map[string]json.RawMessage
	if err := json.Unmarshal([]byte(e.Details), &details); err != nil {
		return nil, fmt.Errorf("read audit event %s: %w", e.ID, err)
	}
	if err := json.Unmarshal([]byte(e.Personal), &more); err != nil {
		return nil, fmt.Errorf("read audit event %s: %w", e.ID, err)
	}
	maps.Copy(details, more)
	return json.Marshal(details)
}

func encode(f Fields) (string, error) {
	if len(f) == 0 {
		return "{}", nil
	}
	b, err := json.Marshal(f)
	if err != nil {
		return "", fmt.Errorf("encode audit details: %w", err)
	}
	return string(b), nil
}

func optional(id uuid.UUID) *uuid.UUID {
	if id == uuid.Nil {
		return nil
	}
	return &id
}

func text(id *uuid.UUID) string {
	if id == nil {
		return ""
	}
	return id.String()
}
