package contracts

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/checklist"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Limits on checklists.
const (
	MaxChecklists = 100
	MaxItems      = 100
)

// Items returns a checklist's rules and questions.
func Items(list *ent.Checklist) ([]*Item, error) { return decode[[]*Item](list.Items) }

// FindChecklist reports an archived checklist, or another team's, as missing.
func FindChecklist(ctx context.Context, db *ent.Client, teamID, id uuid.UUID) (*ent.Checklist, error) {
	list, err := db.Checklist.Query().Where(checklist.ID(id), checklist.TeamID(teamID), checklist.ArchivedAtIsNil()).Only(ctx)
	return list, org.Found(err, KindChecklist)
}

// CreateChecklist takes checklist:create.
func (s *Service) CreateChecklist(ctx context.Context, actor store.Actor, teamID uuid.UUID, name string, items []*Item) (list *ent.Checklist, err error) {
	stored, err := storeItems(items, nil)
	if err != nil {
		return nil, err
	}
	err = s.Orgs.OnTeam(ctx, actor, teamID, createChecklist, func(c *org.Change, _ *access.Team) error {
		if name, err = checklistName(ctx, c, teamID, uuid.Nil, name); err != nil {
			return err
		}
		list, err = c.DB.Checklist.Create().SetCreatedAt(c.Now).SetOrganizationID(c.View.Shape.ID).SetTeamID(teamID).
			SetName(name).SetNameKey(input.Key(name)).SetItems(stored).Save(ctx)
		if err != nil {
			return fmt.Errorf("create checklist: %w", err)
		}
		recordChecklist(c, "checklist_created", nil, list)
		return nil
	})
	return list, err
}

// UpdateChecklist leaves the items as they are if items is nil. It takes checklist:edit.
func (s *Service) UpdateChecklist(ctx context.Context, actor store.Actor, id uuid.UUID, rename input.Change[string], items []*Item) (list *ent.Checklist, err error) {
	err = s.changeChecklist(ctx, actor, id, []string{editChecklist, viewChecklist}, func(c *org.Change, old *ent.Checklist) error {
		name, err := checklistName(ctx, c, old.TeamID, id, rename.Or(old.Name))
		if err != nil {
			return err
		}
		stored, err := replaceItems(old, items)
		if list = old; err != nil || name == old.Name && stored == old.Items {
			return err
		}
		if list, err = c.DB.Checklist.UpdateOneID(id).SetName(name).SetNameKey(input.Key(name)).SetItems(stored).Save(ctx); err != nil {
			return fmt.Errorf("update checklist: %w", err)
		}
		recordChecklist(c, "checklist_updated", old, list)
		return nil
	})
	return list, err
}

// ArchiveChecklist takes checklist:delete.
func (s *Service) ArchiveChecklist(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	return s.changeChecklist(ctx, actor, id, []string{deleteChecklist}, func(c *org.Change, list *ent.Checklist) error {
		recordChecklist(c, "checklist_archived", list, nil)
		return c.DB.Checklist.UpdateOneID(id).SetArchivedAt(c.Now).Exec(ctx)
	})
}

// RestoreChecklist brings an archived checklist back, under a new name if one is given. It takes checklist:delete.
func (s *Service) RestoreChecklist(ctx context.Context, actor store.Actor, id uuid.UUID, rename input.Change[string]) (list *ent.Checklist, err error) {
	err = s.change(ctx, actor, KindChecklist, id, []string{deleteChecklist, viewChecklist}, func(c *org.Change) error {
		if list, err = c.DB.Checklist.Get(ctx, id); err != nil || list.ArchivedAt == nil {
			return err
		}
		name, err := checklistName(ctx, c, list.TeamID, id, rename.Or(list.Name))
		if err != nil {
			return err
		}
		if list, err = c.DB.Checklist.UpdateOneID(id).ClearArchivedAt().SetName(name).SetNameKey(input.Key(name)).Save(ctx); err != nil {
			return fmt.Errorf("restore checklist: %w", err)
		}
		recordChecklist(c, "checklist_restored", nil, list)
		return nil
	})
	return list, err
}

// changeChecklist is change for a live checklist.
func (s *Service) changeChecklist(ctx context.Context, actor store.Actor, id uuid.UUID, codes []string, fn func(*org.Change, *ent.Checklist) error) error {
	return s.change(ctx, actor, KindChecklist, id, codes, func(c *org.Change) error {
		list, err := c.DB.Checklist.Query().Where(checklist.ID(id), checklist.ArchivedAtIsNil()).Only(ctx)
		if err != nil {
			return org.Found(err, KindChecklist)
		}
		return fn(c, list)
	})
}

// checklistName checks that the team has room for a live checklist of this name.
func checklistName(ctx context.Context, c *org.Change, teamID, self uuid.UUID, raw string) (string, error) {
	name, err := input.Name("name", raw)
	if err != nil {
		return "", err
	}
	others, err := c.DB.Checklist.Query().Where(checklist.TeamID(teamID), checklist.ArchivedAtIsNil(), checklist.IDNEQ(self)).
		Select(checklist.FieldNameKey).Strings(ctx)
	switch {
	case err != nil:
		return "", fmt.Errorf("check the checklist's name: %w", err)
	case slices.Contains(others, input.Key(name)):
		return "", fault.Conflict("NAME_TAKEN", "There is already a checklist named %q. Choose another name.", name).With("field", "name")
	case len(others) >= MaxChecklists:
		return "", fault.BadInput("teamId", "A team has at most %d checklists. Archive one first.", MaxChecklists)
	}
	return name, nil
}

func replaceItems(list *ent.Checklist, items []*Item) (string, error) {
	before, err := Items(list)
	if err != nil || items == nil {
		return list.Items, err
	}
	return storeItems(items, before)
}

// storeItems checks and encodes items. One that is among those from before keeps its id.
func storeItems(items, before []*Item) (string, error) {
	if len(items) == 0 || len(items) > MaxItems {
		return "", fault.BadInput("items", "A checklist has 1 to %d items, not %d.", MaxItems, len(items))
	}
	all := make([]Item, len(items))
	for n, raw := range items {
		item, err := raw.checked()
		if err != nil {
			return "", fault.BadInput("items", "Item %d: %v", n+1, err).With("index", n)
		}
		item.ID = uuid.Must(uuid.NewV7())
		if i := slices.IndexFunc(before, item.sameAs); i >= 0 {
			item.ID = before[i].ID
			before = slices.Delete(before, i, i+1)
		}
		all[n] = item
	}
	return encode(all)
}

func (i Item) sameAs(other *Item) bool {
	i.ID = other.ID
	return reflect.DeepEqual(i, *other)
}

func recordChecklist(c *org.Change, action string, before, after *ent.Checklist) {
	e := audit.Event{Action: action, Details: audit.Fields{}}
	for key, list := range map[string]*ent.Checklist{"before": before, "after": after} {
		if list != nil {
			e.TeamID, e.TargetID, e.Details[key] = list.TeamID, list.ID, audit.Fields{"name": list.Name}
		}
	}
	if before != nil && after != nil {
		e.Details["itemsChanged"] = before.Items != after.Items
	}
	c.Record(e)
}
