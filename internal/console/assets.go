package console

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strings"
	"sync"
)

// assets serves files whose names change with their content, so browsers may keep them for good.
type assets struct {
	bundle fs.FS
	// compressed holds each file that was asked for with gzip, by name.
	compressed sync.Map
}

func (a *assets) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name, read := strings.TrimPrefix(r.URL.Path, "/"), a.plain
	gzipped := strings.Contains(r.Header.Get("Accept-Encoding"), "gzip")
	if gzipped {
		read = a.gzipped
	}
	content, err := read(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	h := w.Header()
	h.Set("Content-Type", mime.TypeByExtension(path.Ext(name)))
	h.Set("Cache-Control", "public, max-age=31536000, immutable")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Vary", "Accept-Encoding")
	if gzipped {
		h.Set("Content-Encoding", "gzip")
	}
	_, _ = w.Write(content)
}

func (a *assets) plain(name string) ([]byte, error) { return fs.ReadFile(a.bundle, name) }

func (a *assets) gzipped(name string) ([]byte, error) {
	if content, ok := a.compressed.Load(name); ok {
		return content.([]byte), nil
	}
	content, err := a.plain(name)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write(content) // Writing to a buffer can't fail.
	_ = z.Close()
	a.compressed.Store(name, b.Bytes())
	return b.Bytes(), nil
}
