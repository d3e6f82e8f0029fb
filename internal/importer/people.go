package importer

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/user"
	"github.com/rolecall-server/rolecall/internal/audit"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

const batchSize = 500

// ensurePeople finds or creates each member's account. It takes no account's lock, of which PostgreSQL
// has too few; the unique index on the address settles a race with a sign-up.
func (t *tenant) ensurePeople(ctx context.Context, tx *store.Tx) error {
	t.users = map[*person]*ent.User{}
	var people []*person
	for _, m := range t.members {
		if _, seen := t.users[m.person]; !seen {
			people, t.users[m.person] = append(people, m.person), nil
		}
	}
	for batch := range slices.Chunk(people, batchSize) {
		missing, err := t.findPeople(ctx, tx, batch)
		if err == nil {
			err = t.createPeople(ctx, tx, missing)
		}
		if err != nil {
			return fmt.Errorf("create accounts: %w", err)
		}
	}
	return nil
}

func (t *tenant) findPeople(ctx context.Context, tx *store.Tx, people []*person) (missing []*person, err error) {
	emails, byEmail := make([]string, len(people)), map[string]*ent.User{}
	for i, p := range people {
		emails[i] = p.email
	}
	found, err := tx.DB.User.Query().Where(user.EmailIn(emails...)).All(ctx)
	for _, u := range found {
		byEmail[*u.Email] = u
	}
	for _, p := range people {
		u := byEmail[p.email]
		if t.users[p] = u; u == nil {
			missing = append(missing, p)
		}
		t.count(p, u)
	}
	return missing, err
}

func (t *tenant) count(p *person, existing *ent.User) {
	switch {
	case t.counted[p]:
	case existing == nil:
		t.People.Added++
	default:
		if t.People.Existing++; p.hash.value != "" && existing.PasswordHash == "" {
			t.Notes.add(p.hash.line, "%s already has an account, so the password_hash is not used.", p.email)
		}
	}
	t.counted[p] = true
}

func (t *tenant) createPeople(ctx context.Context, tx *store.Tx, people []*person) error {
	if len(people) == 0 {
		return nil
	}
	users, err := tx.DB.User.MapCreateBulk(people, func(c *ent.UserCreate, i int) {
		p := people[i]
		name := cmp.Or(p.name.value, org.Nameless)
		c.SetEmail(p.email).SetName(name).SetNameKey(input.Key(name)).SetPasswordHash(p.hash.value).SetEmailVerified(p.verified.value == "yes")
	}).Save(ctx)
	for i, u := range users {
		t.users[people[i]] = u
		tx.Record(audit.Event{Action: "user_created", TargetID: u.ID, Details: audit.Fields{"via": "import"}, Personal: audit.Fields{"email": *u.Email}})
	}
	return err
}

// joiner holds a membership back unless the account is known to be the person's: its address is
// verified, or its password is the one in the file. Anyone could have registered the address.
func (t *tenant) joiner(p *person) org.Joiner {
	u := t.users[p]
	theirs := u.EmailVerified || p.hash.value != "" && p.hash.value == u.PasswordHash
	return org.Joiner{UserID: u.ID, AwaitsProof: !theirs}
}
