package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/apikey"
	"github.com/rolecall-server/rolecall/ent/organization"
	"github.com/rolecall-server/rolecall/ent/session"
	"github.com/rolecall-server/rolecall/ent/team"
	"github.com/rolecall-server/rolecall/ent/user"
)

// cachedTable says when a write to a table can make a cached entry wrong.
type cachedTable struct {
	kind Kind
	// onCreate is false where a new row can't have been cached yet.
	onCreate bool
	// uncached lists the columns that no cache holds.
	uncached []string
}

var cachedTables = map[string]cachedTable{
	ent.TypePermission:   {kind: KindAll, onCreate: true},
	ent.TypeRole:         {kind: KindOrganization, onCreate: true},
	ent.TypeMembership:   {kind: KindUser, onCreate: true},
	ent.TypeTeam:         {kind: KindOrganization, onCreate: true, uncached: []string{team.FieldDescription, team.FieldSettings}},
	ent.TypeOrganization: {kind: KindOrganization, uncached: []string{organization.FieldName, organization.FieldNameKey, organization.FieldEmail, organization.FieldPlan}},
	ent.TypeUser:         {kind: KindUser, uncached: []string{user.FieldName, user.FieldNameKey, user.FieldPasswordHash, user.FieldCurrentTeamID}},
	ent.TypeSession:      {kind: KindSession, uncached: []string{session.FieldRefreshedAt}},
	ent.TypeAPIKey:       {kind: KindAPIKey, uncached: []string{apikey.FieldName, apikey.FieldLastUsedAt}},
}

// watch is an ent hook that only takes notes, for finish to check.
func (tx *Tx) watch(next ent.Mutator) ent.Mutator {
	return ent.MutateFunc(func(ctx context.Context, m ent.Mutation) (ent.Value, error) {
		value, err := next.Mutate(ctx, m)
		if rows, counted := value.(int); err != nil || counted && rows == 0 {
			return value, err
		}
		tx.dirty = true
		if table, ok := cachedTables[m.Type()]; ok && table.staledBy(m) {
			tx.wrote[table.kind] = m.Type()
		}
		return value, nil
	})
}

func (t cachedTable) staledBy(m ent.Mutation) bool {
	if m.Op().Is(ent.OpCreate) {
		return t.onCreate
	}
	cached := func(column string) bool { return !slices.Contains(t.uncached, column) }
	return m.Op().Is(ent.OpDelete|ent.OpDeleteOne) || slices.ContainsFunc(append(m.Fields(), m.ClearedFields()...), cached)
}

func (tx *Tx) checkTouched() error {
	for kind, table := range tx.wrote {
		if !slices.ContainsFunc(tx.changes, func(c Change) bool { return c.Kind == kind || c.Kind == KindAll }) {
			return fmt.Errorf("store: the transaction changed a %s but did not Touch the feed", table)
		}
	}
	return nil
}
