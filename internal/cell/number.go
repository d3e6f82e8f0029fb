package cell

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// MaxDigits is the most digits that a number may have on each side of its point.
const MaxDigits = 100

var plainNumber = regexp.MustCompile(`^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,6}))?$`)

// exactNumber writes a number without an exponent or leading zeros. It keeps every other digit, and
// so the zero of 12.50.
func exactNumber(text string) (string, error) {
	m := plainNumber.FindStringSubmatch(text)
	if m == nil || m[2]+m[3] == "" {
		return "", fmt.Errorf("%.60q is not a number. Write it as in -1234.5", text)
	}
	exponent, _ := strconv.Atoi(m[4]) // No exponent is zero.
	digits := strings.TrimLeft(m[2]+m[3], "0")
	decimals := len(m[3]) - exponent
	if decimals > MaxDigits || len(digits)-decimals > MaxDigits {
		return "", fmt.Errorf("%.60q has more than %d digits on one side of the point. Round it, or keep it as text", text, MaxDigits)
	}
	sign := ""
	if m[1] == "-" && digits != "" {
		sign = "-"
	}
	switch {
	case decimals <= 0 && digits == "":
		return "0", nil
	case decimals <= 0:
		return sign + digits + strings.Repeat("0", -decimals), nil
	}
	digits = strings.Repeat("0", max(0, decimals-len(digits))) + digits
	point := len(digits) - decimals
	return sign + cmp.Or(digits[:point], "0") + "." + digits[point:], nil
}

// numberKey returns bytes that compare as the numbers do: the sign, the place of the first digit,
// then the digits. For a negative number the last two are inverted, and an end mark puts -1 after -1.5.
func numberKey(value string) []byte {
	magnitude, negative := strings.CutPrefix(value, "-")
	whole, fraction, _ := strings.Cut(magnitude, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	if digits == "" {
		return []byte{2}
	}
	key := append([]byte{3, byte(128 + len(digits) - len(fraction))}, strings.TrimRight(digits, "0")...)
	if !negative {
		return key
	}
	for i := range key {
		key[i] = ^key[i]
	}
	key[0] = 1
	return append(key, 0xff)
}
