package contracts

import (
	"context"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/contract"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/files"
	"github.com/rolecall-server/rolecall/internal/org"
)

// withFile calls commit with the staged upload, or with nil if there is none.
func (s *Service) withFile(ctx context.Context, upload *files.Upload, commit func(*files.Staged) error) error {
	if upload == nil {
		return commit(nil)
	}
	return s.Files.Put(ctx, *upload, commit)
}

// attach makes staged content, if there is any, the file of k, which the caller then saves.
func attach(ctx context.Context, c *org.Change, k *ent.Contract, staged *files.Staged) error {
	if staged == nil {
		return nil
	}
	if k.FileID != nil {
		if err := files.Remove(ctx, c, *k.FileID); err != nil {
			return err
		}
	}
	k.FileID = &staged.ID
	_, err := staged.Attach(ctx, c, files.Owner{TeamID: k.TeamID, Kind: KindContract, ID: k.ID})
	return err
}

// GuardFile is the files.Guard of KindContract. It takes contract:view and a live contract.
func (s *Service) GuardFile(ctx context.Context, v access.View, f *ent.File) error {
	if _, err := v.Require(f.TeamID, viewContract, "file"); err != nil {
		return err
	}
	_, err := s.Store.DB.Contract.Query().Where(contract.ID(f.OwnerID), contract.FileID(f.ID), contract.ArchivedAtIsNil()).OnlyID(ctx)
	return org.Found(err, "file")
}
