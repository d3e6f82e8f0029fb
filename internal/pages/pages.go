// Package pages writes the small HTML pages that links lead to, such as the set-up and invitation
// pages. A page is data: every string is escaped, and no script runs.
package pages

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"net/http"
)

// Page is shown in the order of its fields. Only Title is required.
type Page struct {
	Title string
	// Text holds paragraphs.
	Text  []string
	Facts []Fact
	// Error says why the last submission was refused.
	Error string
	Forms []Form
	Links []Link
	// Asides are links that matter less, shown as plain text.
	Asides []Link
	// Last holds the ways out, such as declining.
	Last []Form
}

// Fact is a labelled value.
type Fact struct{ Label, Value string }

// Link leads on from a page.
type Link struct{ Label, URL string }

// Form posts to the page's own address, whose token is what keeps other sites from forging the post.
type Form struct {
	Heading string
	Fields  []Field
	Button  string
	// Action is posted as "action", to tell a page's forms apart.
	Action string
	// Secondary tones the button down.
	Secondary bool
}

// Field is an input. A password's Value is never written.
type Field struct {
	// Type is an HTML input type. The default is text.
	Name, Label, Type, Value, Autocomplete, Hint string
	Optional, ReadOnly                           bool
}

var (
	//go:embed layout.html
	layoutSource string
	//go:embed style.css
	style string

	layout = template.Must(template.New("page").Funcs(template.FuncMap{"style": func() template.CSS { return template.CSS(style) }}).Parse(layoutSource))
	policy = "default-src 'none'; style-src " + Hash(style) + "; img-src data:; form-action 'self'"
)

// Branded is a ResponseWriter that names the product at the top of each page written to it.
type Branded interface {
	http.ResponseWriter
	ProductName() string
}

// Write answers with the page.
func Write(w http.ResponseWriter, status int, p Page) {
	view := struct {
		Page
		Product string
	}{p, "Rolecall"}
	if branded, ok := w.(Branded); ok {
		view.Product = branded.ProductName()
	}
	var body bytes.Buffer
	if err := layout.Execute(&body, view); err != nil {
		panic(err) // The layout accepts every Page.
	}
	SetHeaders(w.Header(), policy)
	w.WriteHeader(status)
	_, _ = w.Write(body.Bytes())
}

// SetHeaders marks an answer as HTML under a content security policy. It can't be framed or cached,
// and its address, which may hold a token, is never sent as a referrer.
func SetHeaders(h http.Header, policy string) {
	h.Set("Content-Type", "text/html; charset=utf-8")
	h.Set("Content-Security-Policy", policy+"; base-uri 'none'; frame-ancestors 'none'")
	h.Set("Cache-Control", "no-store")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("X-Robots-Tag", "noindex")
}

// Hash returns the source expression that lets a policy allow this inline style or script.
func Hash(inline string) string {
	sum := sha256.Sum256([]byte(inline))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
