package gqlhttp

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	reference "github.com/vektah/gqlparser/v2/validator"
)

func operationTaking(t *testing.T, typ string) *ast.OperationDefinition {
	t.Helper()
	doc, _, no := parse("query($v:" + typ + "){fail}")
	if no != nil {
		t.Fatal(no.errors)
	}
	v := doc.Operations[0].VariableDefinitions[0]
	v.Definition = testSchema.Types[v.Type.Name()]
	return doc.Operations[0]
}

// randomValue is JSON that mostly fits t. It avoids the values on which
// gqlparser is laxer than the specification; TestCoercionIsStrict has those.
func randomValue(r *rand.Rand, t *ast.Type, depth int) string {
	pick := func(options ...string) string { return options[r.IntN(len(options))] }
	if depth == 0 || r.IntN(15) == 0 {
		return pick("null", "null", "true", `"text"`, `{"unknown":1}`, "{}")
	}
	var parts []string
	if t.Elem != nil {
		for range r.IntN(3) {
			parts = append(parts, randomValue(r, t.Elem, depth-1))
		}
		return "[" + strings.Join(parts, ",") + "]"
	}
	switch t.NamedType {
	case "Int", "Float", "JSON":
		return pick("0", "-7", "2147483647", "1.5")
	case "String", "ID":
		return pick(`""`, `"é"`)
	case "Boolean":
		return pick("true", "false")
	case "Color":
		return pick(`"RED"`, `"GREEN"`, `"BLUE"`)
	}
	for _, f := range testSchema.Types[t.NamedType].Fields {
		if r.IntN(3) > 0 {
			parts = append(parts, `"`+f.Name+`":`+randomValue(r, f.Type, depth-1))
		}
	}
	return "{" + strings.Join(parts, ",") + "}"
}

func TestCoercionAgreesWithGqlparser(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, typ := range []string{"Mixed", "Mixed!", "[CheckInput!]!", "[[Int]]", "Int = 3", "Float!", "[Color]", "ID!"} {
		op, accepted := operationTaking(t, typ), 0
		const runs = 500
		for range runs {
			text := `{"v":` + randomValue(r, op.VariableDefinitions[0].Type, 5) + `}`
			if r.IntN(20) == 0 {
				text = `{}`
			}
			got, no := coerceVariables(testSchema, op, mustObject(t, text))
			want, err := reference.VariableValues(testSchema, op, mustObject(t, text))
			if (no == nil) != (err == nil) || no == nil && toJSON(got.values) != toJSON(want) {
				t.Fatalf("%s from %s: got %v (%v), want %v (%v)", typ, text, got.values, no, want, err)
			}
			if no == nil {
				accepted++
			}
		}
		if accepted == 0 || accepted == runs {
			t.Errorf("%s: %d of %d values were accepted, which tests one side only", typ, accepted, runs)
		}
	}
}

func TestCoercionIsStrict(t *testing.T) {
	for _, c := range []struct{ typ, value, want string }{ // want is empty if refused
		{"Int", `"5"`, ""}, {"Int", `2147483648`, ""}, {"Float", `"1.5"`, ""}, {"Float", `1e400`, ""},
		{"String", `5`, ""}, {"ID", `1.5`, ""}, {"Color", `"red"`, ""}, {"Upload", `"text"`, ""},
		{"Choice", `{"a":1,"b":2}`, ""}, {"Choice", `{"a":null}`, ""}, {"Choice", `{"a":1}`, `{"a":1}`},
		{"ID", `12345678901234567890`, `"12345678901234567890"`},
		{"[[Int]]", `1`, `[[1]]`},
		{"Mixed", `{"__typename":"Mixed","list":1}`, `{"list":[1]}`},
	} {
		got := ""
		if vars, no := coerceVariables(testSchema, operationTaking(t, c.typ), mustObject(t, `{"v":`+c.value+`}`)); no == nil {
			got = toJSON(vars.values["v"])
		}
		if got != c.want {
			t.Errorf("%s from %s: got %q, want %q", c.typ, c.value, got, c.want)
		}
	}
}

func TestCoercionErrorNamesThePath(t *testing.T) {
	post(newTestHandler(), body(`query($c:[CheckInput!]!){canAll(checks:$c)}`, `{"c":[{"teamId":1,"permission":"p"},{"teamId":1}]}`)).
		wantRefusal(t, 400, "BAD_USER_INPUT", "Variable $c.1.permission is required")
}
