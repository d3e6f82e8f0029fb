package apitest

import (
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apptest"
)

const (
	createKeyOp = `mutation($account: ID!, $until: Time) { made: createApiKey(serviceAccountId: $account, name: "deploy", expiresAt: $until) { secret apiKey { id prefix } } }`
	serverKeyOp = `mutation($access: ServerKeyAccess!, $until: Time) { made: createServerKey(name: "backend", access: $access, expiresAt: $until) { secret apiKey { id } } }`
	revokeKeyOp = `mutation($key: ID!) { revokeApiKey(apiKeyId: $key) }`
	expireKeyOp = `mutation($key: ID!, $until: Time!) { expireApiKey(apiKeyId: $key, at: $until) { expiresAt } }`
	dropRobotOp = `mutation($account: ID!) { deleteServiceAccount(serviceAccountId: $account) }`
	listKeysOp  = `query($org: ID!, $account: ID) { organization(id: $org) { serviceAccounts { nodes { id isServiceAccount } }
		apiKeys(serviceAccountId: $account) { totalCount nodes { id prefix access lastUsedAt serviceAccount { name } } } } }`
	askAboutOp = `query($team: ID!, $user: ID) { can(teamId: $team, userId: $user, permission: "contract:view") }`
)

// newRobot creates a service account with a role on the root team, or on the team given, or with none.
// It returns the variable $account.
func newRobot(o *apptest.Org, role string, team ...uuid.UUID) apptest.Vars {
	id := o.Owner.Must(`mutation($org: ID!) { createServiceAccount(organizationId: $org, name: "CI") { id } }`, apptest.Vars{"org": o.ID}).ID("createServiceAccount.id")
	if role != "" {
		o.Add(&apptest.Client{ID: id}, role, team...)
	}
	return apptest.Vars{"account": id}
}

// holderOf returns a client that uses a new key, and the variable $key.
func holderOf(app *apptest.App, made apptest.Value) (*apptest.Client, apptest.Vars) {
	return app.Bearer(made.Str("made.secret")), apptest.Vars{"key": made.ID("made.apiKey.id")}
}

func until(app *apptest.App, d time.Duration) apptest.Vars {
	return apptest.Vars{"until": app.Clock.Now().Add(d)}
}

func TestAPIKeyActsAsItsServiceAccountUntilRevoked(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	legal := red.Team("Legal")
	made := red.Owner.Must(createKeyOp, newRobot(red, "viewer", legal))
	robot, key := holderOf(app, made)
	elsewhere := robot.On(app.Replica())

	if !elsewhere.Can(legal, "contract:view") || robot.Can(legal, "contract:edit") || robot.Can(red.Root, "contract:view") {
		t.Error("the key should have the account's access, and no more")
	}
	secret := made.Str("made.secret")
	if !strings.HasPrefix(secret, made.Str("made.apiKey.prefix")) || strings.Contains(strings.Join(app.Snapshot(), "")+app.Logged(), secret[12:40]) {
		t.Error("only the key's prefix should be kept")
	}
	red.Owner.Must(revokeKeyOp, key)

	apptest.WantReason(t, failure(elsewhere.Do(askAboutOp, apptest.Vars{"team": legal})), "UNAUTHENTICATED", "KEY_INVALID")
	red.Owner.Must(listKeysOp, apptest.Vars{"org": red.ID}).Want("organization.apiKeys.totalCount", 0)
}

func TestAPIKeyExpiresAndItsEndOnlyComesForward(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	account, ask := newRobot(red, "viewer"), apptest.Vars{"team": red.Root}
	apptest.WantCode(t, failure(red.Owner.Do(createKeyOp, account, until(app, -time.Second))), "BAD_USER_INPUT")
	robot, key := holderOf(app, red.Owner.Must(createKeyOp, account, until(app, 3*time.Hour)))
	robot.Must(askAboutOp, ask)

	apptest.WantCode(t, failure(red.Owner.Do(expireKeyOp, key, until(app, 4*time.Hour))), "BAD_USER_INPUT")
	red.Owner.Must(expireKeyOp, key, until(app, time.Hour))

	robot.Must(askAboutOp, ask).Want("can", true)
	app.Clock.Advance(time.Hour)
	apptest.WantReason(t, failure(robot.Do(askAboutOp, ask)), "UNAUTHENTICATED", "KEY_EXPIRED")
}

