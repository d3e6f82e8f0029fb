package files

import (
	"cmp"
	"mime"
	"path"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rolecall-server/rolecall/internal/input"
)

const anyType = "application/octet-stream"

// cleanName returns the last part of a path, without characters that could disguise it. A long
// name loses its middle, so that it keeps its extension.
func cleanName(raw string) string {
	name := strings.ToValidUTF8(raw[strings.LastIndexAny(raw, `/\`)+1:], "\ufffd")
	name = strings.TrimSpace(norm.NFC.String(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return -1
		}
		return r
	}, name)))
	if strings.Trim(name, ".") == "" {
		return "file"
	}
	const tail = 20
	if runes := []rune(name); len(runes) > input.MaxName {
		return string(runes[:input.MaxName-tail-1]) + "…" + string(runes[len(runes)-tail:])
	}
	return name
}

// cleanType returns the claimed media type without its parameters or, if it says nothing, the name's.
func cleanType(claimed, name string) string {
	return cmp.Or(mediaType(claimed), mediaType(mime.TypeByExtension(path.Ext(name))), anyType)
}

func mediaType(header string) string {
	kind, _, err := mime.ParseMediaType(header)
	if err != nil || kind == anyType || !strings.Contains(kind, "/") || len(kind) > input.MaxName {
		return ""
	}
	return kind
}
