package apitest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/apiclient"
	"github.com/rolecall-server/rolecall/internal/apptest"
)

const entitiesOp = `query($refs: [_Any!]!) { _entities(representations: $refs) {
	... on User { name email } ... on Organization { name } ... on Team { name organization { name } } } }`

func entityRef(typename, id any) apptest.Vars { return apptest.Vars{"__typename": typename, "id": id} }

func entityRefs(refs ...any) apptest.Vars { return apptest.Vars{"refs": refs} }

func TestEntitiesAreGuardedOneByOne(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red, blue := app.Org("red"), app.Org("blue")
	legal, sales := red.Team("Legal"), red.Team("Sales")
	viewer, colleague, stranger := red.Member("viewer", legal), red.Add(app.User("Colleague"), "viewer", legal), red.Member("viewer", sales)

	got, err := viewer.Do(entitiesOp, entityRefs(
		entityRef("Team", legal), entityRef("Organization", red.ID), entityRef("User", colleague.ID), entityRef("User", viewer.ID),
		entityRef("Team", sales), entityRef("User", stranger.ID),
		entityRef("Team", blue.Root), entityRef("Organization", blue.ID), entityRef("User", blue.Owner.ID), entityRef("User", uuid.New()),
		entityRef("Organization", legal), entityRef("Organization", uuid.Nil),
		entityRef("Role", red.Role("admin")), entityRef("Team", "x"), entityRef([]int{1}, legal),
	))

	got.Want("_entities.0", apptest.Vars{"name": "Legal", "organization": apptest.Vars{"name": "red"}})
	got.Want("_entities.1.name", "red")
	got.Want("_entities.2", apptest.Vars{"name": "Colleague", "email": nil})
	got.Want("_entities.3.email", viewer.Email)
	codes := slices.Concat([]string{"FORBIDDEN"}, slices.Repeat([]string{"NOT_FOUND"}, 7), slices.Repeat([]string{"BAD_USER_INPUT"}, 3))
	errs := err.(interface{ Unwrap() []error }).Unwrap()
	if len(errs) != len(codes) {
		t.Fatalf("got %v, want %d errors", err, len(codes))
	}
	for i, code := range codes {
		got.Want(fmt.Sprint("_entities.", 4+i), nil)
		if e := apptest.WantCode(t, errs[i], code); fmt.Sprint(e.Path) != fmt.Sprintf("[_entities %d]", 4+i) {
			t.Errorf("error %d is at %v", i, e.Path)
		}
	}
	app.Superuser().Must(entitiesOp, entityRefs(entityRef("User", blue.Owner.ID))).Want("_entities.0.email", blue.Owner.Email)
}

func TestEntitiesAreBatchedAndBounded(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	red := app.Org("red")
	var refs []any
	for i := range 12 {
		team := red.Team(fmt.Sprint("Team ", i))
		refs = append(refs, entityRef("Team", team), entityRef("User", red.Member("viewer", team).ID))
	}
	statements := func(refs []any) int {
		return len(app.Statements(func() { red.Owner.Must(entitiesOp, entityRefs(refs...)) }))
	}

	statements(refs)
	if few, many := statements(refs[:4]), statements(refs); few != many {
		t.Errorf("4 entities took %d statements, and %d took %d", few, len(refs), many)
	}
	_, err := red.Owner.Do(entitiesOp, entityRefs(slices.Repeat(refs[:1], 1001)...))
	apptest.WantCode(t, err, "BAD_USER_INPUT")
}

func TestSubgraphSchemaHasKeysAndFollowsIntrospection(t *testing.T) {
	t.Parallel()
	const query = `{ _service { sdl } }`
	app := apptest.New(t)
	sdl := app.Anonymous.Must(query).Str("_service.sdl")
	for text, want := range map[string]bool{
		`type User @key(fields: "id")`: true, `type Organization @key(fields: "id")`: true, `type Team @key(fields: "id")`: true,
		"type Subscription": true, "_entities(": false, "_Service": false, "@authenticated": false, "@hasPermission(": false,
	} {
		if strings.Contains(sdl, text) != want {
			t.Errorf("the schema holds %q: %t", text, !want)
		}
	}

	closed := app.Replica("--introspection=off")
	for _, c := range []*apptest.Client{closed.Anonymous, app.User("ann").On(closed)} {
		if got, err := c.Do(query); apiclient.Code(err) != "FORBIDDEN" {
			t.Errorf("got %.100v, %v", got, err)
		}
	}
	app.Superuser().On(closed).Must(query).Want("_service.sdl", sdl)
}
