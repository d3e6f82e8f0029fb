package sheet_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

var people = sheet.Options{MaxRows: 5, Columns: []sheet.Column{
	{Name: "email", Aliases: []string{"email address"}, Required: true, Recognize: func(cell string) bool {
		_, err := input.Email("email", cell)
		return err == nil
	}},
	{Name: "name", Aliases: []string{"full name", "prenom"}},
}}

// read gives each row as "line|email|name", or as its error.
func read(file io.Reader) (rows []string, err error) {
	r, err := sheet.NewReader(file, people)
	if err != nil {
		return nil, err
	}
	for row, err := range r.Rows() {
		switch {
		case err != nil:
			return rows, err
		case row.Err != nil:
			rows = append(rows, row.Err.Error()[:len("Line 1: the row has")]+row.Get("email"))
		default:
			rows = append(rows, fmt.Sprintf("%d|%s|%s", row.Line, row.Get("email"), row.Get("name")))
		}
	}
	return rows, nil
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

const zoe = "email,name\r\nz@x.io,Zoë O’Neil\r\n"

var readable = map[string]struct{ file, want string }{
	"UTF-8 mark":         {"\ufeff" + zoe, "2|z@x.io|Zoë O’Neil"},
	"UTF-16 LE":          {encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), zoe), "2|z@x.io|Zoë O’Neil"},
	"UTF-16 BE":          {encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), zoe), "2|z@x.io|Zoë O’Neil"},
	"UTF-16 LE, no mark": {encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), zoe), "2|z@x.io|Zoë O’Neil"},
	"UTF-16 BE, no mark": {encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), zoe), "2|z@x.io|Zoë O’Neil"},
	"UTF-32":             {encode(utf32.UTF32(utf32.BigEndian, utf32.UseBOM), zoe), "2|z@x.io|Zoë O’Neil"},
	"Windows-1252":       {encode(charmap.Windows1252, zoe+"j@x.io,Conceição Weiß 5 m³"), "2|z@x.io|Zoë O’Neil 3|j@x.io|Conceição Weiß 5 m³"},
	"semicolons":         {"name;email\nLee, Ann;a@x.io", "2|a@x.io|Lee, Ann"},
	"quoted semicolons":  {"\"name\";\"email\"\n\"Lee; Ann\";\"a@x.io\"", "2|a@x.io|Lee; Ann"},
	"tabs":               {"name\temail\n\ta@x.io", "2|a@x.io|"},
	"sep line":           {"\ufeffsep=^\r\nemail^name\r\na@x.io^A,B", "3|a@x.io|A,B"},
	"CR":                 {"email,name\ra@x.io,A\r\rb@x.io,B\r", "2|a@x.io|A 4|b@x.io|B"},
	"spellings":          {" PRÉNOM , E-Mail_Address* \nA,a@x.io", "2|a@x.io|A"},
	"blank rows":         {"\n,,\nemail,name,,\n , \n\"\",\"\"\na@x.io,A,,\n\n\x1a", "6|a@x.io|A"},
	"title":              {"\"Staff, 2026\n\nemail;name\na@x.io;A", "4|a@x.io|A"},
	"title like heading": {"Email\n\nemail,name\na@x.io,A", "4|a@x.io|A"},
	"lines in a cell":    {"email,name\na@x.io,\"A\r\n\r\n\"\"B\"\"\"\nb@x.io", "2|a@x.io|A\r\n\r\n\"B\" 5|b@x.io|"},
	"padding":            {"email, name\n a@x.io\u00a0, \"Lee, Ann\" ", "2|a@x.io|Lee, Ann"},
	"quotes as text":     {"name,email\n\"Al\" Lee,a@x.io\n5\" B,b@x.io", "2|a@x.io|\"Al\" Lee 3|b@x.io|5\" B"},
	"one column":         {"email\nLee, Ann <a@x.io>", "2|Lee, Ann <a@x.io>|"},
	"bare list":          {"\ufeffa@x.io\nb@x.io\n", "1|a@x.io| 2|b@x.io|"},
	"header alone":       {"email,name\n", ""},
	"apostrophes":        {"email,name\na@x.io,'t Hooft\nb@x.io,'=1", "2|a@x.io|'t Hooft 3|b@x.io|=1"},
	"a cell too many":    {"email,name\na@x.io,Lee, Ann\nb@x.io,B", "Line 2: the row has 3|b@x.io|B"},
	"another separator":  {"email,name\na@x.io;A\nb@x.io,B", "Line 2: the row doe 3|b@x.io|B"},
}

