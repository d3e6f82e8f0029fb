package blueprint

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
)

// Limits on a document with its aliases written out.
const (
	maxExpandedBytes = 4 * maxFileBytes
	maxDepth         = 20
)

var yamlPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)

// document returns the file's one YAML document, or nil after a mistake.
func (f *file) document() *yaml.Node {
	text, err := plainText(f.data)
	if err != nil {
		f.fail(1, "The file is not text: %v. Save it as UTF-8.", err)
		return nil
	}
	documents, err := decode(text)
	switch {
	case err != nil:
		f.failSyntax(text, err)
	case len(documents) == 0:
		f.fail(1, "The file is empty. Write a blueprint in it, or remove it.")
	case len(documents) > 1:
		f.fail(documents[1].Line, "A second document starts here. Give each blueprint its own file.")
	default:
		if budget := maxExpandedBytes; f.bounded(documents[0], 0, &budget) {
			return documents[0].Content[0]
		}
	}
	return nil
}

// plainText returns UTF-8 with no byte-order mark, and with line feeds alone.
func plainText(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte{0xff, 0xfe}) || bytes.HasPrefix(data, []byte{0xfe, 0xff}) {
		var err error
		if data, err = unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM).NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	return bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), nil
}

// decode returns up to two documents, with their aliases unexpanded.
func decode(text []byte) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for d := yaml.NewDecoder(bytes.NewReader(text)); len(documents) < 2; {
		var n yaml.Node
		if err := d.Decode(&n); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		documents = append(documents, &n)
	}
	return documents, nil
}

// failSyntax finds the line by bisection, as the shortest start of the text that fails in the same
// way. The parser itself names no line, or the one where the enclosing block began.
func (f *file) failSyntax(text []byte, cause error) {
	lines := bytes.SplitAfter(text, []byte("\n"))
	i := sort.Search(len(lines)-1, func(i int) bool {
		_, err := decode(bytes.Join(lines[:i+1], nil))
		return err != nil && err.Error() == cause.Error()
	})
	problem := yamlPrefix.ReplaceAllString(cause.Error(), "")
	f.fail(i+1, "This is not valid YAML: %.200s. %s", problem, syntaxRemedy(problem, string(lines[i])))
}

func syntaxRemedy(problem, line string) string {
	switch {
	case strings.Contains(problem, "UTF-8"), strings.Contains(problem, "control characters"):
		return "Save the file as UTF-8."
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		return "Indent with spaces, not tabs."
	case strings.Contains(problem, "unknown anchor"):
		return "Define it with & further up."
	case strings.Contains(problem, "alphabetic or numeric") && strings.Contains(line, "*"):
		return `Write "*" in quotes.`
	}
	return `Check the indentation and brackets, and quote text that contains ": ".`
}

// bounded refuses aliases that multiply or contain themselves, so that readers may follow them freely.
func (f *file) bounded(n *yaml.Node, depth int, budget *int) bool {
	if depth > maxDepth {
		f.fail(n.Line, "This nests more than %d levels deep, or an alias contains itself. Flatten it.", maxDepth)
		return false
	}
	if *budget -= 4 + len(resolve(n).Value); *budget < 0 {
		f.fail(n.Line, "With its aliases written out, the file takes more than %d KiB. Use fewer aliases.", maxExpandedBytes>>10)
		return false
	}
	for _, child := range resolve(n).Content {
		if !f.bounded(child, depth+1, budget) {
			return false
		}
	}
	return true
}
