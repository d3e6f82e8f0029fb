package mail

import (
	"cmp"
	"embed"
	"fmt"
	htmltemplate "html/template"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	texttemplate "text/template"
	"time"
	"unicode/utf8"
)

//go:embed templates
var builtIn embed.FS

const layoutFile = "layout.html"

// Templates turn Content into messages. They are safe for concurrent use.
type Templates struct{ byKind map[string]templateSet }

type templateSet struct {
	text *texttemplate.Template
	html *htmltemplate.Template
	// htmlPath is the file of the body, which the layout wraps.
	htmlPath string
}

// source is a template's text, and the path that errors give for it.
type source struct{ path, text string }

// LoadTemplates loads the built-in templates, with any file of the same name in dir in its place.
// The dir may be "". The product is the name by which the messages call the service.
//
// Each kind of Content has two Go templates. KIND.txt is a line "Subject: …", a blank line and the
// text. KIND.html is the body, which layout.html places with {{template "body" .}}. They can call
// {{product}} and {{when .ExpiresAt}}, and in HTML {{template "button" (link .URL "Label")}}.
//
// Every template is tried out. One that fails, leaves out its link or has an unknown name is an
// error that names the file.
func LoadTemplates(dir, product string) (*Templates, error) {
	sources, err := readSources(dir)
	if err != nil {
		return nil, fmt.Errorf("mail templates: %w", err)
	}
	product = cmp.Or(oneLine(product), "Rolecall")
	funcs := map[string]any{
		"product": func() string { return product },
		"when":    func(t time.Time) string { return t.UTC().Format("2 January 2006 at 15:04 UTC") },
		"link":    func(url, label string) map[string]string { return map[string]string{"URL": url, "Label": label} },
	}
	t := &Templates{byKind: map[string]templateSet{}}
	for _, sample := range samples {
		kind := sample.full.kind()
		set, err := parseSet(sources[kind+".txt"], sources[kind+".html"], sources[layoutFile], funcs)
		if err == nil {
			err = cmp.Or(set.try(sample.full, sample.needsLink), set.try(sample.bare, sample.needsLink))
		}
		if err != nil {
			return nil, fmt.Errorf("mail templates: %w", err)
		}
		t.byKind[kind] = set
	}
	return t, nil
}

// Render returns the message that tells the address of the content.
func (t *Templates) Render(to string, content Content) (Message, error) {
	msg, err := t.byKind[content.kind()].render(content)
	msg.To = to
	return msg, err
}

func readSources(dir string) (map[string]source, error) {
	sources := map[string]source{}
	defaults, err := fs.Sub(builtIn, "templates")
	if err == nil {
		err = readFolder(defaults, "", sources)
	}
	if err != nil || dir == "" {
		return sources, err
	}
	known := slices.Sorted(maps.Keys(sources))
	if err := readFolder(os.DirFS(dir), dir, sources); err != nil {
		return nil, fmt.Errorf("read %s: %w", dir, err)
	}
	for name, s := range sources {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s overrides nothing: the templates are %s", s.path, strings.Join(known, ", "))
		}
	}
	return sources, nil
}

func readFolder(files fs.FS, dir string, into map[string]source) error {
	entries, err := fs.ReadDir(files, ".")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, ".") || !slices.Contains([]string{".txt", ".html", ".htm", ".tmpl"}, strings.ToLower(filepath.Ext(name))) {
			continue
		}
		text, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		if !utf8.Valid(text) {
			return fmt.Errorf("%s must be saved as UTF-8", name)
		}
		into[name] = source{filepath.Join(dir, name), strings.ReplaceAll(strings.TrimPrefix(string(text), "\ufeff"), "\r\n", "\n")}
	}
	return nil
}

// parseSet names each template after its file, which puts the path in the template packages' errors.
func parseSet(text, body, layout source, funcs map[string]any) (set templateSet, err error) {
	set.htmlPath = body.path
	if set.text, err = texttemplate.New(text.path).Funcs(funcs).Parse(text.text); err != nil {
		return set, err
	}
	if set.html, err = htmltemplate.New(layout.path).Funcs(funcs).Parse(layout.text); err != nil {
		return set, err
	}
	if _, err = set.html.New(body.path).Parse(body.text); err != nil {
		return set, err
	}
	if _, err = set.html.New("body").Parse(fmt.Sprintf("{{template %q .}}", body.path)); err != nil || set.html.Lookup("button") != nil {
		return set, err
	}
	_, err = set.html.New("button").Parse(defaultButton)
	return set, err
}

// defaultButton serves unless the layout defines a "button" of its own.
const defaultButton = `<p style="margin:28px 0 20px"><a href="{{.URL}}" style="display:inline-block;padding:12px 22px;` +
	`border-radius:8px;background:#2f4fd8;color:#ffffff;font-weight:600;text-decoration:none">{{.Label}}</a></p>` +
	`<p style="font-size:13px;color:#5b6472">Or paste this link into your browser:<br><span style="word-break:break-all">{{.URL}}</span></p>`

func (s templateSet) render(content Content) (Message, error) {
	var text, html strings.Builder
	if err := s.text.Execute(&text, content); err != nil {
		return Message{}, err
	}
	if err := s.html.Execute(&html, content); err != nil {
		// For an unclosed tag or quote in the body, html/template names only the layout.
		return Message{}, fmt.Errorf("%s in its layout: %w", s.htmlPath, err)
	}
	head, body, _ := strings.Cut(text.String(), "\n\n")
	subject, ok := strings.CutPrefix(strings.TrimSpace(head), "Subject:")
	if subject, body = oneLine(subject), strings.TrimSpace(body); !ok || subject == "" || body == "" {
		return Message{}, fmt.Errorf(`%s must have a line "Subject: …", a blank line, and the text`, s.text.Name())
	}
	return Message{Subject: subject, Text: body + "\n", HTML: html.String()}, nil
}

func (s templateSet) try(sample Content, needsLink bool) error {
	msg, err := s.render(sample)
	switch {
	case err != nil || !needsLink:
		return err
	case !strings.Contains(msg.Text, sampleURL):
		return fmt.Errorf("%s leaves out the link, {{.URL}}", s.text.Name())
	case !strings.Contains(msg.HTML, sampleURL):
		return fmt.Errorf(`%s leaves out the link, {{.URL}}, or %s leaves out {{template "body" .}}`, s.htmlPath, s.html.Name())
	}
	return nil
}
