package graph

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"
	"github.com/vektah/gqlparser/v2/parser"
)

const federationLink = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])` + "\n\n"

// subgraphSDL is the schema as composition wants it: with the entities' keys, without federation's
// own fields, and without the guards, of which @authenticated means something else to a router.
var subgraphSDL = sync.OnceValues(func() (string, error) {
	doc, err := parser.ParseSchema(&ast.Source{Input: SDL()})
	if err != nil {
		return "", fmt.Errorf("read the schema: %w", err)
	}
	byID := ast.ArgumentList{{Name: "fields", Value: &ast.Value{Kind: ast.StringValue, Raw: "id"}}}
	for _, name := range doc.Definitions.ForName("_Entity").Types {
		doc.Definitions.ForName(name).Directives = ast.DirectiveList{{Name: "key", Arguments: byID}}
	}
	// Any other subgraph with connections has a PageInfo too.
	doc.Definitions.ForName("PageInfo").Directives = ast.DirectiveList{{Name: "shareable"}}

	doc.Directives = slices.DeleteFunc(doc.Directives, func(d *ast.DirectiveDefinition) bool { return slices.Contains(guardNames, d.Name) })
	doc.Definitions = slices.DeleteFunc(doc.Definitions, func(d *ast.Definition) bool { return d.Name[0] == '_' || d.Name == "Target" })
	for _, d := range doc.Definitions {
		d.Fields = slices.DeleteFunc(d.Fields, func(f *ast.FieldDefinition) bool { return f.Name[0] == '_' })
		for _, f := range d.Fields {
			f.Directives = slices.DeleteFunc(f.Directives, func(d *ast.Directive) bool { return slices.Contains(guardNames, d.Name) })
		}
	}
	var b strings.Builder
	b.WriteString(federationLink)
	formatter.NewFormatter(&b, formatter.WithIndent("  ")).FormatSchemaDocument(doc)
	return b.String(), nil
})
