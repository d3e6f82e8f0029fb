package gqlhttp

import (
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"
)

// maxMultipartBytes leaves room for the operations, the map and the parts' headers.
const maxMultipartBytes = maxUploadBytes + 2*maxBodyBytes

// slots maps the name of a file part to the setters of the variables that it fills.
type slots map[string][]func(graphql.Upload)

// readMultipart follows github.com/jaydenseric/graphql-multipart-request-spec.
func (q *request) readMultipart(w http.ResponseWriter, r *http.Request, boundary string) *refusal {
	// Any page can post a form without a CORS preflight, but not with one of these headers.
	if r.Header.Get("Apollo-Require-Preflight") == "" && r.Header.Get("X-Apollo-Operation-Name") == "" {
		return malformed("A multipart request needs a preflight header. Send Apollo-Require-Preflight: true.")
	}
	if r.ContentLength > maxMultipartBytes {
		return uploadTooLarge()
	}
	parts := multipart.NewReader(http.MaxBytesReader(w, r.Body, maxMultipartBytes), boundary)
	if no := readField(parts, "operations", q.decode); no != nil {
		return no
	}
	waiting := slots{}
	if no := readField(parts, "map", func(text []byte) *refusal { return q.decodeMap(text, waiting) }); no != nil {
		return no
	}
	return q.readFiles(parts, waiting)
}

func readField(parts *multipart.Reader, name string, decode func([]byte) *refusal) *refusal {
	part, err := parts.NextPart()
	if err != nil || part.FormName() != name {
		return malformed("The %q part is missing or out of place. Send operations, then map, then the files.", name)
	}
	return readJSON(part, decode)
}

func (q *request) decodeMap(text []byte, waiting slots) *refusal {
	fileMap, no := decodeObject(text, "map")
	if no != nil {
		return no
	}
	count := 0
	for name, value := range fileMap {
		paths, _ := value.([]any)
		if len(paths) == 0 {
			return badMap()
		}
		if count += len(paths); count > maxUploads {
			return overLimit("The request is over the limit of %d uploads. Send fewer at a time.", maxUploads).withStatus(http.StatusBadRequest)
		}
		for _, path := range paths {
			text, _ := path.(string)
			set := q.slot(text)
			if set == nil {
				return badMap()
			}
			waiting[name] = append(waiting[name], set)
		}
	}
	return nil
}

// slot returns the setter for a path such as "variables.files.0", or nil
// unless the path names a null among the variables.
func (q *request) slot(path string) func(graphql.Upload) {
	operation := 0
	if q.batch {
		var head string
		head, path, _ = strings.Cut(path, ".")
		if operation = index(head, len(q.operations)); operation < 0 {
			return nil
		}
	}
	path, ok := strings.CutPrefix(path, "variables.")
	if !ok {
		return nil
	}
	var value any = q.operations[operation].variables
	var set func(graphql.Upload)
	for step := range strings.SplitSeq(path, ".") {
		if value, set = child(value, step); set == nil {
			return nil
		}
	}
	if value != nil {
		return nil
	}
	return set
}

func child(parent any, step string) (any, func(graphql.Upload)) {
	switch parent := parent.(type) {
	case map[string]any:
		if value, ok := parent[step]; ok {
			return value, func(u graphql.Upload) { parent[step] = u }
		}
	case []any:
		if i := index(step, len(parent)); i >= 0 {
			return parent[i], func(u graphql.Upload) { parent[i] = u }
		}
	}
	return nil, nil
}

// index is negative unless text is an index into a list of that length.
func index(text string, length int) int {
	i, err := strconv.Atoi(text)
	if err != nil || i >= length {
		return -1
	}
	return i
}

func (q *request) readFiles(parts *multipart.Reader, waiting slots) *refusal {
	for len(waiting) > 0 {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return malformed("A file that the map names is missing. Send one part for each entry of the map.")
		}
		if err != nil {
			return unreadable(err)
		}
		setters, ok := waiting[part.FormName()]
		if !ok {
			return malformed("A file part is repeated or not in the map. Send one part for each entry of the map.")
		}
		delete(waiting, part.FormName())
		content, no := q.files.add(part)
		if no != nil {
			return no
		}
		for _, set := range setters {
			set(graphql.Upload{
				File:        io.NewSectionReader(content, 0, content.Size()),
				Filename:    part.FileName(),
				Size:        content.Size(),
				ContentType: part.Header.Get("Content-Type"),
			})
		}
	}
	return nil
}

func badMap() *refusal {
	return malformed(`The map must give each file a list of paths to null variables, such as {"0": ["variables.file"]}.`)
}
