package blueprint

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/rolecall-server/rolecall/internal/access"
)

const maxMistakes = 100

// file is a blueprint being read. Its readers take nil for an absent value. They note a mistake
// and carry on, so that one run reports them all.
type file struct {
	path    string
	data    []byte
	builtIn bool

	blueprint *Blueprint
	top       map[string]*yaml.Node
	// declared holds the codes that the file may name: the built-in ones and its own.
	declared *access.Catalogue
	mistakes []mistake
}

type mistake struct {
	path    string
	line    int
	message string
}

func (m mistake) Error() string { return fmt.Sprintf("%s:%d: %s", m.path, m.line, m.message) }

func (f *file) fail(line int, format string, args ...any) {
	if m := (mistake{f.path, line, fmt.Sprintf(format, args...)}); !f.hopeless() && !slices.Contains(f.mistakes, m) {
		f.mistakes = append(f.mistakes, m)
	}
}

func (f *file) hopeless() bool { return len(f.mistakes) >= maxMistakes }

// err returns the mistakes in the order of their lines, or nil.
func (f *file) err() error {
	slices.SortStableFunc(f.mistakes, func(a, b mistake) int { return a.line - b.line })
	var errs []error
	for _, m := range f.mistakes {
		errs = append(errs, m)
	}
	if f.hopeless() {
		last := f.mistakes[len(f.mistakes)-1]
		errs = append(errs, mistake{f.path, last.line, fmt.Sprintf("Stopped after %d mistakes. Fix these to see the rest.", maxMistakes)})
	}
	return errors.Join(errs...)
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func absent(n *yaml.Node) bool {
	return n == nil || resolve(n).Kind == yaml.ScalarNode && resolve(n).ShortTag() == "!!null"
}

// entry is one pair of a mapping.
type entry struct {
	name  string
	line  int
	value *yaml.Node
}

// entries returns at most limit pairs of a mapping, in order and without repeated keys.
func (f *file) entries(n *yaml.Node, what string, limit int) []entry {
	if absent(n) {
		return nil
	}
	if n = resolve(n); n.Kind != yaml.MappingNode {
		f.fail(n.Line, `Write %s as "key: value" lines.`, what)
		return nil
	}
	var out []entry
	seen := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		name, ok := f.scalar(pair[0])
		switch line := pair[0].Line; {
		case !ok:
		case seen[name] != 0:
			f.fail(line, "%.110q is already on line %d. Remove or rename one.", name, seen[name])
		case len(out) == limit:
			f.fail(line, "There can be at most %d entries in %s.", limit, what)
			return out
		default:
			seen[name] = line
			out = append(out, entry{name, line, pair[1]})
		}
	}
	return out
}

// fields returns the values of a mapping with fixed keys.
func (f *file) fields(n *yaml.Node, what string, keys ...string) map[string]*yaml.Node {
	values := map[string]*yaml.Node{}
	for _, e := range f.entries(n, what, maxMistakes) {
		if slices.Contains(keys, e.name) {
			values[e.name] = e.value
		} else {
			f.fail(e.line, "%.60q is not a key of %s.%s", e.name, what, choose(e.name, keys))
		}
	}
	return values
}

// choose suggests the nearest option or, if none is near, lists them.
func choose(word string, options []string) string {
	if suggestion := access.Suggest(word, options); suggestion != "" || len(options) == 0 {
		return suggestion
	}
	return " Use one of " + strings.Join(options, ", ") + "."
}

// items returns the values of a list. One value stands for a list of one, and a list within a list
// is flattened, so that an alias can add a shared list to another.
func items(n *yaml.Node) []*yaml.Node {
	if absent(n) {
		return nil
	}
	if n = resolve(n); n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	var out []*yaml.Node
	for _, item := range n.Content {
		out = append(out, items(item)...)
	}
	return out
}

func (f *file) scalar(n *yaml.Node) (string, bool) {
	if resolve(n).Kind != yaml.ScalarNode {
		f.fail(n.Line, `Write one piece of text here, in quotes if it contains ": ".`)
		return "", false
	}
	return resolve(n).Value, true
}

// text reads a value through input.Name or input.Text.
func (f *file) text(n *yaml.Node, field string, clean func(field, raw string) (string, error)) string {
	if absent(n) {
		return ""
	}
	raw, ok := f.scalar(n)
	if !ok {
		return ""
	}
	text, err := clean(field, raw)
	if err != nil {
		f.fail(n.Line, "%v", err)
	}
	return text
}

func (f *file) flag(n *yaml.Node, key string, value bool) bool {
	if n != nil && (absent(n) || resolve(n).Kind != yaml.ScalarNode || n.Decode(&value) != nil) {
		f.fail(n.Line, "Set %s to true or false.", key)
	}
	return value
}
