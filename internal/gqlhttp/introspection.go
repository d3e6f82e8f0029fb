package gqlhttp

import (
	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2/ast"
)

// valuesPerUnit discounts introspection, which reads no database.
const valuesPerUnit = 2

// census counts the values that introspection would return, by walking the
// schema itself: a guess of ten items a list would either refuse the standard
// query or let nested ones through. It stops once the document is past the budget.
type census struct {
	schema *ast.Schema
	values int
}

// introspectionCosts prices each __schema and __type field of a valid document.
func introspectionCosts(schema *ast.Schema, doc *ast.QueryDocument) map[*ast.Field]int {
	c := census{schema: schema}
	costs := map[*ast.Field]int{}
	for _, op := range doc.Operations {
		c.find(op.SelectionSet, costs)
	}
	return costs
}

func (c *census) find(set ast.SelectionSet, costs map[*ast.Field]int) {
	for f := range fields(set) {
		if !isIntrospection(f) {
			c.find(f.SelectionSet, costs)
		} else if costs[f] == 0 {
			costs[f] = c.root(f)
		}
	}
}

func (c *census) root(f *ast.Field) int {
	before := c.values
	schema := introspection.WrapSchema(c.schema)
	switch name := f.Arguments.ForName("name"); {
	case c.spent():
	case name == nil:
		c.object(schema, f.SelectionSet)
	case name.Value.Kind == ast.Variable: // it could name any type
		countEach(c, schema.Types(), f.SelectionSet)
	default:
		c.typ(introspection.WrapTypeFromDef(c.schema, c.schema.Types[name.Value.Raw]), f.SelectionSet)
	}
	if c.spent() {
		return maxCost + 1
	}
	return 1 + (c.values-before)/valuesPerUnit
}

func (c *census) spent() bool { return c.values > maxCost*valuesPerUnit }

func (c *census) object(object any, set ast.SelectionSet) {
	for f := range fields(set) {
		if c.values++; c.spent() {
			return
		}
		if len(f.SelectionSet) > 0 {
			c.children(object, f)
		}
	}
}

func (c *census) children(object any, f *ast.Field) {
	switch o := object.(type) {
	case *introspection.Schema:
		c.schemaChildren(o, f)
	case *introspection.Type:
		c.typeChildren(o, f)
	case *introspection.Field:
		if f.Name == "args" {
			countEach(c, o.Args, f.SelectionSet)
		} else {
			c.typ(o.Type, f.SelectionSet)
		}
	case *introspection.InputValue:
		c.typ(o.Type, f.SelectionSet)
	case *introspection.Directive:
		countEach(c, o.Args, f.SelectionSet)
	}
}

func (c *census) schemaChildren(s *introspection.Schema, f *ast.Field) {
	switch f.Name {
	case "types":
		countEach(c, s.Types(), f.SelectionSet)
	case "directives":
		countEach(c, s.Directives(), f.SelectionSet)
	case "queryType":
		c.typ(s.QueryType(), f.SelectionSet)
	case "mutationType":
		c.typ(s.MutationType(), f.SelectionSet)
	case "subscriptionType":
		c.typ(s.SubscriptionType(), f.SelectionSet)
	}
}

func (c *census) typeChildren(t *introspection.Type, f *ast.Field) {
	switch f.Name {
	case "fields":
		countEach(c, t.Fields(true), f.SelectionSet)
	case "inputFields":
		countEach(c, t.InputFields(), f.SelectionSet)
	case "interfaces":
		countEach(c, t.Interfaces(), f.SelectionSet)
	case "possibleTypes":
		countEach(c, t.PossibleTypes(), f.SelectionSet)
	case "enumValues":
		countEach(c, t.EnumValues(true), f.SelectionSet)
	case "ofType":
		c.typ(t.OfType(), f.SelectionSet)
	}
}

func (c *census) typ(t *introspection.Type, set ast.SelectionSet) {
	if t != nil {
		c.object(t, set)
	}
}

func countEach[T any](c *census, items []T, set ast.SelectionSet) {
	for i := range items {
		c.object(&items[i], set)
	}
}
