package gqlhttp

import (
	"errors"
	"regexp"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
)

// quotedInput matches the end of a syntax error that repeats the query's text.
var quotedInput = regexp.MustCompile(`(?s)(Name|String|Int|Float|Comment|escape sequence)(?: "|: ).*`)

// parse returns a document with at least one operation, and its count of tokens.
func parse(query string) (*ast.QueryDocument, int, *refusal) {
	source := &ast.Source{Input: query}
	tokens, no := scan(source)
	if no != nil {
		return nil, 0, no
	}
	doc, err := parser.ParseQuery(source)
	if err != nil {
		return nil, 0, syntaxError(err)
	}
	if len(doc.Operations) == 0 {
		return nil, 0, refuse(codeValidationFailed, "The document holds no operation. Add a query or a mutation.")
	}
	return doc, tokens, nil
}

// scan bounds the text with the lexer alone, which neither recurses nor keeps anything.
func scan(source *ast.Source) (int, *refusal) {
	lex := lexer.New(source)
	nesting := 0
	for count := 0; count <= maxTokens; count++ {
		token, err := lex.ReadToken()
		if err != nil {
			return 0, syntaxError(err)
		}
		switch token.Kind {
		case lexer.EOF:
			return count, nil
		case lexer.BraceL, lexer.BracketL, lexer.ParenL:
			if nesting++; nesting > maxNesting {
				return 0, tooNested()
			}
		case lexer.BraceR, lexer.BracketR, lexer.ParenR:
			nesting = max(0, nesting-1)
		case lexer.Name:
			if len(token.Value) > maxNameLength {
				return 0, overLimit("A name in the query is over the limit of %d characters. Shorten it.", maxNameLength)
			}
		}
	}
	return 0, overLimit("The query is over the limit of %d tokens. Split it, or move its data into variables.", maxTokens)
}

func tooNested() *refusal {
	return overLimit("The query is over the nesting limit of %d levels; the depth limit for fields is %d. Flatten it.", maxNesting, maxDepth)
}

func syntaxError(err error) *refusal {
	cause, ok := errors.AsType[*gqlerror.Error](err)
	if !ok {
		return refuse(codeParseFailed, "Syntax error.")
	}
	no := refuse(codeParseFailed, "Syntax error: %s", quotedInput.ReplaceAllString(cause.Message, "$1"))
	no.errors[0].Locations = cause.Locations
	return no
}
