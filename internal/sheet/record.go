package sheet

import (
	"errors"
	"io"
	"strings"
	"unicode"
)

const closeQuote = `Close the quote, and write a quote inside a value twice ("").`

// record is a row's cells, up to the last that isn't blank.
type record struct {
	line   int
	cells  []string
	parts  int  // the number of cells, blank ones included
	quoted bool // whether any cell was in quotes
}

// parser reads one record. encoding/csv won't do: it takes no lone CR as a line ending, and turns
// a CRLF inside a cell into LF.
type parser struct {
	src       *lines
	separator string // empty in a file of one column
	line      line
	rest      string
	size      int
}

func readRecord(src *lines, separator string) (record, error) {
	first, err := src.next()
	if err != nil {
		return record{}, err
	}
	p := parser{src: src, separator: separator, line: first, rest: first.text}
	rec := record{line: first.number, cells: make([]string, 0, 8)}
	filled := 0
	for more := true; more; {
		var cell string
		if p.rest = strings.TrimLeftFunc(p.rest, p.padding); strings.HasPrefix(p.rest, `"`) {
			rec.quoted = true
			if cell, more, err = p.quoted(); err != nil {
				return record{}, err
			}
		} else {
			cell, more = p.plain()
			cell = strings.TrimFunc(cell, blank)
		}
		if rec.cells = append(rec.cells, cell); cell != "" {
			filled = len(rec.cells)
		}
	}
	rec.parts, rec.cells = len(rec.cells), rec.cells[:filled]
	return rec, nil
}

func blank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

func (p *parser) padding(r rune) bool { return blank(r) && !strings.ContainsRune(p.separator, r) }

// plain takes the text up to the next separator, and reports whether there was one.
func (p *parser) plain() (text string, more bool) {
	if p.separator == "" {
		return p.rest, false
	}
	text, p.rest, more = strings.Cut(p.rest, p.separator)
	return text, more
}

func (p *parser) quoted() (cell string, more bool, err error) {
	start, from := p.line.number, p.rest
	if cell, err = p.untilClosingQuote(); err != nil {
		return "", false, err
	}
	after := len(p.rest)
	tail, more := p.plain()
	switch {
	case strings.TrimFunc(tail, blank) == "":
		return cell, more, nil
	case p.line.number == start && strings.Count(tail, `"`)%2 == 0:
		// The quotes are part of the value, as in: "Lee, Ann" <ann@example.com>
		return strings.TrimFunc(from[:len(from)-after]+tail, blank), more, nil
	}
	return "", false, p.src.problem(start, "a quote opens at %q, and it is unclear where it ends. %s", excerpt(from), closeQuote)
}

func (p *parser) untilClosingQuote() (string, error) {
	var cell strings.Builder
	start := p.line.number
	p.rest = p.rest[1:]
	for {
		text, rest, found := strings.Cut(p.rest, `"`)
		cell.WriteString(text)
		p.rest = rest
		switch {
		case found && !strings.HasPrefix(rest, `"`):
			return cell.String(), nil
		case found:
			cell.WriteByte('"')
			p.rest = rest[1:]
		default:
			cell.WriteString(p.line.end)
			if err := p.nextLine(start); err != nil {
				return "", err
			}
		}
	}
}

func (p *parser) nextLine(quoteLine int) (err error) {
	if p.size += len(p.line.text) + len(p.line.end); p.size > maxRowBytes {
		return p.src.problem(quoteLine, "a quote opens and is not closed within %d MiB. %s", maxRowBytes>>20, closeQuote)
	}
	if p.line, err = p.src.next(); errors.Is(err, io.EOF) {
		return p.src.problem(quoteLine, "a quote opens and is never closed. %s", closeQuote)
	}
	p.rest = p.line.text
	return err
}
