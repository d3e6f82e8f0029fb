package gqlhttp

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// variables are an operation's coerced variables.
type variables struct {
	values map[string]any
	// sizes holds what each use of a large variable costs. It is nil if none is large.
	sizes map[string]int
}

// mismatch is a value that does not fit its type. It never holds the value.
type mismatch struct {
	path    string // below the variable, such as ".checks.3.teamId"
	problem string
}

func (m *mismatch) under(step string) *mismatch {
	m.path = "." + step + m.path
	return m
}

// coercer applies the specification's input coercion without reflection, in place.
// Int becomes int64, Float float64 and ID string; custom scalars keep their json.Numbers.
type coercer struct {
	schema *ast.Schema
	size   int
}

var plainName = regexp.MustCompile(`^[_A-Za-z][_0-9A-Za-z]{0,63}$`)

func coerceVariables(schema *ast.Schema, op *ast.OperationDefinition, given map[string]any) (variables, *refusal) {
	vars := variables{values: given}
	if given == nil {
		vars.values = map[string]any{}
	}
	for _, definition := range op.VariableDefinitions {
		if bad := vars.coerce(schema, definition); bad != nil {
			field := definition.Variable + bad.path
			no := refuse(fault.CodeBadInput, "Variable $%s %s.", field, bad.problem).at(definition.Position)
			no.errors[0].Extensions["field"] = field
			return variables{}, no
		}
	}
	return vars, nil
}

func (v *variables) coerce(schema *ast.Schema, definition *ast.VariableDefinition) (bad *mismatch) {
	name := definition.Variable
	value, ok := v.values[name]
	switch {
	case ok:
	case definition.DefaultValue != nil:
		var err error
		if value, err = definition.DefaultValue.Value(nil); err != nil {
			return &mismatch{problem: "has a default that is out of range"}
		}
	case definition.Type.NonNull:
		return required(definition.Type)
	default:
		return nil
	}
	c := coercer{schema: schema}
	v.values[name], bad = c.value(definition.Type, definition.Definition, value)
	if c.size > 0 {
		if v.sizes == nil {
			v.sizes = map[string]int{}
		}
		v.sizes[name] = c.size
	}
	return bad
}

// value coerces v to t, whose innermost type is named.
func (c *coercer) value(t *ast.Type, named *ast.Definition, v any) (any, *mismatch) {
	switch {
	case v == nil && t.NonNull:
		return nil, required(t)
	case v == nil:
		return nil, nil
	case t.Elem != nil:
		return c.list(t.Elem, named, v)
	case named.Kind == ast.InputObject:
		return v, c.object(named, v)
	case named.Kind == ast.Enum:
		if name, _ := v.(string); named.EnumValues.ForName(name) == nil {
			return nil, &mismatch{problem: "must be a value of the enum " + named.Name}
		}
		return v, nil
	}
	c.measure(v)
	return scalar(named.Name, v)
}

func (c *coercer) list(item *ast.Type, named *ast.Definition, v any) (any, *mismatch) {
	list, ok := v.([]any)
	if !ok {
		list = []any{v}
	}
	c.size += len(list)
	for i := range list {
		var bad *mismatch
		if list[i], bad = c.value(item, named, list[i]); bad != nil {
			return nil, bad.under(strconv.Itoa(i))
		}
	}
	return list, nil
}

func (c *coercer) object(named *ast.Definition, v any) *mismatch {
	object, ok := v.(map[string]any)
	if !ok {
		return &mismatch{problem: "must be an object of type " + named.Name}
	}
	known, set := 0, 0
	for _, field := range named.Fields {
		value, ok := object[field.Name]
		if !ok {
			if field.Type.NonNull && field.DefaultValue == nil {
				return required(field.Type).under(field.Name)
			}
			continue
		}
		known++
		if value != nil {
			set++
		}
		if bad := c.field(object, field, value); bad != nil {
			return bad.under(field.Name)
		}
	}
	if (known != 1 || set != 1) && named.Directives.ForName("oneOf") != nil {
		return &mismatch{problem: "must set exactly one field of " + named.Name}
	}
	if known < len(object) {
		return unknownField(named, object)
	}
	return nil
}

func (c *coercer) field(object map[string]any, field *ast.FieldDefinition, value any) (bad *mismatch) {
	// Most fields are text, which needs neither its type looked up nor storing again.
	if text, ok := value.(string); ok && (field.Type.NamedType == "String" || field.Type.NamedType == "ID") {
		c.size += len(text) / bytesPerUnit
		return nil
	}
	object[field.Name], bad = c.value(field.Type, c.schema.Types[field.Type.Name()], value)
	return bad
}

// measure adds the size of a scalar, which for a custom one can be any JSON.
func (c *coercer) measure(v any) {
	switch v := v.(type) {
	case string:
		c.size += len(v) / bytesPerUnit
	case graphql.Upload:
		c.size += int(v.Size / bytesPerUnit)
	case []any:
		c.size += len(v)
		for _, item := range v {
			c.measure(item)
		}
	case map[string]any:
		for _, item := range v {
			c.measure(item)
		}
	}
}

// unknownField drops __typename, which Apollo clients leave in objects that they send back.
func unknownField(named *ast.Definition, object map[string]any) *mismatch {
	delete(object, "__typename")
	for key := range object {
		if named.Fields.ForName(key) != nil {
			continue
		}
		if !plainName.MatchString(key) {
			return &mismatch{problem: "has a key that is not a field of " + named.Name}
		}
		return (&mismatch{problem: "is not a field of " + named.Name}).under(key)
	}
	return nil
}

func required(t *ast.Type) *mismatch {
	return &mismatch{problem: fmt.Sprintf("is required: give a value of type %s", t)}
}
