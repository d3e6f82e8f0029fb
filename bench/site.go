package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"os"
	"slices"

	"github.com/rolecall-server/rolecall/internal/pgtest"
	"github.com/rolecall-server/rolecall/internal/store"
)

// site is a world, seeded into a database of its own, and the binary that serves it.
type site struct {
	*world
	// signedIn lists the people who have a token.
	signedIn []*person
	// checkKey may ask about anyone, and adminKey is a superuser.
	checkKey, adminKey string
	db                 *sql.DB
	server             *process

	databaseURL, secret string
}

// base returns the site of the base size, which sections share. They leave its ground truth true.
func (r *run) base(ctx context.Context) (_ *site, err error) {
	if r.baseSite == nil {
		r.baseSite, err = r.newSite(ctx, baseSize)
	}
	return r.baseSite, err
}

// newSite returns a site that serves, with cold caches, until the run ends.
func (r *run) newSite(ctx context.Context, size size) (*site, error) {
	progress("seeding %d × %d teams × %d members", size.organizations, teamsPerOrganization, size.membersPerTeam)
	url, drop, err := pgtest.Create(ctx, r.postgres, "")
	if err != nil {
		return nil, err
	}
	r.atEnd(drop)
	s := &site{world: newWorld(size), databaseURL: url, secret: rand.Text() + rand.Text()}
	if s.db, err = store.Connect(s.storeOptions()); err != nil {
		return nil, err
	}
	r.atEnd(s.db.Close)
	if err := s.seed(ctx); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "rolecall-bench-")
	if err != nil {
		return nil, err
	}
	s.server, err = newProcess(r.binary, nil, "DATABASE_URL="+url, "ROLECALL_SECRET="+s.secret, "ROLECALL_DATA_DIR="+dir,
		"ROLECALL_RATE_LIMIT=off", "ROLECALL_LOG_LEVEL=warn", "ROLECALL_PLANS="+roomyPlan+"=1000000")
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	r.atEnd(func() error { s.server.stop(); return os.RemoveAll(dir) })
	return s, s.server.restart(ctx)
}

// roomyPlan has a limit on seats, which no site reaches.
const roomyPlan = "roomy"

func (s *site) storeOptions() store.Options {
	return store.Options{URL: s.databaseURL, Secret: s.secret}
}

func (s *site) url() string { return s.server.url + "/graphql" }

// warmUp asks about every person, and uses every token.
func (s *site) warmUp(ctx context.Context) error {
	progress("warming up %d people", len(s.people))
	return sendAll(ctx, s.url(), slices.Concat(s.batchChecks(s.questions(s.people, len(s.people))), ownChecks(s.questions(s.signedIn, len(s.signedIn)))))
}
