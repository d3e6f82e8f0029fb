package gqlhttp

import (
	"bytes"
	"net/http"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/go-faster/jx"
)

// message is what a client sends in the graphql-transport-ws protocol.
type message struct {
	kind, id string
	// payload is JSON, or nil.
	payload []byte
}

// decodeMessage reads the envelope. The payload points into text.
func decodeMessage(text []byte) (m message, ok bool) {
	var d decoder
	no := d.decodeAll(text, func() error {
		return d.in.ObjBytes(func(_ *jx.Decoder, key []byte) (err error) {
			switch string(key) {
			case "type":
				return d.stringParam(&m.kind, "type")
			case "id":
				return d.stringParam(&m.id, "id")
			case "payload":
				m.payload, err = d.in.Raw()
				return err
			}
			return d.in.Skip()
		})
	})
	needsID := m.kind == "subscribe" || m.kind == "complete"
	return m, no == nil && (!needsID || m.id != "" && len(m.id) <= maxNameLength)
}

// params reads the payload of a subscribe message.
func (m message) params() (p params, no *refusal) {
	var d decoder
	no = d.decodeAll(m.payload, func() error { return d.params(&p) })
	return p, no
}

// header returns the headers of the upgrade request, overridden by the connection parameters that
// are strings: a browser can set no header on a WebSocket.
func (m message) header(upgrade http.Header) (http.Header, bool) {
	header := upgrade.Clone()
	if m.payload == nil {
		return header, true
	}
	parameters, no := decodeObject(m.payload, "payload")
	for name, value := range parameters {
		if text, ok := value.(string); ok {
			header.Set(name, strings.TrimSpace(text))
		}
	}
	return header, no == nil
}

// encodeMessage writes a message about one operation. A `next` carries the response, an `error` its
// errors alone, and a `complete` nothing.
func encodeMessage(b *bytes.Buffer, kind, id string, response *graphql.Response) {
	b.WriteString(`{"type":"` + kind + `","id":`)
	b.Write(marshalOr(id, `""`))
	switch kind {
	case "next":
		b.WriteString(`,"payload":`)
		encodeResponse(b, response)
	case "error":
		b.WriteString(`,"payload":`)
		b.Write(marshalOr(response.Errors, unencodableErrors))
	}
	b.WriteByte('}')
}
