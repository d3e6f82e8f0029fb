package apiclient

import (
	"bytes"
	"encoding/json"
	"io"
	"mime/multipart"
	"strconv"
)

// File is a variable of the type Upload. It may be nested in Vars and in []any.
type File struct{ Name, Content string }

// MarshalJSON leaves the null that the multipart protocol wants in a file's place.
func (File) MarshalJSON() ([]byte, error) { return []byte("null"), nil }

// encode writes JSON or, if there is a file among the variables, a multipart form.
func encode(query string, vars Vars) (contentType string, body []byte, err error) {
	operation, err := json.Marshal(Vars{"query": query, "variables": vars})
	files := map[string]File{}
	findFiles("variables", vars, files)
	if err != nil || len(files) == 0 {
		return "application/json", operation, err
	}

	// Each part is named after its path. Writing to a buffer can't fail.
	paths := map[string][]string{}
	for path := range files {
		paths[path] = []string{path}
	}
	index, _ := json.Marshal(paths)
	var buf bytes.Buffer
	form := multipart.NewWriter(&buf)
	_ = form.WriteField("operations", string(operation))
	_ = form.WriteField("map", string(index))
	for path, f := range files {
		part, _ := form.CreateFormFile(path, f.Name)
		_, _ = io.WriteString(part, f.Content)
	}
	err = form.Close()
	return form.FormDataContentType(), buf.Bytes(), err
}

func findFiles(path string, value any, found map[string]File) {
	switch v := value.(type) {
	case File:
		found[path] = v
	case Vars:
		for key, item := range v {
			findFiles(path+"."+key, item, found)
		}
	case []any:
		for i, item := range v {
			findFiles(path+"."+strconv.Itoa(i), item, found)
		}
	}
}
