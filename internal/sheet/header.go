package sheet

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// The header is among the first lines that aren't blank, and among the first lines of any sort.
const (
	maxTitleLines   = 30
	maxLeadingLines = 1000
)

var (
	separators    = []string{",", ";", "\t", "|"}
	separatorLine = regexp.MustCompile(`(?i)^\x{feff}*"?sep=([^"\pL\pN])"?[,;\t ]*$`)
)

// header is one reading of a line as the header.
type header struct {
	record
	separator  string
	start, end int            // positions in lines.kept
	index      map[string]int // by Column.Name
	unknown    []string
	missing    []string
	doubt      error // why this reading, if it is the best, can't be trusted
}

// otherSeparator reports whether a row is one cell only because it uses a separator of its own.
func (h header) otherSeparator(rec record) bool {
	return len(h.cells) > 1 && rec.parts == 1 && !rec.quoted && slices.ContainsFunc(separators, func(s string) bool {
		return strings.Count(rec.cells[0], s) == len(h.cells)-1
	})
}

func (h header) complete() bool { return len(h.index) > 0 && len(h.missing) == 0 }

type search struct {
	src        *lines
	columns    []Column
	names      names
	separators []string
}

// findHeader leaves src at the line after the header.
func findHeader(src *lines, columns []Column) (header, error) {
	s := search{src: src, columns: columns, names: newNames(columns), separators: separators}
	h, err := s.find()
	if err != nil {
		return header{}, err
	}
	if h.parts == 1 {
		h.separator = "" // a file of one column has none, and a comma in it is text
	}
	src.pos = h.end
	src.forget()
	return h, h.doubt
}

func (s *search) find() (header, error) {
	var above []header
	for pos := 0; len(above) < maxTitleLines; {
		h, err := s.nextReading(pos)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return header{}, err
		}
		if h.complete() {
			// A title can be the name of a column. The true header then follows, and names more.
			if next, err := s.nextReading(h.end); err == nil && next.complete() && len(next.index) > len(h.index) {
				h = next
			}
			return h, s.checkTitle(above, h)
		}
		above, pos = append(above, h), h.start+1
	}
	return s.withoutHeader(above)
}

// nextReading returns the best reading of the first line from pos on that has any text.
func (s *search) nextReading(pos int) (header, error) {
	for s.src.pos = pos; s.src.pos < maxLeadingLines; {
		ln, err := s.src.next()
		if err != nil {
			return header{}, err
		}
		if m := separatorLine.FindStringSubmatch(ln.text); m != nil && ln.number == 1 {
			s.separators = m[1:]
		} else if strings.TrimFunc(ln.text, func(r rune) bool { return blank(r) || strings.ContainsRune(`,;|"`, r) }) != "" {
			return s.bestReading(s.src.pos - 1), nil
		}
	}
	return header{}, io.EOF
}

func (s *search) bestReading(pos int) header {
	best := s.reading(pos, s.separators[0])
	for _, separator := range s.separators[1:] {
		h := s.reading(pos, separator)
		switch {
		case len(h.index) > len(best.index), len(h.index) == len(best.index) && best.parts <= 1 && h.parts > best.parts:
			best = h
		case len(h.index) == len(best.index) && h.parts > 1 && !maps.Equal(h.index, best.index):
			best.doubt = s.src.problem(h.line, "both %q and %q could separate the header's cells. Use only one of them.", best.separator, separator)
		}
	}
	return best
}

func (s *search) reading(pos int, separator string) header {
	s.src.pos = pos
	rec, err := readRecord(s.src, separator)
	h := header{record: rec, separator: separator, start: pos, end: s.src.pos, index: map[string]int{}, doubt: err}
	for i, cell := range rec.cells {
		name := s.names.find(Unescape(cell))
		switch first, twice := h.index[name]; {
		case twice:
			h.doubt = s.src.problem(rec.line, "columns %d (%q) and %d (%q) could both be %q. Remove or rename one.",
				first+1, rec.cells[first], i+1, cell, name)
		case name != "":
			h.index[name] = i
		case cell != "":
			h.unknown = append(h.unknown, Unescape(cell))
		}
	}
	for _, c := range s.columns {
		if _, ok := h.index[c.Name]; c.Required && !ok {
			h.missing = append(h.missing, fmt.Sprintf("%q", c.Name))
		}
	}
	return h
}

// checkTitle refuses to skip data, as in a sheet that was sorted together with its header.
func (s *search) checkTitle(above []header, h header) error {
	for _, title := range above {
		cells := s.reading(title.start, h.separator).cells
		for _, c := range s.columns {
			if i, ok := h.index[c.Name]; ok && c.Recognize != nil && i < len(cells) && c.Recognize(cells[i]) {
				return s.src.problem(title.line, "%q is above the header, which is on line %d. Move the header to the top, or remove this line.",
					excerpt(cells[i]), h.line)
			}
		}
	}
	return nil
}

// withoutHeader accepts a bare list of recognized values, or says what is missing.
func (s *search) withoutHeader(seen []header) (header, error) {
	if len(seen) == 0 {
		return header{}, s.src.problem(1, "the file is empty. It needs a header, such as: %s", s.example())
	}
	first := seen[0]
	for _, c := range s.columns {
		othersRequired := slices.ContainsFunc(s.columns, func(o Column) bool { return o.Required && o.Name != c.Name })
		if c.Recognize != nil && !othersRequired && len(first.cells) == 1 && c.Recognize(first.cells[0]) {
			first.cells, first.index, first.unknown = []string{c.Name}, map[string]int{c.Name: 0}, nil
			first.end = first.start
			return first, nil
		}
	}
	closest := slices.MaxFunc(seen, func(a, b header) int { return len(a.index) - len(b.index) })
	switch {
	case len(closest.index) > 0:
		return header{}, s.src.problem(closest.line, "the header has no column %s. It reads %q. Add or rename a column.",
			strings.Join(closest.missing, " and no column "), excerpt(s.src.kept[closest.start].text))
	case first.doubt != nil:
		return header{}, first.doubt
	}
	return header{}, s.src.problem(first.line, "the file starts with %q, and no header follows. Put one above the rows, such as: %s",
		excerpt(s.src.kept[first.start].text), s.example())
}

func (s *search) example() string {
	headings := make([]string, len(s.columns))
	for i, c := range s.columns {
		headings[i] = c.Name
	}
	return strings.Join(headings, ",")
}
