package sheet

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\ufeff"
	saveAsUTF8    = `Save the file as "CSV UTF-8".`
)

// charset is what is known of the encoding. Without a mark, the first line beyond ASCII settles it.
type charset int

const (
	undecided charset = iota
	utf8Text
	wideText // UTF-16 or UTF-32, already converted
	windows1252
)

var otherFormats = map[string]string{
	"PK\x03\x04":       "a workbook (.xlsx, .ods, .numbers) or a zip archive",
	"\xd0\xcf\x11\xe0": "an Excel workbook (.xls)",
	"\x1f\x8b":         "compressed",
	"%PDF-":            "a PDF",
}

// open returns the file's bytes, converted to UTF-8 if they are in a wide encoding.
func (l *lines) open(file io.Reader) (io.Reader, error) {
	head, err := io.ReadAll(io.LimitReader(file, 512))
	if err != nil {
		return nil, fmt.Errorf("read the file: %w", err)
	}
	for magic, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(magic)) {
			return nil, l.problem(1, "the file is %s, not CSV. %s", format, saveAsUTF8)
		}
	}
	whole := io.MultiReader(bytes.NewReader(head), file)
	if wide := wideEncoding(head); wide != nil {
		l.charset = wideText
		return wide.NewDecoder().Reader(whole), nil
	}
	return whole, nil
}

func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int // at even and at odd offsets
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(head)/8 && zeros[side] > 4*zeros[1-side] }
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func (l *lines) decode(raw []byte) (string, error) {
	ascii := !bytes.ContainsFunc(raw, func(r rune) bool { return r >= utf8.RuneSelf })
	switch {
	case bytes.IndexByte(raw, 0) >= 0:
		return "", l.problem(l.count, "the line has a NUL byte, so the file is damaged or not text. %s", saveAsUTF8)
	case ascii:
		return string(raw), nil
	case l.charset == wideText && bytes.ContainsRune(raw, utf8.RuneError):
		return "", l.problem(l.count, "the line has a damaged character. %s", saveAsUTF8)
	case l.charset == wideText:
		return string(raw), nil
	}
	found := windows1252
	if utf8.Valid(raw) {
		found = utf8Text
	}
	if l.charset != undecided && l.charset != found || found != utf8Text && bytes.HasPrefix(raw, []byte(byteOrderMark)) {
		return "", l.problem(l.count, "the file mixes UTF-8 with another encoding. Retype the accented letters on this line. %s", saveAsUTF8)
	}
	if l.charset = found; found == utf8Text {
		return string(raw), nil
	}
	return l.decodeWindows1252(raw)
}

// implausible matches what other code pages turn into when read as Windows-1252: an unassigned byte,
// a run of accented letters, an accented capital or a symbol inside a word, or a stray low quote.
var implausible = regexp.MustCompile(`[\x{fffd}\x{80}-\x{9f}]|[À-ÿ]{4}|[^\x00-\x7f\x{a0}]{5}|[a-z][À-ÖØ-ÞŠŒŽŸ]|` +
	`\pL[‚„ƒ†‡ˆ‰˜¤¦¨¬¯¸]|[\pL][¡¢£¥§©±³¶¹¼½¾¿]\p{Ll}`)

func (l *lines) decodeWindows1252(raw []byte) (string, error) {
	text, err := charmap.Windows1252.NewDecoder().Bytes(raw)
	if err != nil || implausible.Match(text) {
		return "", l.problem(l.count, "the file's encoding is neither UTF-8 nor Western European (Windows-1252): the line would read %q. %s",
			excerpt(string(text)), saveAsUTF8)
	}
	return string(text), nil
}
