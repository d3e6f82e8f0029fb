package contracts

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/rolecall-server/rolecall/internal/compare"
)

func rule(term string, op compare.Op, operand string) Item {
	return Item{Label: "Rule", Term: &term, Op: &op, Value: json.RawMessage(operand)}
}

func TestRulesReadTermsAsPeopleTypeThem(t *testing.T) {
	for _, c := range []struct {
		term    string
		op      compare.Op
		operand string
		want    Outcome
	}{
		{`"$2,000,000"`, compare.GTE, `1000000`, Passed},
		{`"$900,000"`, compare.GTE, `"$1,000,000"`, Failed},
		{`"$1,000"`, compare.EQ, `1000`, Passed},
		{`1e6`, compare.GTE, `"1,000,000.00"`, Passed},
		{`1000000`, compare.GT, `1000000`, Failed},
		{`999999.99`, compare.LT, `"1M"`, Passed},
		{`"USD 1.5 million"`, compare.EQ, `"$1,500k"`, Passed},
		{`"2.000.000,50 €"`, compare.GT, `"EUR 2 000 000"`, Passed},
		{`"-$5"`, compare.LTE, `-5`, Passed},
		{`9007199254740993`, compare.NE, `9007199254740992`, Passed},
		{`"2.5%"`, compare.LTE, `3`, Passed},
		{`1.125`, compare.LT, `2`, Passed},
		{`"2.000.000,- €"`, compare.EQ, `2000000`, Passed},
		{`"CHF 2'000'000.–"`, compare.EQ, `2000000`, Passed},
		{`"1,5\u00a0M\u00a0€"`, compare.EQ, `1500000`, Passed},
		{`"$1.125M"`, compare.EQ, `1125000`, Passed},
		{`"2.125%"`, compare.EQ, `2.125`, Passed},
		{`"€500.000"`, compare.GTE, `1000`, Unknown},
		{`"(500.000)"`, compare.GTE, `-1000`, Unknown},
		{`"1.500k€"`, compare.GTE, `1000000`, Unknown},
		{`"1,125 M€"`, compare.GTE, `5000000`, Unknown},
		{`"2,125 %"`, compare.LTE, `3`, Unknown},
		{`"$1000,000"`, compare.GTE, `1000000`, Unknown},
		{`"¥2,000,000"`, compare.GTE, `"$1,000,000"`, Unknown},
		{`"unlimited"`, compare.GTE, `1000000`, Unknown},
		{`"6 months"`, compare.GTE, `30`, Unknown},
		{`"$"`, compare.GTE, `0`, Unknown},
		{`true`, compare.GTE, `1`, Unknown},
		{`null`, compare.NE, `1`, Unknown},
		{`"31 Jan 2030"`, compare.GT, `"2030-01-30"`, Passed},
		{`"2030-01-30"`, compare.GT, `"2030-01-30"`, Failed},
		{`"01/02/2030"`, compare.GT, `"2030-01-15"`, Unknown},
		{`"Yes"`, compare.EQ, `true`, Passed},
		{`false`, compare.EQ, `"yes"`, Failed},
		{`"pending"`, compare.NE, `false`, Unknown},
		{`"ZÜRICH "`, compare.EQ, `"zurich"`, Passed},
		{`"Y"`, compare.EQ, `"X"`, Failed},
		{`"Bern"`, compare.EQ, `"Zürich"`, Failed},
		{`"Laws of New York"`, compare.Contains, `"new york"`, Passed},
		{`"Texas"`, compare.Contains, `"new york"`, Failed},
		{`0`, compare.IsSet, ``, Passed},
		{`" "`, compare.IsSet, ``, Failed},
		{``, compare.IsEmpty, `null`, Passed},
		{`false`, compare.IsEmpty, ``, Failed},
	} {
		item, err := rule("cover", c.op, c.operand).checked()
		if err != nil {
			t.Errorf("%s %s: %v", c.op, c.operand, err)
			continue
		}
		if got, detail := item.judge(valueOf(json.RawMessage(c.term))); got != c.want {
			t.Errorf("%s %s %s is %s, want %s: %s", c.term, c.op, c.operand, got, c.want, detail)
		}
	}
}

func TestRulesThatCouldNeverBeDecidedAreRefused(t *testing.T) {
	for want, item := range map[string]Item{
		"label can't be empty":    {},
		"but no term":             {Label: "Rule", Op: new(compare.EQ)},
		"needs an op":             {Label: "Rule", Term: new("cover")},
		"GTE needs a value":       rule("cover", compare.GTE, `null`),
		"EQ needs a value":        rule("cover", compare.EQ, `[1]`),
		"Leave the value out":     rule("cover", compare.IsSet, `1`),
		"orders numbers and days": rule("cover", compare.LT, `"plenty"`),
		"is not a day":            rule("ExpiresOn", compare.GT, `2030`),
		"file is not read":        rule("file", compare.Contains, `"signed"`),
	} {
		if _, err := item.checked(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
