//go:build unix

package binarytest

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
	"github.com/rolecall-server/rolecall/internal/storetest"
)

// cluster is three replicas under read load. Changes go to the first two, so the third learns of them
// from the feed alone.
type cluster struct {
	t        *testing.T
	site     site
	replicas []server
	admin    person
	acme     tenant
	// users are in the organization, and not in its Legal team.
	users []uuid.UUID
}

func newCluster(t *testing.T, users int) *cluster {
	c := &cluster{t: t, site: newSite(t)}
	for _, p := range []*process{c.site.start(""), c.site.start(""), c.site.start("")} {
		c.replicas = append(c.replicas, p.serving())
	}
	c.admin = c.replicas[0].logIn(superuser, password)
	c.acme = c.admin.createTenant()
	for i := range users {
		id := c.admin.Must(`mutation($email: String!) { createUser(input: {email: $email, name: "Someone"}) { id } }`,
			vars{"email": fmt.Sprintf("user%d@example.com", i)}).ID("createUser.id")
		c.admin.Must(addMemberMutation, vars{"team": c.acme.sales, "user": id, "role": c.acme.viewerRole})
		c.users = append(c.users, id)
	}
	c.startReading()
	return c
}

// startReading keeps every replica's cache warm and its lease current, which is when it could be stale.
func (c *cluster) startReading() {
	ctx, cancel := context.WithTimeout(c.t.Context(), 3*patience)
	var readers sync.WaitGroup
	c.t.Cleanup(func() { cancel(); readers.Wait() })
	for _, replica := range c.replicas {
		readers.Go(func() {
			for i := 0; ctx.Err() == nil; i++ {
				_, _ = c.admin.At(replica.URL).Do(canViewQuery, vars{"team": c.acme.legal, "user": c.users[i%len(c.users)]})
				time.Sleep(store.Lease / 5)
			}
		})
	}
}

// change gives a user a role on Legal, or takes it away.
type change func(user uuid.UUID, grant bool) error

func (c *cluster) throughTheAPI(user uuid.UUID, grant bool) (err error) {
	target := vars{"team": c.acme.legal, "user": user}
	if grant {
		_, err = c.admin.Do(addMemberMutation, target, vars{"role": c.acme.viewerRole})
	} else {
		_, err = c.admin.At(c.replicas[1].URL).Do(removeMemberMutation, target)
	}
	return err
}

// cycle grants and revokes for every user at once. After each change it asks every replica, and it
// returns how many answers showed the state before. It stops at the first.
func (c *cluster) cycle(cycles int, apply change) int64 {
	var stale atomic.Int64
	var workers sync.WaitGroup
	for _, user := range c.users {
		workers.Go(func() {
			for step := 0; step < 2*cycles/len(c.users) && stale.Load() == 0; step++ {
				granted := step%2 == 0
				if err := apply(user, granted); err != nil {
					c.t.Error(err)
					return
				}
				for _, i := range []int{2, 1, 0} {
					answer, err := c.admin.At(c.replicas[i].URL).Do(canViewQuery, vars{"team": c.acme.legal, "user": user})
					if err != nil {
						c.t.Error(err)
					} else if answer.Bool("can") != granted {
						stale.Add(1)
					}
				}
			}
		})
	}
	workers.Wait()
	return stale.Load()
}

func TestNoReplicaAnswersFromBeforeAChange(t *testing.T) {
	t.Parallel()
	cycles := 1000
	if !storetest.Postgres() {
		cycles = 200 // SQLite has no replicas, only commands beside a server.
	}
	c := newCluster(t, 10)
	if stale := c.cycle(cycles, c.throughTheAPI); stale > 0 {
		t.Errorf("%d checks saw the state before an answered change", stale)
	}
}

// This is the control for the test above: the same checks catch a writer that doesn't wait.
func TestWithoutTheWritersWaitReplicasAreStale(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1)
	hasty := c.site.database
	hasty.Lease = time.Nanosecond
	orgs := &org.Service{Store: storetest.Open(t, hasty)}
	stale := c.cycle(1000, func(user uuid.UUID, grant bool) error {
		if !grant {
			_, err := orgs.RemoveMember(t.Context(), store.Operator, c.acme.legal, user)
			return err
		}
		_, err := orgs.AddMember(t.Context(), store.Operator, user, access.Membership{TeamID: c.acme.legal, RoleID: c.acme.viewerRole})
		return err
	})
	if stale == 0 {
		t.Error("no check was stale, so the test of the wait proves nothing")
	}
}

func TestEndedCredentialsAreRefusedByEveryReplica(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1)
	question := vars{"team": c.acme.legal}
	wantEnded := func(caller *apiclient.Client, end func()) {
		t.Helper()
		for _, replica := range c.replicas {
			caller.At(replica.URL).Must(canViewQuery, question)
		}
		end()
		for _, i := range []int{2, 1, 0} {
			_, err := caller.At(c.replicas[i].URL).Do(canViewQuery, question)
			apiclient.WantCode(t, err, "UNAUTHENTICATED")
		}
	}
	for range 10 {
		session := c.replicas[0].logIn(superuser, password)
		wantEnded(session.Client, func() { session.Must(`mutation { logOut }`) })

		key := c.admin.Must(`mutation { createServerKey(name: "Backend", access: CHECK) { secret apiKey { id } } }`).Get("createServerKey")
		wantEnded(c.admin.As(key.Str("secret")), func() {
			c.admin.Must(`mutation($id: ID!) { revokeApiKey(apiKeyId: $id) }`, vars{"id": key.ID("apiKey.id")})
		})
	}
}

func TestPausedReplicaWakesUpCurrent(t *testing.T) {
	if !storetest.Postgres() {
		t.Skip("needs PostgreSQL: a paused process may hold SQLite's one write lock")
	}
	t.Parallel()
	c := newCluster(t, 1)
	sleeper, user := c.replicas[2], c.users[0]
	for step := range 20 {
		granted := step%2 == 0
		sleeper.signal(syscall.SIGSTOP)
		must(t, c.throughTheAPI(user, granted))

		// The question is already waiting when the replica wakes.
		wake := time.AfterFunc(20*time.Millisecond, func() { _ = sleeper.cmd.Process.Signal(syscall.SIGCONT) })
		c.admin.At(sleeper.URL).Must(canViewQuery, vars{"team": c.acme.legal, "user": user}).Want("can", granted)
		wake.Stop()
	}
}
