package cell

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// The values of the schema's DecimalMark and DateOrder enums.
const (
	Point      = "POINT"
	Comma      = "COMMA"
	DayFirst   = "DAY_FIRST"
	MonthFirst = "MONTH_FIRST"
)

// Style is what is known of how one column is spelled. The zero Style reads 1.234 as the API does,
// and refuses 1,234 and 01/02/2030.
type Style struct {
	// DecimalMark and DateOrder are what the person said, if anything.
	DecimalMark, DateOrder string
	// DoubtPoint means that the file may come from a place where 1.234 is over a thousand.
	DoubtPoint bool

	// decimal and grouping hold the marks that the column is known to use in that way.
	decimal, grouping marks
}

type marks struct{ point, comma bool }

func (m *marks) of(mark string) *bool {
	if mark == "." {
		return &m.point
	}
	return &m.comma
}

// readings has the spellings of a number for each decimal mark. Digits are grouped in threes, or as in India.
var readings = map[string]*regexp.Regexp{
	".": regexp.MustCompile(`^[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|[1-9]\d{0,2}(?: \d{3})+)(?:\.\d*)?(?:[eE][+-]?\d+)?$`),
	",": regexp.MustCompile(`^[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?: \d{3})+)(?:,\d*)?(?:[eE][+-]?\d+)?$`),
}

func other(mark string) string {
	if mark == "." {
		return ","
	}
	return "."
}

// tidyNumber spells signs, digits and spaces in ASCII. An accountant's (12) and 12- are -12, but in the
// prices 12,- and 12.– the dash stands for no cents.
func tidyNumber(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case r == '−' || r == '–' || r == '—':
			return '-'
		case r == '\'' || r == '’' || unicode.IsSpace(r):
			return ' '
		case r >= '＋' && r <= '９':
			return r - '０' + '0'
		}
		return r
	}, text)
	text = strings.TrimSpace(text)
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		return "-" + text[1:len(text)-1]
	}
	if rest := strings.TrimRight(text, "- "); strings.HasSuffix(rest, ".") || strings.HasSuffix(rest, ",") {
		return rest
	}
	if rest, ok := strings.CutSuffix(text, "-"); ok && rest != "" {
		return "-" + rest
	}
	return text
}

// Learn notes what one of the column's numbers proves about its marks.
func (s *Style) Learn(text string) {
	text = tidyNumber(text)
	for mark, reading := range readings {
		if reading.MatchString(text) && !readings[other(mark)].MatchString(text) {
			*s.decimal.of(mark) = *s.decimal.of(mark) || strings.Contains(text, mark)
			*s.grouping.of(other(mark)) = *s.grouping.of(other(mark)) || strings.Contains(text, other(mark))
		}
	}
}

// UsesComma reports whether Learn has seen a decimal comma, or points between thousands.
func (s *Style) UsesComma() bool { return s.decimal.comma || s.grouping.point }

func (s *Style) number(raw string) (string, error) {
	text := tidyNumber(raw)
	mark := s.decimalMark(text)
	if mark == "" {
		return "", fmt.Errorf("%q is ambiguous: its mark may set off decimals or thousands. Give decimalMark, or write it without a mark for thousands and with another number of decimals", raw)
	}
	if !readings[mark].MatchString(text) || !strings.ContainsAny(text, "0123456789") {
		return "", fmt.Errorf("%.60q is not a number. Write it as in -1234%s5, without a unit", raw, mark)
	}
	return exactNumber(strings.Replace(strings.ReplaceAll(strings.ReplaceAll(text, other(mark), ""), " ", ""), mark, ".", 1))
}

// decimalMark returns the mark by which to read a number, or "" if both would do and they disagree.
func (s *Style) decimalMark(text string) string {
	switch {
	case s.DecimalMark == Comma:
		return ","
	case s.DecimalMark == Point || !strings.ContainsAny(text, ".,") || !readings[","].MatchString(text):
		return "."
	case !readings["."].MatchString(text):
		return ","
	}
	mark := string(text[strings.IndexAny(text, ".,")])
	asDecimal := *s.decimal.of(mark) || *s.grouping.of(other(mark))
	switch {
	case *s.grouping.of(mark) && !asDecimal:
		return other(mark)
	case *s.grouping.of(mark) || *s.decimal.of(other(mark)):
		return ""
	case asDecimal || mark == "." && !s.DoubtPoint:
		return mark
	}
	return ""
}