var unreadable = map[string]struct {
	file  string
	line  int
	cause string
}{
	"empty":            {"\ufeff\r\n", 1, "is empty"},
	"workbook":         {"PK\x03\x04\x14\x00", 1, "workbook"},
	"no header":        {"\nAnn,a@x.io\n", 2, "no header"},
	"missing column":   {"Staff\nname,phone\nA,1", 2, `no column "email"`},
	"column twice":     {"Email,Email address\na@x.io,b@x.io", 1, "could both be"},
	"two separators":   {"email,x;name\n", 1, "could separate"},
	"sorted header":    {"a@x.io,A\nemail,name\nz@x.io,Z", 1, "above the header"},
	"unclosed quote":   {"email,name\na@x.io,\"A\nb@x.io,B\n", 2, "never closed"},
	"swallowed row":    {"email,name\na@x.io,\"A\nb@x.io,\"B\"\n", 2, "unclear where it ends"},
	"mixed encodings":  {"email,name\na@x.io,Zoë\nb@x.io,Zo\xeb", 3, "mixes UTF-8"},
	"Cyrillic":         {encode(charmap.Windows1251, "email,name\na@x.io,Иван"), 2, "encoding"},
	"Mac Roman":        {encode(charmap.Macintosh, "email,name\na@x.io,José"), 2, "encoding"},
	"DOS":              {encode(charmap.CodePage850, "email,name\na@x.io,Müller"), 2, "encoding"},
	"Central European": {encode(charmap.Windows1250, "email,name\na@x.io,Małgorzata"), 2, "encoding"},
	"cut UTF-16":       {encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), zoe) + "a", 3, "damaged"},
	"NUL":              {"email,name\na@x.io,\x00", 2, "NUL"},
	"too many rows":    {"email\n\n" + strings.Repeat("a@x.io\n", 6), 8, "more than 5 rows"},
}

func TestReadsFilesAsSpreadsheetsSaveThem(t *testing.T) {
	for name, c := range readable {
		for _, file := range []io.Reader{strings.NewReader(c.file), iotest.OneByteReader(strings.NewReader(c.file))} {
			if rows, err := read(file); err != nil || strings.Join(rows, " ") != c.want {
				t.Errorf("%s: got %q, %v; want %q", name, rows, err, c.want)
			}
		}
	}
}

func wantProblem(t *testing.T, err error, line int, cause string) {
	t.Helper()
	e := fault.As(err)
	if e == nil || e.Code != fault.CodeBadInput || e.Extensions["line"] != line || !strings.Contains(e.Message, cause) {
		t.Errorf("got %v; want %q on line %d", err, cause, line)
	}
}

func TestRefusalsNameCauseAndLine(t *testing.T) {
	for name, c := range unreadable {
		t.Run(name, func(t *testing.T) {
			_, err := read(strings.NewReader(c.file))
			wantProblem(t, err, c.line, c.cause)
		})
	}
}

func TestOneRowCannotFillMemory(t *testing.T) {
	_, err := read(strings.NewReader("email\n" + strings.Repeat("a", 5<<20)))
	wantProblem(t, err, 2, "longer than")
	_, err = read(strings.NewReader("email\na@x.io\n\"" + strings.Repeat(strings.Repeat("a", 1023)+"\n", 5<<10)))
	wantProblem(t, err, 3, "not closed within")
}

func TestBrokenUploadYieldsNoPartialRow(t *testing.T) {
	file := io.MultiReader(strings.NewReader("email\n"+strings.Repeat("\n", 600)+"a@x.i"), iotest.ErrReader(io.ErrUnexpectedEOF))
	if rows, err := read(file); len(rows) != 0 || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestSimilarColumnsStayApartAndOthersAreListed(t *testing.T) {
	r, err := sheet.NewReader(strings.NewReader(",A_B,a b,Phone\n0,1,2,3\n"),
		sheet.Options{Columns: []sheet.Column{{Name: "a b"}, {Name: "a_b"}, {Name: "c"}}})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for row, err := range r.Rows() {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, row.Get("a_b"), row.Get("a b"), row.Get("c"))
	}
	if !slices.Equal(got, []string{"1", "2", ""}) || r.Has("c") || !r.Has("a b") || !slices.Equal(r.Ignored(), []string{"Phone", "column 1"}) {
		t.Errorf("got %q, ignoring %q", got, r.Ignored())
	}
}

func FuzzReader(f *testing.F) {
	for _, c := range readable {
		f.Add(c.file)
	}
	for _, c := range unreadable {
		f.Add(c.file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		rows, err := read(strings.NewReader(file))
		if err != nil {
			e := fault.As(err)
			if e == nil || e.Extensions["line"] == 0 {
				t.Fatalf("the error names no line: %v", err)
			}
		}
		if all := strings.Join(rows, ""); len(rows) > people.MaxRows || !utf8.ValidString(all) || strings.Contains(all, "\x00") {
			t.Fatalf("got %q", rows)
		}
	})
}

func BenchmarkReader(b *testing.B) {
	for _, rows := range []int{50_000, 500_000} {
		file := "email,name\r\n" + strings.Repeat("zoe@example.com,\"O’Neil, Zoë\"\r\n", rows)
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				r, err := sheet.NewReader(strings.NewReader(file), sheet.Options{Columns: people.Columns})
				if err != nil {
					b.Fatal(err)
				}
				for _, err := range r.Rows() {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
