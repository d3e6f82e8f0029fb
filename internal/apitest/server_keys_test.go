package apitest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolecall-server/rolecall/graph"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

func newServerKey(app *apptest.App, access string) (*apptest.Client, apptest.Vars) {
	return holderOf(app, app.Superuser().Must(serverKeyOp, apptest.Vars{"access": access}))
}

func TestCheckKeyAsksAboutAnyoneAndDoesNothingElse(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	backend, key := newServerKey(app, "CHECK")
	ask := func(o *apptest.Org, who *apptest.Member) apptest.Vars {
		return apptest.Vars{"team": o.Root, "user": who.ID}
	}

	backend.Must(askAboutOp, ask(red, red.Owner)).Want("can", true)
	backend.Must(askAboutOp, ask(blue, blue.Owner)).Want("can", true)
	backend.Must(askAboutOp, ask(blue, red.Owner)).Want("can", false)
	backend.Must(askAboutOp, apptest.Vars{"team": red.Root}).Want("can", false)
	for _, err := range []error{
		failure(backend.Do(`{ viewer { user { id } } }`)),
		failure(backend.Do(`{ users { totalCount } }`)),
		failure(backend.Do(`mutation { createOrganization(input: {name: "Mine"}) { id } }`)),
		failure(backend.Do(inviteOp, inviting(red, "ann@example.com", "viewer", "LINK"))),
		failure(backend.Do(serverKeyOp, apptest.Vars{"access": "ADMIN"})),
		failure(backend.Do(revokeKeyOp, key)),
		failure(backend.Do(`query($team: ID!, $user: ID) { explain(teamId: $team, userId: $user, permission: "team:view") { steps { team { members { totalCount } } } } }`, ask(red, red.Owner))),
	} {
		apptest.WantCode(t, err, "FORBIDDEN")
	}
}

func TestNoMutationIsOpenToCheckKeys(t *testing.T) {
	for _, field := range graph.Schema().Mutation.Fields {
		if d := field.Directives.ForName("authenticated"); d != nil && d.ArgumentMap(nil)["checkKeys"] == true {
			t.Errorf("a CHECK key may call %s", field.Name)
		}
	}
}

func TestAdminKeyAdministersUntilRevoked(t *testing.T) {
	t.Parallel()
	const list = `{ serverKeys { nodes { access serviceAccount { id } } } }`
	app := apptest.New(t)
	red, ann := app.Org("red"), app.User("ann")
	backend, key := newServerKey(app, "ADMIN")

	backend.Must(`mutation { createOrganization(input: {name: "Acme", ownerEmail: "boss@example.com"}) { id } }`)
	backend.Must(serverKeyOp, apptest.Vars{"access": "CHECK"}, until(app, time.Hour))
	_, token := idAndToken(backend.Must(inviteOp, inviting(red, ann.Email, "owner", "LINK")))
	backend.Must(list).Want("serverKeys.nodes", []apptest.Vars{{"access": "ADMIN", "serviceAccount": nil}, {"access": "CHECK", "serviceAccount": nil}})
	if names := backend.Must(`{ users { nodes { name } } }`).Strings("users.nodes.*.name"); slices.Contains(names, "backend") {
		t.Errorf("a key is among the people: %s", strings.Join(names, ", "))
	}
	apptest.WantCode(t, failure(red.Owner.Do(revokeKeyOp, key)), "NOT_FOUND")
	app.Superuser().Must(revokeKeyOp, key)

	apptest.WantCode(t, failure(backend.Do(list)), "UNAUTHENTICATED")
	apptest.WantReason(t, failure(ann.Do(acceptOp, token)), "FORBIDDEN", "ESCALATION")
	app.Superuser().Must(list).Want("serverKeys.nodes.*.access", []string{"CHECK"})
}

func TestUploadsOfStrangersAndCheckKeysReachNoField(t *testing.T) {
	t.Parallel()
	app, _, g := startGrid(t, `{name: "Note", type: TEXT}`)
	backend, _ := newServerKey(app, "CHECK")
	query := inline(`mutation($file: Upload!) { importRows(tableId: %v, file: $file) { imported } }`, g.id)
	file := apptest.Vars{"file": apptest.File{Name: "a.csv", Content: "Note\none\n"}}

	for c, code := range map[*apptest.Client]string{app.Anonymous: "UNAUTHENTICATED", app.Bearer("nonsense"): "UNAUTHENTICATED", backend: "FORBIDDEN"} {
		if e := apptest.WantCode(t, failure(c.Do(query, file)), code); len(e.Path) > 0 {
			t.Errorf("the refusal came only from the field's guard: %v", e)
		}
	}
	g.Must(query, file).Want("importRows.imported", 1)
}
