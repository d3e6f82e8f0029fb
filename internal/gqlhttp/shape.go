package gqlhttp

import "github.com/vektah/gqlparser/v2/ast"

// shape measures a document with its fragments expanded, and stops at the
// first limit. It runs before validation, which is quadratic in places, so it
// trusts nothing but the syntax. Later walks rely on its bounds.
type shape struct {
	fragments map[string]*fragment
	// paths counts the selections that land on each place in the answer.
	paths                  map[pathStep]*path
	nodes, aliases, merges int
}

type fragment struct {
	definition *ast.FragmentDefinition
	used, open bool
}

type pathStep struct {
	parent *path
	name   string
}

type path struct{ selections int }

// place is where a selection set stands.
type place struct {
	path          *path
	depth         int // fields above it
	nesting       int // fields and fragments above it
	inline        int // inline fragments above it
	introspection bool
}

func checkShape(doc *ast.QueryDocument) *refusal {
	s := shape{fragments: map[string]*fragment{}, paths: map[pathStep]*path{}}
	for _, f := range doc.Fragments {
		if s.fragments[f.Name] != nil {
			return refuse(codeValidationFailed, "There can be only one fragment named %q.", f.Name).at(f.Position)
		}
		s.fragments[f.Name] = &fragment{definition: f}
	}
	for _, op := range doc.Operations {
		if no := s.selections(op.SelectionSet, place{path: &path{}}); no != nil {
			return no
		}
	}
	// An unused fragment was not measured, so it must not reach validation.
	for _, f := range doc.Fragments {
		if !s.fragments[f.Name].used {
			return refuse(codeValidationFailed, "Fragment %q is never used.", f.Name).at(f.Position)
		}
	}
	return nil
}

func (s *shape) selections(set ast.SelectionSet, at place) *refusal {
	if at.nesting++; at.nesting > maxNesting {
		return tooNested()
	}
	for _, selection := range set {
		s.nodes++
		if no := s.selection(selection, at); no != nil {
			return no
		}
		if no := s.checkTotals(); no != nil {
			return no
		}
	}
	return nil
}

func (s *shape) selection(selection ast.Selection, at place) *refusal {
	switch selection := selection.(type) {
	case *ast.Field:
		return s.field(selection, at)
	case *ast.FragmentSpread:
		return s.spread(selection, at)
	case *ast.InlineFragment:
		s.directives(selection.Directives)
		at.inline++
		return s.selections(selection.SelectionSet, at)
	}
	return nil
}

func (s *shape) field(f *ast.Field, at place) *refusal {
	s.arguments(f.Arguments)
	s.directives(f.Directives)
	if f.Alias != f.Name {
		s.aliases++
	}
	at.introspection = at.introspection || isIntrospection(f)
	// Tools unwrap a type through a long chain of ofType, which cannot fan out.
	if !at.introspection || f.Name != "ofType" {
		at.depth++
	}
	if at.depth > maxDepth {
		return overLimit("The query is over the depth limit of %d. Split it into shallower queries.", maxDepth).at(f.Position)
	}
	at.path = s.land(at, f.Alias)
	if len(f.SelectionSet) == 0 {
		return nil
	}
	return s.selections(f.SelectionSet, at)
}

func (s *shape) spread(spread *ast.FragmentSpread, at place) *refusal {
	f := s.fragments[spread.Name]
	if f == nil {
		return refuse(codeValidationFailed, "Unknown fragment %q.", spread.Name).at(spread.Position)
	}
	if f.open {
		return refuse(codeValidationFailed, "Cannot spread fragment %q within itself.", spread.Name).at(spread.Position)
	}
	s.directives(spread.Directives)
	s.directives(f.definition.Directives)
	s.land(at, "...") // validation compares every two fragments in one place
	f.used, f.open = true, true
	no := s.selections(f.definition.SelectionSet, at)
	f.open = false
	return no
}

// land records a selection. Validation compares it with each earlier one on
// the same path, and does so again for every inline fragment around them.
func (s *shape) land(at place, name string) *path {
	step := pathStep{at.path, name}
	p := s.paths[step]
	if p == nil {
		p = &path{}
		s.paths[step] = p
	}
	s.merges += p.selections * (1 + at.inline)
	p.selections++
	return p
}

func (s *shape) directives(directives ast.DirectiveList) {
	for _, d := range directives {
		s.nodes++
		s.arguments(d.Arguments)
	}
}

func (s *shape) arguments(arguments ast.ArgumentList) {
	for _, a := range arguments {
		s.value(a.Value)
	}
}

func (s *shape) value(v *ast.Value) {
	s.nodes++
	for _, child := range v.Children {
		s.value(child.Value)
	}
}

func (s *shape) checkTotals() *refusal {
	switch {
	case s.nodes > maxNodes:
		return overLimit("With its fragments expanded, the query is over the limit of %d selections and arguments. Split it.", maxNodes)
	case s.aliases > maxAliases:
		return overLimit("The query is over the limit of %d aliases. Split it, or use a field that takes a list.", maxAliases)
	case s.merges > maxMerges:
		return overLimit("The query is over the limit of %d pairs of repeated fields or fragments. Select each field fewer times.", maxMerges)
	}
	return nil
}

func isIntrospection(f *ast.Field) bool { return f.Name == "__schema" || f.Name == "__type" }
