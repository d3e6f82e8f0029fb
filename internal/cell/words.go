package cell

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rolecall-server/rolecall/internal/input"
)

// Stored keys and words depend on the functions here. A change to one needs a migration that rebuilds them.

const (
	maxWordBytes = 64
	// maxKeyBytes keeps a key well within what PostgreSQL can index.
	maxKeyBytes = 400
)

var (
	// accents are the marks that writers often leave out: those of Latin, Greek and Cyrillic, and the
	// vowel points of Hebrew and Arabic. Other marks, such as Devanagari's vowels, spell the word.
	accents = &unicode.RangeTable{R16: []unicode.Range16{
		{Lo: 0x0300, Hi: 0x036f, Stride: 1}, {Lo: 0x05b0, Hi: 0x05bd, Stride: 1}, {Lo: 0x064b, Hi: 0x0652, Stride: 1}, {Lo: 0xfe00, Hi: 0xfe0f, Stride: 1},
	}}
	// struck are the letters whose accent Unicode doesn't take apart.
	struck = strings.NewReplacer("ø", "o", "ł", "l", "đ", "d", "ð", "d", "ħ", "h", "ı", "i", "æ", "ae", "œ", "oe", "þ", "th")
	// unspaced are the scripts that put no spaces between words.
	unspaced = []*unicode.RangeTable{unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar}
)

// Fold returns text without case and accents.
func Fold(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(text)
	}
	bare := strings.Map(func(r rune) rune {
		if unicode.In(r, accents, unicode.Cf) {
			return -1
		}
		return r
	}, norm.NFD.String(input.Key(text)))
	return struck.Replace(norm.NFC.String(bare))
}

// Words returns the folded words of a text. They hold only letters, digits and marks, so they are never
// syntax to a search engine. In a script without spaces, each character is a word.
func Words(text string) []string {
	var spaced strings.Builder
	for _, r := range Fold(text) {
		switch {
		case !unicode.In(r, unicode.L, unicode.N, unicode.M):
			spaced.WriteByte(' ')
		case r >= utf8.RuneSelf && unicode.In(r, unspaced...):
			spaced.WriteString(" " + string(r) + " ")
		default:
			spaced.WriteRune(r)
		}
	}
	words := strings.Fields(spaced.String())
	for i, word := range words {
		if len(word) > maxWordBytes {
			words[i] = hex.EncodeToString(digest(word))
		}
	}
	return words
}

func digest(text string) []byte {
	sum := sha256.Sum256([]byte(text))
	return sum[:16]
}

// Key returns bytes that compare as the column's values do. A file's value is its name. Text goes by
// the code points of its folded form; texts that agree in their first 400 bytes have a fixed but arbitrary order.
func (c Column) Key(value string) []byte {
	switch c.Type {
	case Number:
		return numberKey(value)
	case Boolean, Date:
		return []byte(value)
	}
	folded := Fold(value)
	key := append([]byte{}, folded[:min(len(folded), maxKeyBytes)]...)
	if len(folded) > maxKeyBytes {
		key = append(key, digest(folded)...)
	}
	// Two options may differ by an accent alone. The zero also keeps a key from being empty.
	if key = append(key, 0); c.Type == Select {
		key = append(key, digest(input.Key(value))...)
	}
	return key
}
