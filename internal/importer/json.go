package importer

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/rolecall-server/rolecall/internal/sheet"
)

// betweenObjects is what may separate objects, so that a JSON array reads like JSON Lines.
const betweenObjects = " \t\r\n,[]\ufeff\x1a"

// startsLikeJSON also looks at the second line, so that a comment above the objects is reported as bad
// JSON and not as CSV without a header.
func startsLikeJSON(text []byte) bool {
	_, second, _ := bytes.Cut(text, []byte("\n"))
	return bytes.HasPrefix(bytes.TrimLeft(text, betweenObjects), []byte("{")) || bytes.HasPrefix(second, []byte(`{"`))
}

type jsonReader struct {
	ignore   []string
	problems *Findings
	column   func(heading string) string
	unknown  map[string]bool
}

// readJSON stops at the first object that is not valid JSON, since it can't tell where the next begins.
func readJSON(text []byte, ignore []string, problems *Findings) (records []record) {
	r := jsonReader{ignore: ignore, problems: problems, column: sheet.Matcher(columns), unknown: map[string]bool{}}
	for line := 1; ; {
		rest := bytes.TrimLeft(text, betweenObjects)
		if line += countLines(text[:len(text)-len(rest)]); len(rest) == 0 {
			return records
		}
		rec := record{line, map[string]string{}}
		size, err := r.readObject(rest, rec)
		if err != nil {
			problems.add(line, "This is not a JSON object: %v.", err)
			return records
		}
		if !utf8.Valid(rest[:size]) {
			problems.add(line, "The text is not UTF-8. Save the file as UTF-8.")
		}
		records, line, text = append(records, rec), line+countLines(rest[:size]), rest[size:]
	}
}

func countLines(text []byte) int {
	return bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
}

// readObject fills the record from the object that starts the text, and returns that object's size.
func (r jsonReader) readObject(text []byte, rec record) (int, error) {
	dec := json.NewDecoder(bytes.NewReader(text))
	dec.UseNumber()
	if first, err := dec.Token(); err != nil || first != json.Delim('{') {
		return 0, errors.New("it must start with {")
	}
	seen := map[string]bool{}
	for dec.More() {
		key, err := dec.Token()
		var value any
		if err == nil {
			err = dec.Decode(&value)
		}
		if err != nil {
			return 0, err
		}
		r.take(rec, fmt.Sprint(key), value, seen)
	}
	_, err := dec.Token()
	return int(dec.InputOffset()), err
}

func (r jsonReader) take(rec record, key string, value any, seen map[string]bool) {
	name := r.column(key)
	text, ok := cellOf(value, name == "allow" || name == "deny")
	switch {
	case listed(r.ignore, key) || name != "" && listed(r.ignore, name):
	case name == "" && !r.unknown[key]:
		r.unknown[key] = true
		r.problems.add(rec.line, "%s", unknownColumn(key))
	case name == "":
	case seen[name]:
		r.problems.add(rec.line, "The object gives %s twice. Remove one.", name)
	case !ok:
		r.problems.add(rec.line, "The %s must be a plain value, not an object or a list.", name)
	default:
		seen[name] = true
		rec.set(name, text)
	}
}

// cellOf returns a value as a CSV cell would hold it.
func cellOf(value any, listAllowed bool) (text string, ok bool) {
	switch v := value.(type) {
	case nil:
		return "", true
	case map[string]any:
		return "", false
	case []any:
		words := make([]string, len(v))
		for i, item := range v {
			if words[i], ok = item.(string); !ok {
				return "", false
			}
		}
		return strings.Join(words, " "), listAllowed
	}
	return fmt.Sprint(value), true
}
