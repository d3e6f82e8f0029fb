// Package console serves the browser console, whose source is in web/console.
package console

import (
	"bytes"
	"crypto/rand"
	"embed"
	"fmt"
	"html"
	"io/fs"
	"net/http"

	"github.com/rolecall-server/rolecall/internal/pages"
)

//go:embed dist
var dist embed.FS

// Embedded returns the bundle in this binary, or nil if the console wasn't built before the binary was.
func Embedded() fs.FS {
	bundle, _ := fs.Sub(dist, "dist/bundle") // It fails only for a malformed name.
	if _, err := fs.Stat(bundle, "index.html"); err != nil {
		return nil
	}
	return bundle
}

// AssetsPath is where the bundle's files are served.
const AssetsPath = "/assets"

// screens are the addresses that the console's own router handles. Any other stays a 404.
var screens = []string{"/{$}", "/signup", "/signed-in", "/account", "/admin", "/admin/", "/t/"}

// policy allows only this server's own files. The component library writes its theme into style
// elements, which carry the answer's nonce.
const policy = "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-%s'; img-src 'self' data:; connect-src 'self'; form-action 'self'"

// Settings are what the console's page is told about the server. web/console/src/server.ts reads them.
type Settings struct {
	ProductName string
	Playground  bool
}

func (s Settings) markup() []byte {
	return fmt.Appendf(nil, `<title>%[1]s</title><meta name="application-name" content="%[1]s"><meta name="playground" content="%[2]t">`,
		html.EscapeString(s.ProductName), s.Playground)
}

// Mount serves the bundle.
func Mount(mux *http.ServeMux, bundle fs.FS, settings Settings) error {
	index, err := fs.ReadFile(bundle, "index.html")
	if err != nil {
		return fmt.Errorf("read the console: %w", err)
	}
	index = bytes.Replace(index, []byte("<!-- SETTINGS -->"), settings.markup(), 1)
	for _, screen := range screens {
		mux.HandleFunc("GET "+screen, func(w http.ResponseWriter, _ *http.Request) {
			nonce := rand.Text()
			pages.SetHeaders(w.Header(), fmt.Sprintf(policy, nonce))
			_, _ = w.Write(bytes.Replace(index, []byte("STYLE_NONCE"), []byte(nonce), 1))
		})
	}
	mux.Handle("GET "+AssetsPath+"/", &assets{bundle: bundle})
	return nil
}

// MountNotice serves, in place of the console, a page that says how to get it.
func MountNotice(mux *http.ServeMux, links []pages.Link) {
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		pages.Write(w, http.StatusOK, pages.Page{
			Title: "Rolecall is running",
			Text: []string{
				"The whole API is at /graphql, but this binary was built without the console.",
				"To get it, install Node.js 20.19 or later, and run “make run” or “make build” in a checkout. Release archives include it.",
			},
			Links: links,
		})
	})
}
