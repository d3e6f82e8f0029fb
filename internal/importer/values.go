package importer

import (
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/password"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

// row reads a record's values. Each method reports a bad value, and then returns the zero value.
type row struct {
	record
	problems *Findings
}

func (r row) problem(format string, args ...any) { r.problems.add(r.line, format, args...) }

// has returns the first of the columns that has a value, or "".
func (r row) has(columns ...string) string {
	if i := slices.IndexFunc(columns, func(c string) bool { return r.cells[c] != "" }); i >= 0 {
		return columns[i]
	}
	return ""
}

func (r row) checked(column string, check func(field, raw string) (string, error)) string {
	if r.cells[column] == "" {
		return ""
	}
	value, err := check(column, r.cells[column])
	if err != nil {
		r.problem("%v", err)
		return ""
	}
	return value
}

func (r row) text(column string) string { return r.checked(column, input.Name) }

// roundedNumber is how a spreadsheet saves a long number, having dropped its last digits.
var roundedNumber = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

func (r row) id(column string) string {
	id := r.text(column)
	if roundedNumber.MatchString(id) {
		r.problem("The %s %s looks like a number that a spreadsheet has rounded. Export it as text.", column, id)
	}
	return id
}

func (r row) email(column string) string {
	return r.checked(column, func(field, raw string) (string, error) {
		if a, ok := sheet.ParseAddress(raw); ok {
			raw = a.Email
		}
		return input.Email(field, raw)
	})
}

func (r row) hash() string {
	return r.checked("password_hash", func(field, hash string) (string, error) { return hash, password.CheckHash(field, hash) })
}

// flag returns "yes", "no", or "" for a blank.
func (r row) flag(column string) string {
	switch strings.ToLower(r.cells[column]) {
	case "":
		return ""
	case "true", "t", "yes", "y", "1":
		return "yes"
	case "false", "f", "no", "n", "0":
		return "no"
	}
	r.problem("The %s must be true or false, not %.60q.", column, r.cells[column])
	return ""
}

func (r row) patterns(column string) []string {
	return strings.FieldsFunc(r.cells[column], func(c rune) bool { return unicode.IsSpace(c) || c == ',' || c == ';' })
}

// timeLayouts all put the year first. Any other order could be read in two ways.
var timeLayouts = []string{
	"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z0700", "2006-01-02 15:04:05Z07", "2006-01-02 15:04Z07:00",
	time.DateTime, "2006-01-02 15:04", "2006-1-2", "2006/1/2",
}

func (r row) time(column string) time.Time {
	text := r.cells[column]
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, strings.Replace(text, "T", " ", 1)); err == nil && t.Year() > 1 {
			return t.UTC()
		}
	}
	if text != "" {
		r.problem("The %s %.60q is not a time with the year first. Write it like 2031-12-31 or 2031-12-31T17:00:00Z.", column, text)
	}
	return time.Time{}
}

// fact is something that many rows may state, and on which they must agree.
type fact struct {
	value string
	line  int
}

// state adds the row's value to a fact. A blank states nothing. The values stay out of the message,
// since one may be a password's hash.
func (r row) state(f *fact, column, value, remedy string) {
	switch {
	case value == "":
	case f.value == "":
		*f = fact{value, r.line}
	case f.value != value && (column == "password_hash" || input.Key(f.value) != input.Key(value)):
		r.problem("The %s differs from the one on line %d. %s", column, f.line, remedy)
	}
}
