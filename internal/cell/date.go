package cell

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rolecall-server/rolecall/internal/input"
)

var (
	// midnight is the time that spreadsheets and databases add to a day.
	midnight = regexp.MustCompile(`(?:t|,? +)(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am) ?(?:z|utc|[+-]00:?(?:00)?)?$`)
	weekday  = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? `)
	ordinal  = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b`)
	compact  = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)$`)
)

func exactDate(text string) (string, error) {
	if _, err := input.Date("", text); err != nil {
		return "", notDate(text)
	}
	return text, nil
}

func notDate(text string) error {
	return fmt.Errorf("%.60q is not a date. Write it as in 2030-01-31", text)
}

// typedDate reads a day that has its year first or last, and its month as a number or in English.
func typedDate(raw, order string) (string, error) {
	text := midnight.ReplaceAllString(weekday.ReplaceAllString(Fold(raw), ""), "")
	if strings.Contains(text, ":") {
		return "", fmt.Errorf("%.60q has a time of day, which a date can't keep. Remove it, or use a text field", raw)
	}
	text = compact.ReplaceAllString(ordinal.ReplaceAllString(text, "$1"), "$1-$2-$3")
	parts := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" -/.,–年月日", r) })
	if len(parts) != 3 {
		return "", notDate(raw)
	}
	if len(parts[0]) == 4 && number(parts[0]) >= 0 {
		return day(raw, parts[0], parts[1], parts[2])
	}
	first, second, year := parts[0], parts[1], parts[2]
	if len(year) == 2 && number(year) >= 0 {
		return "", fmt.Errorf("%.60q is ambiguous: its year has two digits. Write all four, as in 2030-01-31", raw)
	}
	switch a, b := number(first), number(second); {
	case a < 0:
		return day(raw, year, first, second)
	case b < 0 || order == DayFirst:
		return day(raw, year, second, first)
	case order == MonthFirst || b > 12:
		return day(raw, year, first, second)
	case a > 12 || a == b || a == 0 || b == 0:
		return day(raw, year, second, first)
	}
	return "", fmt.Errorf("%.60q is ambiguous: the day or the month could come first. Give dateOrder, or write it as in 2030-01-31", raw)
}

func day(raw, year, month, dayOfMonth string) (string, error) {
	text := fmt.Sprintf("%s-%02d-%02d", year, monthNumber(month), number(dayOfMonth))
	if _, err := exactDate(text); err != nil {
		return "", notDate(raw)
	}
	return text, nil
}

// number returns -1 for anything but a small whole number.
func number(text string) int {
	n, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return -1
	}
	return int(n)
}

func monthNumber(text string) int {
	for m := time.January; m <= time.December && len(text) >= 3; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), text) {
			return int(m)
		}
	}
	return number(text)
}
