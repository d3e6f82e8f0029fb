package graph

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolecall-server/rolecall/graph/internal/model"
	"github.com/rolecall-server/rolecall/internal/access"
)

var guardNames = []string{"hasPermission", "authenticated", "superuser", "public"}

// check reports every field whose guard is missing, or could not work.
func (g *guards) check(schema *ast.Schema, permissions []access.Definition) error {
	var codes []string
	for _, p := range slices.Concat(access.Builtin, permissions) {
		codes = append(codes, p.Code)
	}
	var mistakes []error
	for _, name := range slices.Sorted(maps.Keys(schema.Types)) {
		for _, field := range schema.Types[name].Fields {
			if err := g.checkField(schema, schema.Types[name], field, codes); err != nil {
				mistakes = append(mistakes, fmt.Errorf("schema: %s.%s %w", name, field.Name, err))
			}
		}
	}
	return errors.Join(mistakes...)
}

func (g *guards) checkField(schema *ast.Schema, owner *ast.Definition, field *ast.FieldDefinition, codes []string) error {
	found := slices.DeleteFunc(slices.Clone(field.Directives), func(d *ast.Directive) bool { return !slices.Contains(guardNames, d.Name) })
	root := owner == schema.Query || owner == schema.Mutation || owner == schema.Subscription
	switch {
	case strings.HasPrefix(field.Name, "__") || !root && len(found) == 0:
		return nil
	case len(found) != 1:
		return fmt.Errorf("has %d guards; give it exactly one of @%s", len(found), strings.Join(guardNames, ", @"))
	case owner.Kind != ast.Object:
		return errors.New("is guarded on an interface, where no directive runs; guard each type's own field")
	case !root && field.Type.NonNull:
		return errors.New("is guarded and not nullable, so one denial would blank its parent")
	case found[0].Name != "hasPermission":
		return nil
	}
	args := found[0].ArgumentMap(nil)
	if code, _ := args["permission"].(string); !slices.Contains(codes, code) {
		return fmt.Errorf("needs %q, which is not a permission.%s", code, access.Suggest(code, codes))
	}
	on, _ := args["on"].(string)
	path, ok := args["id"].(string)
	switch {
	case !ok && (g.parents[owner.Name] == nil || model.Target(on) != model.TargetTeam):
		return errors.New("has no id to check; give @hasPermission an argument path, or add the type to the guards' parents")
	case !ok:
		return nil
	case g.targets[model.Target(on)].teams == nil:
		return fmt.Errorf("is guarded on %s, which is not among the guards' targets", on)
	}
	return checkPath(schema, field, path)
}

func checkPath(schema *ast.Schema, field *ast.FieldDefinition, path string) error {
	bad := fmt.Errorf("is guarded by the id at %q, which is not the path of an ID argument", path)
	steps := strings.Split(path, ".")
	argument := field.Arguments.ForName(steps[0])
	if argument == nil {
		return bad
	}
	at := argument.Type
	for _, step := range steps[1:] {
		next := schema.Types[at.Name()].Fields.ForName(step)
		if next == nil {
			return bad
		}
		at = next.Type
	}
	if at.Name() != "ID" {
		return bad
	}
	return nil
}
