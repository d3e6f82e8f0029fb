package graph

import (
	"os"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

func TestEveryRootFieldHasAGuard(t *testing.T) {
	if err := newGuards(&Resolver{}).check(Schema(), nil); err != nil {
		t.Error(err)
	}
}

func TestABadGuardStopsStartUp(t *testing.T) {
	for extension, want := range map[string]string{
		`extend type Query { open: Int }`:                                                                                               "Query.open has 0 guards",
		`extend type Mutation { open: Int }`:                                                                                            "Mutation.open has 0 guards",
		`extend type Query { twice: Int @public @superuser }`:                                                                           "Query.twice has 2 guards",
		`extend type Team { x: Int! @hasPermission(permission: "team:view") }`:                                                          "Team.x is guarded and not nullable",
		`extend type Team { x: Int @hasPermission(permission: "team:veiw") }`:                                                           `Did you mean "team:view"?`,
		`extend type Plan { x: Int @hasPermission(permission: "team:view") }`:                                                           "Plan.x has no id to check",
		`extend type Query { x: Int @hasPermission(permission: "team:view") }`:                                                          "Query.x has no id to check",
		`interface Named { x: Int @superuser }`:                                                                                         "Named.x is guarded on an interface",
		`extend type Query { x(id: ID!): Int @hasPermission(permission: "team:view", id: "teamId") }`:                                   "not the path of an ID",
		`extend type Query { x(in: UpdateTeamInput!): Int @hasPermission(permission: "team:view", id: "in.name") }`:                     "not the path of an ID",
		`extend type Query { x(in: UpdateTeamInput!): Int @hasPermission(permission: "team:view", id: "in.teamId.id") }`:                "not the path of an ID",
		`extend enum Target { MOON } extend type Query { x(id: ID!): Int @hasPermission(permission: "team:view", on: MOON, id: "id") }`: "not among the guards' targets",
	} {
		schema, err := gqlparser.LoadSchema(coreSource(t, "../schema.graphqls"), coreSource(t, "connections.graphqls"), &ast.Source{Input: extension})
		if err != nil {
			t.Fatal(err)
		}
		if err := newGuards(&Resolver{}).check(schema, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", extension, err, want)
		}
	}
}

func coreSource(t *testing.T, path string) *ast.Source {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return &ast.Source{Name: path, Input: string(text)}
}

func TestEverythingInTheSchemaIsDescribed(t *testing.T) {
	want := func(name, description string) {
		if description == "" && !strings.HasPrefix(name, "_") && !strings.Contains(name, "._") {
			t.Errorf("%s has no description", name)
		}
	}
	for name, def := range Schema().Types {
		if def.BuiltIn {
			continue
		}
		want(name, def.Description)
		for _, v := range def.EnumValues {
			want(name+"."+v.Name, v.Description)
		}
		for _, f := range def.Fields {
			want(name+"."+f.Name, f.Description)
			for _, a := range f.Arguments {
				want(name+"."+f.Name+"("+a.Name+")", a.Description)
			}
		}
	}
}
