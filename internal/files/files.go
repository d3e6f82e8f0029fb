// Package files keeps uploads in a folder or in S3, and serves them through short-lived links.
//
// A feature names the kind of thing that holds its files, and says who may download them:
//
//	service.Guard("contract", func(ctx context.Context, v access.View, f *ent.File) error {
//		_, err := v.Require(f.TeamID, "contract:view", "file")
//		return err
//	})
//
// It stores one together with its own change:
//
//	err := service.Put(ctx, upload, func(staged *files.Staged) error {
//		return orgs.OnTeam(ctx, actor, teamID, "contract:edit", func(c *org.Change, t *access.Team) error {
//			f, err := staged.Attach(ctx, c, files.Owner{TeamID: t.ID, Kind: "contract", ID: contractID})
//			...
//		})
//	})
package files

import (
	"context"
	"log/slog"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/file"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Service stores and serves files.
type Service struct {
	store  *store.Store
	bucket *Bucket
	links  *Links
	log    *slog.Logger
	guards map[string]Guard
}

// Guard refuses, with a fault, a user who may not download the file now. It runs at each download.
type Guard func(ctx context.Context, v access.View, f *ent.File) error

// New returns the service of a bucket.
func New(st *store.Store, bucket *Bucket, links *Links, log *slog.Logger) *Service {
	return &Service{store: st, bucket: bucket, links: links, log: log, guards: map[string]Guard{}}
}

// Register adds the worker that deletes content which no file refers to.
func (s *Service) Register(r *jobs.Runner) {
	jobs.Add(r, river.WorkFunc(func(ctx context.Context, job *river.Job[discard]) error { return s.discard(ctx, job.Args.ID) }))
}

// Guard says who may download the files of one Owner.Kind. Without one, nobody may. Call it before serving.
func (s *Service) Guard(kind string, guard Guard) { s.guards[kind] = guard }

// ByID loads files by id. It checks no permission.
func (s *Service) ByID(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*ent.File, error) {
	return directory.ByID(ids, func(f *ent.File) uuid.UUID { return f.ID }, func(ids []uuid.UUID) ([]*ent.File, error) {
		return s.store.DB.File.Query().Where(file.IDIn(ids...)).All(ctx)
	})
}
