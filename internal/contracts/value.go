package contracts

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/internal/cell"
)

// value is a term, or what a rule compares one with. The zero value is none.
type value struct {
	text string
	// typed is false for a JSON number or boolean, whose spelling leaves no doubt.
	typed bool
}

func isScalar(raw json.RawMessage) bool { return len(raw) == 0 || raw[0] != '{' && raw[0] != '[' }

func valueOf(raw json.RawMessage) value {
	var s string
	if json.Unmarshal(raw, &s) != nil {
		return value{text: string(raw)}
	}
	return value{text: strings.TrimSpace(s), typed: true}
}

// String quotes what is not plainly a number, a day or a boolean.
func (v value) String() string {
	if _, isAmount := v.amount(); isAmount || !v.typed || v.day() != "" {
		return fmt.Sprintf("%.100s", v.text)
	}
	return fmt.Sprintf("%.100q", v.text)
}

func (v value) as(kind string, style cell.Style) string {
	read, _ := cell.Column{Type: kind}.FromText(v.text, style) // What can't be read is "".
	return read
}

func (v value) day() string { return v.as(cell.Date, cell.Style{}) }

func (v value) boolean() string { return v.as(cell.Boolean, cell.Style{}) }

// isYesOrNo reports whether an operand asks for booleans to be compared. A letter such as X is text.
func (v value) isYesOrNo() bool {
	return slices.Contains([]string{"true", "false", "yes", "no"}, cell.Fold(v.text))
}

// amount is a number, with the currency or percent sign that it was written with, if any.
type amount struct {
	number *big.Rat
	unit   string
}

const unitPattern = `[$€£¥₹%]|us\$|usd|eur|gbp|jpy|inr|chf|cad|aud|nzd|cny|sek|nok|dkk|pln|mxn|brl|sgd|hkd|zar`

var (
	amountPattern = regexp.MustCompile(`^(-?)(` + unitPattern + `)?\s*(.*?)\s*(k|thousand|mm?|million|bn?|billion)?\s*(` + unitPattern + `)?$`)
	// loneMark matches a number whose one mark has three digits after it.
	loneMark = regexp.MustCompile(`^[^\d.,]*([1-9]\d*)([.,])\d{3}[^\d.,]*$`)

	unitCodes = map[string]string{"$": "usd", "us$": "usd", "€": "eur", "£": "gbp", "¥": "jpy", "₹": "inr"}
	scales    = map[string]int64{"": 1, "k": 1e3, "thousand": 1e3, "m": 1e6, "mm": 1e6, "million": 1e6, "b": 1e9, "bn": 1e9, "billion": 1e9}
)

// amount reads a number as people type it: $2,000,000, 2.000.000 €, USD 1.5M.
func (v value) amount() (amount, bool) {
	m := amountPattern.FindStringSubmatch(strings.ToLower(strings.Join(strings.Fields(v.text), " ")))
	if m == nil {
		return amount{}, false
	}
	digits, scale, unit := value{text: m[1] + m[3]}, scales[m[4]], cmp.Or(m[5], m[2])
	unit = cmp.Or(unitCodes[unit], unit)
	if v.typed && doubtful(digits.text, scale >= 1e6 || unit == "%") {
		return amount{}, false
	}
	plain := cmp.Or(digits.as(cell.Number, cell.Style{DecimalMark: cell.Point}), digits.as(cell.Number, cell.Style{DecimalMark: cell.Comma}))
	number, ok := new(big.Rat).SetString(plain)
	if !ok {
		return amount{}, false
	}
	return amount{number.Mul(number, big.NewRat(scale, 1)), unit}, true
}

// doubtful reports a mark that may set off decimals or thousands. Only millions and percentages are
// expected to have three decimals, and the mark must agree: 1.125M and 1,125 pass, 1,125M and 1.125 don't.
func doubtful(digits string, decimalsExpected bool) bool {
	m := loneMark.FindStringSubmatch(digits)
	if m == nil {
		return false
	}
	grouped := len(m[1]) <= 3
	if m[2] == "." {
		return grouped && !decimalsExpected
	}
	return !grouped || decimalsExpected
}

// decode reads JSON that this package checked or wrote.
func decode[T any](stored string) (v T, err error) {
	if err := json.Unmarshal([]byte(stored), &v); err != nil {
		return v, fmt.Errorf("read a stored %T: %w", v, err)
	}
	return v, nil
}

func encode(v any) (string, error) {
	stored, err := json.Marshal(v)
	return string(stored), err
}
