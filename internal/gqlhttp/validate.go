package gqlhttp

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// validator applies gqlparser's rules, with a cap on errors and no values in them.
type validator struct {
	schema *ast.Schema
	rules  []core.Rule
	// hideSchema drops "Did you mean" from errors.
	hideSchema bool
}

// lastRules run on a document that is otherwise valid.
var lastRules = []core.Rule{rules.OverlappingFieldsCanBeMergedRule, {Name: "IgnoreDefer", RuleFunc: ignoreDefer}}

// enoughErrors is the panic that ends a walk; gqlparser has no other way out.
type enoughErrors struct{}

func newValidator(schema *ast.Schema, introspection bool) validator {
	byName := rules.NewDefaultRules().GetInner()
	delete(byName, rules.OverlappingFieldsCanBeMergedRule.Name)
	byName[rules.ValuesOfCorrectTypeRule.Name] = valuesOfCorrectType
	byName["NumbersInRange"] = numbersInRange
	if !introspection {
		byName["NoIntrospection"] = noIntrospection
	}
	v := validator{schema: schema, hideSchema: !introspection}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		v.rules = append(v.rules, core.Rule{Name: name, RuleFunc: byName[name]})
	}
	return v
}

func (v validator) validate(doc *ast.QueryDocument) *refusal {
	errs := v.walk(doc, v.rules)
	if errs == nil {
		errs = v.walk(doc, lastRules)
	}
	if errs == nil {
		return nil
	}
	return &refusal{errors: errs}
}

func (v validator) walk(doc *ast.QueryDocument, ruleSet []core.Rule) (errs gqlerror.List) {
	defer func() {
		if cause := recover(); cause != nil && cause != (enoughErrors{}) {
			panic(cause)
		}
	}()
	var events core.Events
	for _, rule := range ruleSet {
		rule.RuleFunc(&events, func(options ...core.ErrorOption) {
			if errs = append(errs, v.describe(rule.Name, options)); len(errs) == maxErrors {
				panic(enoughErrors{})
			}
		})
	}
	core.Walk(v.schema, doc, &events)
	return errs
}

func (v validator) describe(rule string, options []core.ErrorOption) *gqlerror.Error {
	const maxMessage = 1000
	err := &gqlerror.Error{Rule: rule}
	for _, option := range options {
		option(err)
	}
	code := codeValidationFailed
	if rule == rules.MaxIntrospectionDepth.Name {
		code = fault.CodeBadInput
		err.Message = "The query is over the introspection depth limit of 2 nested lists of fields or types. Ask for each type by name."
	}
	if v.hideSchema {
		err.Message, _, _ = strings.Cut(err.Message, " Did you mean")
	}
	if len(err.Message) > maxMessage {
		err.Message = err.Message[:maxMessage] + "…"
	}
	err.Extensions = map[string]any{"code": string(code)}
	return err
}

// valuesOfCorrectType is gqlparser's rule, less the messages that quote a literal.
func valuesOfCorrectType(events *core.Events, addError core.AddErrFunc) {
	var current *ast.Value
	events.OnValue(func(_ *core.Walker, value *ast.Value) { current = value })
	rules.ValuesOfCorrectTypeRuleWithoutSuggestions.RuleFunc(events, func(options ...core.ErrorOption) {
		addError(append(options, func(err *gqlerror.Error) {
			if !strings.HasPrefix(err.Message, `Field "`) && !strings.HasPrefix(err.Message, "OneOf ") {
				err.Message = fmt.Sprintf("Expected a value of type %q.", current.ExpectedType.String())
			}
		})...)
	})
}

// numbersInRange covers literals within custom scalars, on which gqlgen would panic, or which it would round.
func numbersInRange(events *core.Events, addError core.AddErrFunc) {
	events.OnValue(func(_ *core.Walker, v *ast.Value) {
		if v.Kind != ast.IntValue && v.Kind != ast.FloatValue {
			return
		}
		if value, err := v.Value(nil); err != nil {
			addError(core.Message("The number is too large to write in a query. Send it in a variable."), core.At(v.Position))
		} else if (v.Definition == nil || v.Definition.Name != "Float") && significant(numeral(value)) != significant(v.Raw) {
			addError(core.Message("The number has too many digits to write in a query. Send it in a variable."), core.At(v.Position))
		}
	})
}

// significant returns a numeral's digits from the first to the last that isn't zero.
func significant(numeral string) string {
	mantissa, _, _ := strings.Cut(strings.ToLower(numeral), "e")
	return strings.Trim(strings.ReplaceAll(mantissa, ".", ""), "-0")
}

func noIntrospection(events *core.Events, addError core.AddErrFunc) {
	events.OnField(func(_ *core.Walker, f *ast.Field) {
		if isIntrospection(f) {
			addError(core.Message("Introspection is turned off on this server. Ask the operator for the schema."), core.At(f.Position))
		}
	})
}

// ignoreDefer removes @defer, as its specification allows. gqlgen would hold
// those fields back for a second payload, and an answer here has only one.
func ignoreDefer(events *core.Events, _ core.AddErrFunc) {
	isDefer := func(d *ast.Directive) bool { return d.Name == "defer" }
	events.OnInlineFragment(func(_ *core.Walker, f *ast.InlineFragment) {
		f.Directives = slices.DeleteFunc(f.Directives, isDefer)
	})
	events.OnFragmentSpread(func(_ *core.Walker, f *ast.FragmentSpread) {
		f.Directives = slices.DeleteFunc(f.Directives, isDefer)
	})
}
