// Package playground serves GraphiQL, with example tabs that do the main job when run in order.
//
// An example may use {{name}} in its query and headers. The page fills that in from an earlier
// answer, as that example's "# Keeps {{name}} = path.in.the.answer" line asked.
package playground

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"regexp"
	"strings"

	"github.com/rolecall-server/rolecall/internal/pages"
)

// CDN is where the browser gets GraphiQL from a binary without the console. page.html pins each file's version and hash.
const CDN = "https://cdn.jsdelivr.net"

var (
	//go:embed page.html examples
	files embed.FS
	//go:embed page.js
	script string
)

// Example is one tab.
type Example struct {
	Query   string `json:"query"`
	Headers string `json:"headers"`
}

// signedIn is the line of an example that becomes its Authorization header.
var signedIn = regexp.MustCompile(`(?m)^# Runs as (\{\{\w+\}\})\n`)

// Examples returns the tabs in order.
func Examples() (examples []Example) {
	names, _ := fs.Glob(files, "examples/*.graphql")
	for _, name := range names {
		text, _ := files.ReadFile(name) // Embedded, so it can't fail.
		e := Example{Query: signedIn.ReplaceAllString(string(text), "")}
		if as := signedIn.FindSubmatch(text); as != nil {
			e.Headers = `{"Authorization": "Bearer ` + string(as[1]) + `"}`
		}
		examples = append(examples, e)
	}
	return examples
}

// Handler serves the page, which loads GraphiQL from CDN, or from a path of this server that has the same files.
func Handler(source string) http.Handler {
	var page bytes.Buffer
	err := template.Must(template.ParseFS(files, "page.html")).
		Execute(&page, map[string]any{"Source": source, "Examples": Examples(), "Script": template.JS(script)})
	if err != nil {
		panic(err)
	}
	allowed := "'self'"
	if source == CDN {
		allowed = CDN
	}
	// The page may talk to this server only. GraphiQL sets styles from its scripts.
	policy := strings.Join([]string{
		"default-src 'none'", "connect-src 'self'", "img-src data:", "font-src data:", "form-action 'none'",
		"script-src " + allowed + " " + pages.Hash(script), "style-src " + allowed + " 'unsafe-inline'",
	}, "; ")
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		pages.SetHeaders(w.Header(), policy)
		_, _ = w.Write(page.Bytes())
	})
}
