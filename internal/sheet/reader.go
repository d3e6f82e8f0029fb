// Package sheet reads CSV as spreadsheets save it, writes CSV that is safe to open in one, and
// splits pasted lists of addresses.
//
//	r, err := sheet.NewReader(file, sheet.Options{MaxRows: 5000, Columns: []sheet.Column{
//		{Name: "email", Aliases: []string{"email address", "mail"}, Required: true},
//		{Name: "name", Aliases: []string{"full name"}},
//	}})
//	...
//	for row, err := range r.Rows() {
//		if err != nil { ... }     // the rest of the file can't be read
//		if row.Err != nil { ... } // this row can't, but the next may be fine
//		use(row.Line, row.Get("email"))
//	}
//
// A Reader streams, so an error can follow good rows. It takes UTF-8, UTF-16, UTF-32 and
// Windows-1252; commas, semicolons, tabs and bars; Excel's "sep=" line; any line ending; blank rows;
// and a title above the header. It trims cells unless they are quoted, and undoes Escape.
//
// A problem with the file is a BAD_USER_INPUT fault that names the cause, and has the line in its
// message and in the extension "line". An error of the underlying reader is passed on.
package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
)

// Column is a column that the caller wants.
type Column struct {
	// Name is the key for Row.Get. A header matches it, or an alias, whatever its case, accents,
	// spaces, hyphens and underscores: "email address" finds "E-Mail_Address".
	Name    string
	Aliases []string
	// Required means that the header must have the column. Its cells may still be empty.
	Required bool
	// Recognize, if set, reports whether a cell is surely one of this column's values, such as an
	// address. It lets a bare list of them do without a header, and keeps a row above the header
	// from being skipped as a title.
	Recognize func(cell string) bool
}

// Options say what to read.
type Options struct {
	// Field is the input field that errors name. The default is "file".
	Field   string
	Columns []Column
	// MaxRows limits the rows below the header, blank ones aside. Zero is no limit.
	MaxRows int
}

// Row is one row that is not blank.
type Row struct {
	// Line is the line of the file on which the row starts, counted from 1.
	Line int
	// Err is set if the cells don't line up with the header. The row then has no values.
	Err error

	cells  []string
	index  map[string]int
	quoted bool
}

// Get returns the cell in the column of that Name, or "" if the file lacks the column.
func (r Row) Get(name string) string {
	if i, ok := r.index[name]; ok && i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

// Filled counts the cells that aren't empty.
func (r Row) Filled() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// Reader reads the rows of one file, once.
type Reader struct {
	src     *lines
	header  header
	maxRows int
	rows    int
	unnamed map[int]bool // positions without a heading at which a row had a value
}

// NewReader reads as far as the header.
func NewReader(file io.Reader, opts Options) (*Reader, error) {
	src, err := newLines(file, cmp.Or(opts.Field, "file"))
	if err != nil {
		return nil, err
	}
	h, err := findHeader(src, opts.Columns)
	if err != nil {
		return nil, err
	}
	return &Reader{src: src, header: h, maxRows: opts.MaxRows, unnamed: map[int]bool{}}, nil
}

// Has reports whether the file has the column of that Name.
func (r *Reader) Has(name string) bool {
	_, ok := r.header.index[name]
	return ok
}

// HeaderLine returns the line of the file on which the header is.
func (r *Reader) HeaderLine() int { return r.header.line }

// Separator returns what is between the cells, or "" for a file of one column.
func (r *Reader) Separator() string { return r.header.separator }

// Ignored returns the headings that match no Column, for the caller to report or refuse. Once the
// rows are read it includes, as "column 3", those that have values but no heading.
func (r *Reader) Ignored() []string {
	ignored := slices.Clone(r.header.unknown)
	for i := range r.header.cells {
		if r.unnamed[i] {
			ignored = append(ignored, fmt.Sprintf("column %d", i+1))
		}
	}
	return ignored
}

// Rows yields each row in turn. An error is the last thing that it yields.
func (r *Reader) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for {
			row, err := r.read()
			if errors.Is(err, io.EOF) || !yield(row, err) || err != nil {
				return
			}
		}
	}
}

func (r *Reader) read() (Row, error) {
	for {
		rec, err := readRecord(r.src, r.header.separator)
		if err != nil {
			return Row{}, err
		}
		if len(rec.cells) == 0 {
			continue
		}
		if r.rows++; r.maxRows > 0 && r.rows > r.maxRows {
			return Row{}, r.src.problem(rec.line, "the file has more than %d rows. Split it into smaller files.", r.maxRows)
		}
		return r.row(rec), nil
	}
}

func (r *Reader) row(rec record) Row {
	if width := len(r.header.cells); len(rec.cells) > width {
		return Row{Line: rec.line, Err: r.src.problem(rec.line,
			"the row has %d cells, but the header names %d. Put quotes around a value that contains %q, or name the column.",
			len(rec.cells), width, r.header.separator)}
	}
	if r.header.otherSeparator(rec) {
		return Row{Line: rec.line, Err: r.src.problem(rec.line,
			"the row doesn't separate its cells with %q, as the header does. Use one separator throughout.", r.header.separator)}
	}
	for i, cell := range rec.cells {
		if cell != "" && r.header.cells[i] == "" {
			r.unnamed[i] = true
		}
		rec.cells[i] = Unescape(cell)
	}
	return Row{Line: rec.line, cells: rec.cells, index: r.header.index, quoted: rec.quoted}
}
