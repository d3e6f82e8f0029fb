package contracts

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/contract"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

const noFindings = "[]"

// Create records a contract, with its document if upload is not nil. It takes contract:create.
func (s *Service) Create(ctx context.Context, actor store.Actor, teamID uuid.UUID, edit Edit, upload *files.Upload) (k *ent.Contract, err error) {
	err = s.withFile(ctx, upload, func(staged *files.Staged) error {
		return s.Orgs.OnTeam(ctx, actor, teamID, createContract, func(c *org.Change, _ *access.Team) (err error) {
			k, err = Add(ctx, c, New{TeamID: teamID, Edit: edit, File: staged})
			return err
		})
	})
	return k, err
}

// New is a contract to record.
type New struct {
	TeamID uuid.UUID
	Edit
	File *files.Staged
	// Source names where a program found the contract. No two contracts have the same one.
	Source *string
}

// Add records a contract as part of a change. It checks no permission.
func Add(ctx context.Context, c *org.Change, in New) (*ent.Contract, error) {
	in.Title.Set = true
	k, err := in.applyTo(ent.Contract{ID: uuid.Must(uuid.NewV7()), TeamID: in.TeamID, Terms: "{}"})
	if err != nil {
		return nil, err
	}
	if err := attach(ctx, c, k, in.File); err != nil {
		return nil, err
	}
	k, err = c.DB.Contract.Create().SetID(k.ID).SetCreatedAt(c.Now).SetOrganizationID(c.View.Shape.ID).SetTeamID(k.TeamID).
		SetTitle(k.Title).SetNillableCounterparty(k.Counterparty).SetNillableContactEmail(k.ContactEmail).SetNillableExpiresOn(k.ExpiresOn).
		SetTerms(k.Terms).SetSearchKey(searchKey(k)).SetNillableFileID(k.FileID).SetNillableSource(in.Source).
		SetVerdict(string(Unreviewed)).SetFindings(noFindings).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("create contract: %w", err)
	}
	record(c, "contract_created", k, audit.Fields{"byMail": in.Source != nil})
	return k, nil
}

// Update changes a contract, and makes it unreviewed if anything differs. It takes contract:edit.
func (s *Service) Update(ctx context.Context, actor store.Actor, id uuid.UUID, edit Edit, upload *files.Upload) (k *ent.Contract, err error) {
	err = s.withFile(ctx, upload, func(staged *files.Staged) error {
		return s.changeContract(ctx, actor, id, []string{editContract, viewContract}, func(c *org.Change, old *ent.Contract) (err error) {
			if k, err = edit.applyTo(*old); err != nil {
				return err
			}
			if err := attach(ctx, c, k, staged); err != nil {
				return err
			}
			changed := differences(old, k)
			if len(changed) == 0 {
				return nil
			}
			record(c, "contract_updated", k, audit.Fields{"changed": changed})
			k, err = saveUnreviewed(ctx, c, k)
			return err
		})
	})
	return k, err
}

func saveUnreviewed(ctx context.Context, c *org.Change, k *ent.Contract) (*ent.Contract, error) {
	u := c.DB.Contract.UpdateOneID(k.ID).SetTitle(k.Title).SetTerms(k.Terms).SetSearchKey(searchKey(k)).SetNillableFileID(k.FileID).
		SetNillableCounterparty(k.Counterparty).SetNillableContactEmail(k.ContactEmail).SetNillableExpiresOn(k.ExpiresOn).
		SetVerdict(string(Unreviewed)).SetFindings(noFindings).ClearChecklistID().ClearAnalyzedAt()
	if k.Counterparty == nil {
		u.ClearCounterparty()
	}
	if k.ContactEmail == nil {
		u.ClearContactEmail()
	}
	if k.ExpiresOn == nil {
		u.ClearExpiresOn()
	}
	k, err := u.Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("update contract: %w", err)
	}
	return k, nil
}

// Archive hides a contract and its file. It takes contract:delete.
func (s *Service) Archive(ctx context.Context, actor store.Actor, id uuid.UUID) error {
	return s.changeContract(ctx, actor, id, []string{deleteContract}, func(c *org.Change, k *ent.Contract) error {
		record(c, "contract_archived", k, nil)
		return c.DB.Contract.UpdateOneID(id).SetArchivedAt(c.Now).Exec(ctx)
	})
}

// Restore brings an archived contract back. It takes contract:delete.
func (s *Service) Restore(ctx context.Context, actor store.Actor, id uuid.UUID) (k *ent.Contract, err error) {
	err = s.change(ctx, actor, KindContract, id, []string{deleteContract, viewContract}, func(c *org.Change) (err error) {
		if k, err = c.DB.Contract.Get(ctx, id); err != nil || k.ArchivedAt == nil {
			return err
		}
		record(c, "contract_restored", k, nil)
		k, err = c.DB.Contract.UpdateOneID(id).ClearArchivedAt().Save(ctx)
		return err
	})
	return k, err
}

// changeContract is change for a live contract.
func (s *Service) changeContract(ctx context.Context, actor store.Actor, id uuid.UUID, codes []string, fn func(*org.Change, *ent.Contract) error) error {
	return s.change(ctx, actor, KindContract, id, codes, func(c *org.Change) error {
		k, err := findContract(ctx, c.DB, id)
		if err != nil {
			return err
		}
		return fn(c, k)
	})
}

func findContract(ctx context.Context, db *ent.Client, id uuid.UUID) (*ent.Contract, error) {
	k, err := db.Contract.Query().Where(contract.ID(id), contract.ArchivedAtIsNil()).Only(ctx)
	return k, org.Found(err, KindContract)
}

func searchKey(k *ent.Contract) string {
	return input.Key(k.Title + "\n" + text(k.Counterparty) + "\n" + text(k.ContactEmail))
}

func record(c *org.Change, action string, k *ent.Contract, details audit.Fields) {
	c.Record(audit.Event{Action: action, TeamID: k.TeamID, TargetID: k.ID, Details: details})
}
