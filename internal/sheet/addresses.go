package sheet

import (
	"net/url"
	"regexp"
	"strings"
)

// Address is one piece of a pasted list.
type Address struct {
	// Line counts from 1. Several pieces can share one.
	Line int
	// Text is the piece as it was pasted.
	Text string
	// Name is empty if none was given.
	Name string
	// Email is not yet checked or normalized: pass it to input.Email. It is empty if the piece
	// can't be read as one address, and the caller should then report Text.
	Email string
}

var (
	lineBreak = regexp.MustCompile(`\r\n|[\r\n\x{85}\x{2028}\x{2029}]`)
	// A piece runs to a separator, except one in quotes, angle brackets or parentheses.
	pieceText     = regexp.MustCompile(`(?:"(?:[^"\\]|\\.)*"|“[^”@]*”|<[^<>]*>|\([^()@]*\)|[^,;\t，；、])+`)
	nameFirst     = regexp.MustCompile(`^(.*?)(?:<([^<>]*)>|\[(?i:mailto:)([^\[\]]*)\]|\(([^()]*@[^()]*)\))$`)
	nameLast      = regexp.MustCompile(`^(\S+)\s+\(([^()@]*)\)$`)
	headingPrefix = regexp.MustCompile(`(?i)^\s*(?:to|cc|bcc):`)
	escapedChar   = regexp.MustCompile(`\\(.)`)
)

// EmailColumn is the column "email", under its usual headings.
func EmailColumn(required bool) Column {
	return Column{
		Name: "email", Required: required,
		Aliases: []string{
			"emails", "email address", "email addresses", "mail", "mail address", "work email", "user email", "member email", "primary email",
			"E-Mail-Adresse", "courriel", "adresse e-mail", "correo", "correo electrónico",
		},
		Recognize: func(cell string) bool {
			_, ok := ParseAddress(cell)
			return ok
		},
	}
}

// ParseAddresses splits pasted text at commas, semicolons, tabs, line ends, and spaces between bare
// addresses. It reads ann@example.com, Ann <ann@example.com>, "Lee, Ann" <ann@example.com>,
// mailto: links, Outlook's unquoted Lee, Ann <…>; and two spreadsheet columns of name and address.
// Pieces come in order, with duplicates and unreadable ones kept.
func ParseAddresses(text string) []Address {
	var all []Address
	for i, line := range lineBreak.Split(text, -1) {
		for _, a := range parseLine(headingPrefix.ReplaceAllString(line, "")) {
			a.Line = i + 1
			all = append(all, a)
		}
	}
	return all
}

func parseLine(line string) []Address {
	if a, ok := parseColumns(line); ok {
		return []Address{a}
	}
	// Where commas don't separate addresses, one after a word is the comma of "Lee, Ann".
	commaInNames := strings.Contains(line, ";") || strings.Count(line, "@") == 1
	var found []Address
	spans := pieceText.FindAllStringIndex(line, -1)
	for i := 0; i < len(spans); i++ {
		start, end := spans[i][0], spans[i][1]
		if commaInNames && i+1 < len(spans) && line[end:spans[i+1][0]] == "," && !strings.ContainsAny(line[start:end], "@<") {
			if next, ok := ParseAddress(line[spans[i+1][0]:spans[i+1][1]]); ok && next.Name != "" && strings.HasSuffix(next.Text, ">") {
				i++
				end = spans[i][1]
			}
		}
		found = append(found, parsePiece(line[start:end])...)
	}
	return found
}

// parseColumns reads a name and an address, in either order, copied from a spreadsheet.
func parseColumns(line string) (Address, bool) {
	line = strings.TrimFunc(line, blank)
	name, address, _ := strings.Cut(line, "\t")
	if strings.Contains(name, "@") {
		name, address = address, name
	}
	if strings.Count(line, "\t") != 1 || strings.Contains(name, "@") {
		return Address{}, false
	}
	a, ok := ParseAddress(address)
	return Address{Text: line, Name: unquote(name), Email: a.Email}, ok && a.Name == ""
}

func parsePiece(piece string) []Address {
	whole, ok := ParseAddress(piece)
	if whole.Text == "" {
		return nil
	}
	if ok {
		return []Address{whole}
	}
	// "ann lee@example.com" stays whole: taking its second word would write to a stranger.
	var words []Address
	for word := range strings.FieldsFuncSeq(piece, blank) {
		a, ok := ParseAddress(word)
		if !ok {
			return []Address{whole}
		}
		words = append(words, a)
	}
	return words
}

// ParseAddress reads one piece, such as a cell of a file, and reports whether it holds one address.
func ParseAddress(piece string) (Address, bool) {
	text := strings.TrimFunc(piece, blank)
	name, email := "", text
	if m := nameFirst.FindStringSubmatch(text); m != nil {
		name, email = m[1], m[2]+m[3]+m[4]
	} else if m := nameLast.FindStringSubmatch(text); m != nil {
		name, email = m[2], m[1]
	}
	name, email = strings.TrimFunc(name, blank), stripMailto(unquote(email))
	if strings.EqualFold(unquote(name), email) {
		name = ""
	}
	// An address in an unquoted name is another person's, whose separator is missing.
	if strings.Count(email, "@") != 1 || strings.ContainsFunc(email, blank) || strings.ContainsAny(email, `<>",;`) ||
		strings.Contains(name, "@") && (unquote(name) == name || strings.ContainsAny(name, "<>")) {
		return Address{Text: text}, false
	}
	return Address{Text: text, Name: unquote(name), Email: email}, true
}

func stripMailto(s string) string {
	const scheme = "mailto:"
	if len(s) < len(scheme) || !strings.EqualFold(s[:len(scheme)], scheme) {
		return s
	}
	s, _, _ = strings.Cut(s[len(scheme):], "?")
	if plain, err := url.PathUnescape(s); err == nil {
		s = plain
	}
	return strings.TrimFunc(s, blank)
}

func unquote(s string) string {
	s = strings.TrimFunc(s, blank)
	for _, q := range [][2]string{{`"`, `"`}, {"“", "”"}, {"'", "'"}} {
		if rest, ok := strings.CutPrefix(s, q[0]); ok && strings.HasSuffix(rest, q[1]) {
			s = escapedChar.ReplaceAllString(strings.TrimSuffix(rest, q[1]), "$1")
		}
	}
	return strings.TrimFunc(s, blank)
}
