package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/token"
)

// maxSignedIn is how many of a world's people get a session.
const maxSignedIn = 10_000

// seeder copies rows straight into the tables, since half a million mutations would take an hour.
// After the first error it does nothing.
type seeder struct {
	ctx context.Context
	tx  *sql.Tx
	err error
}

// seed writes the site's world to its empty database, and issues its credentials.
func (s *site) seed(ctx context.Context) error {
	st, err := store.Open(ctx, s.storeOptions())
	if err != nil {
		return err
	}
	defer func() { _ = st.Close() }()
	signer, err := token.New(token.Options{Keys: st.Keys.Signing})
	if err != nil {
		return err
	}
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	// This skips all triggers. Those of the foreign keys would take most of the time.
	if _, err := tx.ExecContext(ctx, "SET LOCAL session_replication_role = replica"); err != nil {
		return fmt.Errorf("seeding needs a PostgreSQL superuser: %w", err)
	}
	d := &seeder{ctx: ctx, tx: tx}
	if s.older != nil {
		d.organizations(s.older)
		d.people(s.older)
	}
	d.organizations(s.world)
	d.people(s.world)
	s.signedIn = d.sessions(s.world, signer)
	s.checkKey, s.adminKey = d.serverKey(false), d.serverKey(true)
	if d.err != nil {
		return d.err
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	_, err = s.db.ExecContext(ctx, "VACUUM ANALYZE")
	return err
}

// copy fills a table with what rows adds. Each row starts with its id, and gets a created_at.
func (d *seeder) copy(table, columns string, rows func(add func(...any))) {
	if d.err != nil {
		return
	}
	statement, err := d.tx.PrepareContext(d.ctx, fmt.Sprintf("COPY %s (id, %s, created_at) FROM STDIN", table, columns))
	if err == nil {
		now := time.Now()
		rows(func(values ...any) {
			if err == nil {
				_, err = statement.Exec(append(values, now)...)
			}
		})
	}
	if err == nil {
		err = statement.Close()
	}
	if err != nil {
		d.err = fmt.Errorf("seed %s: %w", table, err)
	}
}

func (d *seeder) organizations(w *world) {
	kinds := jsonText([]access.Kind{{Name: "team", Under: []string{access.RootKind, "team"}}})
	d.copy("organizations", "name, name_key, blueprint, team_kinds, root_team_id", func(add func(...any)) {
		for _, o := range w.organizations {
			add(o.id, o.name, strings.ToLower(o.name), "standard", kinds, o.teams[0].id)
		}
	})
	d.copy("teams", "organization_id, name, kind, parent_id, membership_count", func(add func(...any)) {
		for _, o := range w.organizations {
			add(o.teams[0].id, o.id, o.name, access.RootKind, nil, len(o.teams[0].members))
			for _, t := range o.teams[1:] {
				add(t.id, o.id, t.name, "team", t.parent.id, len(t.members))
			}
		}
	})
	d.copy("roles", "organization_id, name, name_key, system_key, is_owner, is_basic, cascades, assignable_on, grants", func(add func(...any)) {
		for _, o := range w.organizations {
			for _, r := range o.roles() {
				systemKey := sql.NullString{String: r.name, Valid: r == o.owner || r == o.basic}
				add(r.id, o.id, r.name, r.name, systemKey, r == o.owner, r == o.basic, r.cascades, "[]", jsonText(grantsOf(r.grants...)))
			}
		}
	})
}

func grantsOf(patterns ...string) (grants []access.Grant) {
	for _, pattern := range patterns {
		grants = append(grants, access.Grant{Pattern: pattern})
	}
	return grants
}

func (d *seeder) people(w *world) {
	d.copy("users", "name, name_key, email, email_verified", func(add func(...any)) {
		for _, p := range w.people {
			add(p.id, p.name, strings.ToLower(p.name), p.id.String()+"@example.com", true)
		}
	})
	d.copy("memberships", "organization_id, team_id, user_id, role_id, allow, deny", func(add func(...any)) {
		for _, o := range w.organizations {
			for _, t := range o.teams {
				for _, m := range t.members {
					add(m.id, o.id, t.id, m.person.id, m.role.id, "[]", "[]")
				}
			}
		}
	})
}

// sessions signs in people at even steps through the world, every owner among them.
func (d *seeder) sessions(w *world, signer *token.Signer) (signedIn []*person) {
	d.copy("sessions", "user_id, refreshed_at", func(add func(...any)) {
		for i := 0; i < len(w.people) && d.err == nil; i += max(1, len(w.people)/maxSignedIn) {
			p, id := w.people[i], newID()
			add(id, p.id, time.Now())
			p.token, d.err = signer.Issue(p.id, id)
			signedIn = append(signedIn, p)
		}
	})
	return signedIn
}

func (d *seeder) serverKey(admin bool) (secret string) {
	key, holder := token.NewAPIKey(), uuid.New()
	d.copy("users", "kind, name, name_key, is_superuser", func(add func(...any)) { add(holder, "server_key", "bench", "bench", admin) })
	d.copy("api_keys", "user_id, name, prefix, hash", func(add func(...any)) { add(key.ID, holder, "bench", key.Prefix, key.Hash) })
	return key.Secret
}

// jsonText takes only values that can be encoded.
func jsonText(v any) string {
	text, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return string(text)
}
