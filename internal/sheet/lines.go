package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// maxRowBytes bounds the memory that one row, or one unclosed quote, can take.
const maxRowBytes = 4 << 20

// line is a decoded line, with the CR, LF or CRLF that ended it.
type line struct {
	number    int
	text, end string
}

// lines yields a file's lines, and can go back over them until forget is called.
type lines struct {
	field   string
	scanner *bufio.Scanner
	charset charset
	count   int
	err     error

	keep bool
	kept []line
	pos  int
}

func newLines(file io.Reader, field string) (*lines, error) {
	l := &lines{field: field, keep: true}
	text, err := l.open(file)
	if err != nil {
		return nil, err
	}
	l.scanner = bufio.NewScanner(text)
	l.scanner.Buffer(make([]byte, 64<<10), maxRowBytes)
	l.scanner.Split(splitLine)
	return l, nil
}

func (l *lines) problem(number int, format string, args ...any) error {
	return fault.BadInput(l.field, "Line %d: %s", number, fmt.Sprintf(format, args...)).With("line", number)
}

// forget stops keeping lines for a second reading.
func (l *lines) forget() { l.keep = false }

// next returns io.EOF after the last line.
func (l *lines) next() (line, error) {
	if l.pos < len(l.kept) {
		l.pos++
		return l.kept[l.pos-1], nil
	}
	if l.err != nil {
		return line{}, l.err
	}
	var ln line
	if ln, l.err = l.scan(); l.err == nil && l.keep {
		l.kept = append(l.kept, ln)
		l.pos++
	}
	return ln, l.err
}

func (l *lines) scan() (line, error) {
	l.count++
	more := l.scanner.Scan()
	raw := l.scanner.Bytes()
	text := bytes.TrimRight(raw, "\r\n")
	// After a failed read the scanner still gives the part of a line that it has: that is no row.
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return line{}, l.problem(l.count, "the line is longer than %d MiB. Check that the file is CSV.", maxRowBytes>>20)
	case err != nil:
		return line{}, fmt.Errorf("read line %d: %w", l.count, err)
	case !more, string(raw) == "\x1a": // the end-of-file mark of DOS
		return line{}, io.EOF
	}
	decoded, err := l.decode(text)
	return line{number: l.count, text: decoded, end: string(raw[len(text):])}, err
}

func splitLine(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.IndexAny(data, "\r\n") + 1
	switch {
	case end == 0 && atEOF && len(data) > 0:
		end = len(data)
	case end == 0, data[end-1] == '\r' && end == len(data) && !atEOF:
		return 0, nil, nil
	case data[end-1] == '\r' && end < len(data) && data[end] == '\n':
		end++
	}
	return end, data[:end], nil
}

// excerpt shortens a user's text for a message.
func excerpt(s string) string {
	if runes := []rune(strings.TrimSpace(s)); len(runes) > 60 {
		return string(runes[:60]) + "…"
	}
	return strings.TrimSpace(s)
}
