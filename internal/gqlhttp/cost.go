package gqlhttp

import (
	"iter"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"
)

// costCeiling is where costs and counts saturate. Its square fits an int64.
const costCeiling = 1 << 30

// meter prices an operation of a valid document. Every fragment counts,
// whatever its type condition, @skip or @include.
type meter struct {
	doc  *document
	vars variables
	// pagedByVariable is set on meeting a variable that sets a list's length.
	pagedByVariable bool
}

func (d *document) cost(op *operation, vars variables) int {
	if !op.pagedByVariable && vars.sizes == nil {
		return op.cost
	}
	m := meter{doc: d, vars: vars}
	return m.operation(op.definition)
}

func spend(budget *int, cost int) *refusal {
	switch {
	case cost > maxCost:
		return overLimit("The operation costs %d or more, over the cost limit of %d. Lower `first`, nest fewer lists, or send fewer mutations at once.", cost, maxCost)
	case cost > *budget:
		return overLimit("The operation costs %d, and its batch has %d left of the cost limit of %d. Send it in another request.", cost, *budget, maxCost)
	}
	*budget -= cost
	return nil
}

func (m *meter) operation(op *ast.OperationDefinition) int {
	surcharge := 0
	if op.Operation == ast.Mutation {
		surcharge = mutationCost
	}
	return m.selections(op.SelectionSet, listItems, surcharge)
}

// selections prices one object. page is the length of its nodes and edges.
func (m *meter) selections(set ast.SelectionSet, page, surcharge int) int {
	cost := 0
	for f := range fields(set) {
		cost = min(cost+surcharge+m.field(f, page), costCeiling)
	}
	return cost
}

func (m *meter) field(f *ast.Field, page int) int {
	if isIntrospection(f) {
		return m.doc.introspectionCosts[f]
	}
	if f.Name == "sdl" && f.ObjectDefinition.Name == "_Service" {
		return sdlCost
	}
	first, paged := m.first(f)
	items := 1
	for t := f.Definition.Type; t.Elem != nil; t = t.Elem {
		switch {
		case paged:
			items = times(items, first)
		case f.Name == "nodes" || f.Name == "edges":
			items = times(items, page)
		default:
			items = times(items, listItems)
		}
	}
	cost := times(items, 1+m.selections(f.SelectionSet, first, 0))
	for _, argument := range f.Arguments {
		cost = min(cost+m.size(argument.Value), costCeiling)
	}
	return cost
}

// first returns the page size that f asks for, or listItems and false if f takes none.
func (m *meter) first(f *ast.Field) (int, bool) {
	if f.Name == "_entities" {
		return m.length(f.Arguments.ForName("representations").Value), true
	}
	definition := f.Definition.Arguments.ForName("first")
	if definition == nil {
		return listItems, false
	}
	var n int64
	given := false
	if argument := f.Arguments.ForName("first"); argument != nil {
		n, given = m.integer(argument.Value)
	}
	if !given && definition.DefaultValue != nil {
		n, _ = m.integer(definition.DefaultValue)
	}
	if n < 1 {
		return largestPage, true
	}
	return int(min(n, costCeiling)), true
}

// length counts the items of a list argument, for each of which Apollo Federation's _entities has one result.
func (m *meter) length(v *ast.Value) int {
	if v.Kind != ast.Variable {
		return max(1, len(v.Children))
	}
	m.pagedByVariable = true
	list, _ := m.vars.values[v.Raw].([]any)
	return max(1, len(list))
}

// integer reports false for null and for a variable that was left out.
func (m *meter) integer(v *ast.Value) (int64, bool) {
	if v.Kind == ast.Variable {
		m.pagedByVariable = true
		n, ok := m.vars.values[v.Raw].(int64)
		return n, ok
	}
	n, err := strconv.ParseInt(v.Raw, 10, 64)
	return n, err == nil
}

// size charges for an argument's list items and long strings at each use, so
// that aliases cannot multiply one large variable for free.
func (m *meter) size(v *ast.Value) int {
	if v.Kind == ast.Variable {
		return m.vars.sizes[v.Raw]
	}
	size := len(v.Raw) / bytesPerUnit
	if v.Kind == ast.ListValue {
		size += len(v.Children)
	}
	for _, child := range v.Children {
		size = min(size+m.size(child.Value), costCeiling)
	}
	return size
}

func times(a, b int) int { return int(min(int64(a)*int64(b), costCeiling)) }

// fields yields the fields of a valid selection set, through its fragments.
func fields(set ast.SelectionSet) iter.Seq[*ast.Field] {
	return func(yield func(*ast.Field) bool) { yieldFields(set, yield) }
}

func yieldFields(set ast.SelectionSet, yield func(*ast.Field) bool) bool {
	for _, selection := range set {
		more := true
		switch s := selection.(type) {
		case *ast.Field:
			more = yield(s)
		case *ast.InlineFragment:
			more = yieldFields(s.SelectionSet, yield)
		case *ast.FragmentSpread:
			more = yieldFields(s.Definition.SelectionSet, yield)
		}
		if !more {
			return false
		}
	}
	return true
}
