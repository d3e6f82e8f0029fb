// Package cell reads, writes and orders the values of tables. It is pure.
//
// A value is kept as text in one spelling per type: 12.50, true, 2030-01-31. The empty string is no value.
package cell

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rolecall-server/rolecall/internal/input"
)

// The types of field, as the schema's FieldType enum names them.
const (
	Text    = "TEXT"
	Number  = "NUMBER"
	Boolean = "BOOLEAN"
	Date    = "DATE"
	Select  = "SELECT"
	File    = "FILE"
)

// Types lists every type.
var Types = []string{Text, Number, Boolean, Date, Select, File}

// MaxText is the most characters that a text may have.
const MaxText = 10_000

var errFile = errors.New("it holds a file, which can't be set as a value. Use uploadRowFile or removeRowFile")

// Column says which values a field takes. Its errors are clauses, for the caller to put the field's name before.
type Column struct {
	Type    string
	Options []string
}

// IsText reports whether the values are searched, and can contain other text.
func (c Column) IsText() bool { return c.Type == Text || c.Type == Select }

// FromJSON reads a value that a program sent. Null is no value, and a number may come as a string.
func (c Column) FromJSON(raw json.RawMessage) (string, error) {
	if c.Type == File {
		return "", errFile
	}
	text, isString := string(raw), json.Unmarshal(raw, new(string)) == nil
	if isString {
		text = ""
		_ = json.Unmarshal(raw, &text)
	}
	switch {
	case text == "":
		return "", nil
	case c.Type == Number:
		return exactNumber(text)
	case c.Type == Boolean && !isString && (text == "true" || text == "false"):
		return text, nil
	case c.Type == Boolean:
		return "", fmt.Errorf("%s is not true or false", excerpt(raw))
	case c.Type == Date:
		return exactDate(text)
	case !isString:
		return "", fmt.Errorf("%s is not text. Send a string", excerpt(raw))
	}
	return c.text(text)
}

// FromText reads a value as a person or a spreadsheet wrote it. Where it can be read in two ways,
// and the style doesn't say which, that is an error.
func (c Column) FromText(text string, style Style) (string, error) {
	if c.Type != Text {
		text = strings.TrimSpace(text)
	}
	switch {
	case text == "":
		return "", nil
	case c.Type == File:
		return "", errFile
	case c.Type == Number:
		return style.number(text)
	case c.Type == Boolean:
		return typedBoolean(text)
	case c.Type == Date:
		return typedDate(text, style.DateOrder)
	}
	return c.text(text)
}

func (c Column) text(text string) (string, error) {
	switch {
	case !utf8.ValidString(text) || strings.ContainsRune(text, 0):
		return "", errors.New("the text has a NUL character or invalid UTF-8. Remove it")
	case utf8.RuneCountInString(text) > MaxText:
		return "", fmt.Errorf("the text has more than %d characters. Shorten it, or upload it as a file", MaxText)
	case c.Type == Text || slices.Contains(c.Options, text):
		return text, nil
	}
	key := input.Key(strings.TrimSpace(text))
	if i := slices.IndexFunc(c.Options, func(option string) bool { return input.Key(option) == key }); i >= 0 {
		return c.Options[i], nil
	}
	return "", fmt.Errorf("%.60q is not an option. Use one of: %.300s", text, strings.Join(c.Options, ", "))
}

func typedBoolean(text string) (string, error) {
	switch Fold(text) {
	case "true", "t", "yes", "y", "1", "x", "on", "wahr", "vrai", "verdadero", "ja", "oui", "si":
		return "true", nil
	case "false", "f", "no", "n", "0", "off", "falsch", "faux", "falso", "nein", "non":
		return "false", nil
	}
	return "", fmt.Errorf("%.60q is not true or false. Write true, false, yes or no", text)
}

// JSON returns a value as the API serves it.
func (c Column) JSON(value string) json.RawMessage {
	if c.Type == Number || c.Type == Boolean {
		return json.RawMessage(value)
	}
	quoted, _ := json.Marshal(value) // A string can always be encoded.
	return quoted
}

func excerpt(raw []byte) string { return fmt.Sprintf("%.60s", bytes.TrimSpace(raw)) }