func TestNoEscalationThroughAKey(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	admin, temp := red.Member("admin"), red.Member("admin")
	mighty, equal := newRobot(red, "owner"), newRobot(red, "admin")
	red.Owner.Must(`mutation($team: ID!, $user: ID!, $until: Time) { updateMember(input: {teamId: $team, userId: $user, expiresAt: $until}) { id } }`,
		apptest.Vars{"team": red.Root, "user": temp.ID}, until(app, 2*time.Hour))

	brief, _ := holderOf(app, temp.Must(createKeyOp, equal, until(app, time.Hour)))

	for _, err := range []error{
		failure(admin.Do(createKeyOp, mighty)),
		failure(admin.Do(dropRobotOp, mighty)),
		failure(temp.Do(createKeyOp, equal)),
		failure(temp.Do(createKeyOp, equal, until(app, 3*time.Hour))),
		failure(brief.Do(createKeyOp, equal)),
		failure(brief.Do(createKeyOp, mighty, until(app, time.Minute))),
	} {
		apptest.WantReason(t, err, "FORBIDDEN", "ESCALATION")
	}
	apptest.WantCode(t, failure(red.Owner.Do(createKeyOp, apptest.Vars{"account": admin.ID})), "NOT_FOUND")
	apptest.WantReason(t, red.Owner.SetRole(red.Owner, red.Role("admin")), "CONFLICT", "LAST_OWNER")
}

func TestAKeyCannotOutlastTheTemporaryRoleThatCoversIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	red.NewRole("keeper", "api_key:manage", "organization:view")
	legal, keeper := red.Team("Legal"), red.Member("keeper")
	red.Owner.Must(`mutation($team: ID!, $user: ID!, $role: ID!, $until: Time) { addMember(input: {teamId: $team, userId: $user, roleId: $role, expiresAt: $until}) { id } }`,
		apptest.Vars{"team": legal, "user": keeper.ID, "role": red.Role("viewer")}, until(app, 2*time.Hour))
	account := newRobot(red, "viewer", legal)

	apptest.WantReason(t, failure(keeper.Do(createKeyOp, account)), "FORBIDDEN", "ESCALATION")
	keeper.Must(createKeyOp, account, until(app, time.Hour))
}

func TestDeletingAServiceAccountEndsItsKeysAndMemberships(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	going, staying := newRobot(red, "viewer", red.Team("Legal")), newRobot(red, "")
	robot, _ := holderOf(app, red.Owner.Must(createKeyOp, going))
	_, kept := holderOf(app, red.Owner.Must(createKeyOp, staying))
	robot.Must(askAboutOp, apptest.Vars{"team": red.Root})
	red.Owner.Must(listKeysOp, apptest.Vars{"org": red.ID}, staying).Want("organization.apiKeys.nodes.*.id", []any{kept["key"]})

	red.Owner.Must(dropRobotOp, going)

	apptest.WantCode(t, failure(robot.Do(askAboutOp, apptest.Vars{"team": red.Root})), "UNAUTHENTICATED")
	apptest.WantCode(t, failure(red.Owner.Do(createKeyOp, going)), "NOT_FOUND")
	listed := red.Owner.Must(listKeysOp, apptest.Vars{"org": red.ID})
	listed.Want("organization.serviceAccounts.nodes", []apptest.Vars{{"id": staying["account"], "isServiceAccount": true}})
	listed.Want("organization.apiKeys.nodes.*.serviceAccount.name", []string{"CI"})
	red.Owner.Must(`query($id: ID!) { team(id: $id) { members { totalCount } } }`, apptest.Vars{"id": red.Root}).Want("team.members.totalCount", 1)
}

func TestLastUseOfAKeyIsWrittenOnceAMinute(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	robot, _ := holderOf(app, red.Owner.Must(createKeyOp, newRobot(red, "viewer")))
	lastUse := func() string {
		return red.Owner.Must(listKeysOp, apptest.Vars{"org": red.ID}).Get("organization.apiKeys.nodes.0.lastUsedAt").String()
	}
	useAndAwait := func() {
		before := lastUse()
		robot.Can(red.Root, "team:view")
		for deadline := time.Now().Add(30 * time.Second); lastUse() == before; time.Sleep(5 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("lastUsedAt stays %s", before)
			}
		}
	}
	useAndAwait()

	statements := app.Statements(func() {
		for range 20 {
			robot.Can(red.Root, "team:view")
		}
	})

	if len(statements) > 0 {
		t.Errorf("using the key again ran %q", statements)
	}
	app.Clock.Advance(time.Minute)
	useAndAwait()
}
