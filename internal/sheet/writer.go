package sheet

import (
	"bufio"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// Writer streams CSV that a spreadsheet opens as UTF-8 and never runs as a formula. A Reader gets
// back the same cells, except that NUL and invalid UTF-8 are written as U+FFFD.
type Writer struct {
	out     *bufio.Writer
	row     []byte
	started bool
}

// NewWriter returns a Writer. Write the header first, and call Flush at the end.
func NewWriter(w io.Writer) *Writer { return &Writer{out: bufio.NewWriter(w)} }

// Write adds one row.
func (w *Writer) Write(cells ...string) error {
	row := w.row[:0]
	if !w.started {
		row, w.started = append(row, byteOrderMark...), true
	}
	if !slices.ContainsFunc(cells, func(c string) bool { return c != "" }) {
		row = append(row, '\'') // an escaped empty cell, so that the row isn't skipped as blank
	}
	for i, cell := range cells {
		if i > 0 {
			row = append(row, ',')
		}
		row = appendCell(row, cell)
	}
	w.row = append(row, "\r\n"...)
	_, err := w.out.Write(w.row)
	return err
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }

func appendCell(row []byte, cell string) []byte {
	cell = Escape(strings.ReplaceAll(strings.ToValidUTF8(cell, "\ufffd"), "\x00", "\ufffd"))
	if !strings.ContainsAny(cell, ",;|\"\t\r\n\x1a") && strings.TrimFunc(cell, blank) == cell && !footer.MatchString(cell) {
		return append(row, cell...)
	}
	row = append(row, '"')
	row = append(row, strings.ReplaceAll(cell, `"`, `""`)...)
	return append(row, '"')
}

// Escape puts an apostrophe before a cell that a spreadsheet could take for a formula, negative
// numbers included. Writer calls it on every cell.
func Escape(cell string) string {
	if cell != "" && needsEscape(cell) {
		return "'" + cell
	}
	return cell
}

// Unescape is the inverse of Escape, and leaves other apostrophes alone. Reader calls it on every cell.
func Unescape(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && needsEscape(rest) {
		return rest
	}
	return cell
}

// needsEscape looks past apostrophes, so that a cell that only seems escaped survives Unescape.
func needsEscape(cell string) bool {
	cell = strings.TrimLeft(cell, "'")
	if cell == "" || cell[0] == '\t' || cell[0] == '\r' || cell[0] == '\n' {
		return true
	}
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(cell, blank))
	return strings.ContainsRune("=+-@＝＋－＠", first)
}
