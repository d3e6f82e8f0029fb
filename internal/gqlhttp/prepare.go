package gqlhttp

import (
	"github.com/99designs/gqlgen/graphql"
	"github.com/maypok86/otter/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

// preparer turns params into an operation that is valid and within every
// limit. It knows nothing of the transport.
type preparer struct {
	schema        *ast.Schema
	introspection bool
	validator     validator
	documents     *otter.Cache[string, *document] // by text
	persisted     *otter.Cache[string, string]    // text by SHA-256
}

// document is a valid query text. It is shared between requests and never changed.
type document struct {
	ast        *ast.QueryDocument
	operations []operation
	// introspectionCosts holds the cost of each __schema and __type field.
	introspectionCosts map[*ast.Field]int
	// bytes estimates the memory that the document holds.
	bytes int
}

type operation struct {
	definition *ast.OperationDefinition
	// cost holds unless a variable sets a page size or is large enough to be charged for.
	cost            int
	pagedByVariable bool
}

// A document's weight in the cache, as TestDocumentWeightCoversItsMemory checks.
const (
	bytesPerEntry = 512
	bytesPerToken = 448
)

func newPreparer(o Options) *preparer {
	schema := o.Schema.Schema()
	return &preparer{
		schema:        schema,
		introspection: o.Introspection,
		validator:     newValidator(schema, o.Introspection),
		documents: otter.Must(&otter.Options[string, *document]{
			MaximumWeight: documentCacheBytes,
			Weigher:       func(_ string, d *document) uint32 { return uint32(d.bytes) },
		}),
		persisted: otter.Must(&otter.Options[string, string]{
			MaximumWeight: persistedCacheBytes,
			Weigher:       func(_, query string) uint32 { return uint32(bytesPerEntry + len(query)) },
		}),
	}
}

// prepare takes the operation's cost out of budget, unless it refuses. It coerces in.variables in place.
func (p *preparer) prepare(in *params, budget *int) (*graphql.OperationContext, *refusal) {
	newHash, no := p.resolveQuery(in)
	if no != nil {
		return nil, no
	}
	doc, no := p.document(in.query)
	if no != nil {
		return nil, no
	}
	if newHash != "" {
		p.persisted.Set(newHash, in.query)
	}
	op, no := doc.operation(in.operationName)
	if no != nil {
		return nil, no
	}
	vars, no := coerceVariables(p.schema, op.definition, in.variables)
	if no != nil {
		return nil, no
	}
	if no := spend(budget, doc.cost(op, vars)); no != nil {
		return nil, no
	}
	return &graphql.OperationContext{
		RawQuery:             in.query,
		OperationName:        in.operationName,
		Extensions:           in.extensions,
		Variables:            vars.values,
		Doc:                  doc.ast,
		Operation:            op.definition,
		DisableIntrospection: !p.introspection,
	}, nil
}

func (p *preparer) document(query string) (*document, *refusal) {
	if doc, ok := p.documents.GetIfPresent(query); ok {
		return doc, nil
	}
	doc, no := p.compile(query)
	if no == nil {
		p.documents.Set(query, doc)
	}
	return doc, no
}

// compile runs each step only on input that the one before has shown to be safe for it.
func (p *preparer) compile(query string) (*document, *refusal) {
	parsed, tokens, no := parse(query)
	if no != nil {
		return nil, no
	}
	if no := checkShape(parsed); no != nil {
		return nil, no
	}
	if no := p.validator.validate(parsed); no != nil {
		return nil, no
	}
	doc := &document{
		ast:                parsed,
		introspectionCosts: introspectionCosts(p.schema, parsed),
		bytes:              bytesPerEntry + 2*len(query) + bytesPerToken*tokens,
	}
	for _, definition := range parsed.Operations {
		m := meter{doc: doc}
		cost := m.operation(definition)
		doc.operations = append(doc.operations, operation{definition, cost, m.pagedByVariable})
	}
	return doc, nil
}

func (d *document) operation(name string) (*operation, *refusal) {
	if name == "" {
		if len(d.operations) > 1 {
			return nil, refuse(codeNoOperation, "The query holds several operations. Name one in operationName.")
		}
		return &d.operations[0], nil
	}
	for i := range d.operations {
		if d.operations[i].definition.Name == name {
			return &d.operations[i], nil
		}
	}
	return nil, refuse(codeNoOperation, "The query holds no operation of that name. Check operationName.")
}
