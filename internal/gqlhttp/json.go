package gqlhttp

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"unicode/utf8"

	"github.com/go-faster/jx"
)

var errRefused = errors.New("refused")

// decoder builds the values that encoding/json would with UseNumber, several
// times as fast, and stops at the limits on nesting and on the count of values.
// Nothing that it returns points into its input.
type decoder struct {
	in     *jx.Decoder
	values int
	// keys holds recent object keys, which the items of a list repeat.
	keys [16]string
	// refusal is the reason behind errRefused.
	refusal *refusal
}

// decodeAll runs read, which must consume all of text. The library's errors
// quote the input, so none is passed on.
func (d *decoder) decodeAll(text []byte, read func() error) *refusal {
	if !utf8.Valid(text) {
		return malformed("The request is not valid UTF-8. Check its encoding.")
	}
	d.in = jx.GetDecoder()
	defer jx.PutDecoder(d.in)
	d.in.ResetBytes(text)
	// With no next value, Skip cannot recurse; it tells the end from stray bytes.
	if read() == nil && d.in.Next() == jx.Invalid && errors.Is(d.in.Skip(), io.EOF) {
		return nil
	}
	if d.refusal != nil {
		return d.refusal
	}
	return malformed(`The request is not valid JSON. Send an object such as {"query": "{ __typename }"}.`)
}

func (d *decoder) stop(no *refusal) error {
	d.refusal = no.withStatus(http.StatusBadRequest)
	return errRefused
}

// decode reads one operation or a batch of them.
func (q *request) decode(text []byte) *refusal {
	var d decoder
	next := func(*jx.Decoder) error {
		if len(q.operations) == maxBatch {
			return d.stop(overLimit("The batch is over the limit of %d operations. Split it.", maxBatch))
		}
		q.operations = append(q.operations, params{})
		return d.params(&q.operations[len(q.operations)-1])
	}
	no := d.decodeAll(text, func() error {
		if q.batch = d.in.Next() == jx.Array; q.batch {
			return d.in.Arr(next)
		}
		return next(d.in)
	})
	if no == nil && len(q.operations) == 0 {
		return malformed("The batch is empty. Send at least one operation.")
	}
	return no
}

// decodeObject reads a parameter that is a JSON object or null.
func decodeObject(text []byte, name string) (object map[string]any, no *refusal) {
	var d decoder
	no = d.decodeAll(text, func() error { return d.objectParam(&object, name) })
	return object, no
}

func (d *decoder) params(p *params) error {
	return d.in.ObjBytes(func(_ *jx.Decoder, key []byte) error {
		switch string(key) {
		case "query":
			return d.stringParam(&p.query, "query")
		case "operationName":
			return d.stringParam(&p.operationName, "operationName")
		case "variables":
			return d.objectParam(&p.variables, "variables")
		case "extensions":
			return d.objectParam(&p.extensions, "extensions")
		}
		_, err := d.value(0)
		return err
	})
}

func (d *decoder) stringParam(to *string, name string) (err error) {
	switch d.in.Next() {
	case jx.Null:
		return d.in.Null()
	case jx.String:
		*to, err = d.in.Str()
		return err
	}
	return d.stop(malformed("The %s parameter must be a string.", name))
}

func (d *decoder) objectParam(to *map[string]any, name string) (err error) {
	switch d.in.Next() {
	case jx.Null:
		return d.in.Null()
	case jx.Object:
		*to, err = d.object(1)
		return err
	}
	return d.stop(malformed("The %s parameter must be a JSON object.", name))
}

// value reads the next value, which lies within depth brackets.
func (d *decoder) value(depth int) (any, error) {
	if d.values++; d.values > maxJSONValues {
		return nil, d.stop(overLimit("The request is over the limit of %d JSON values. Send less at a time.", maxJSONValues))
	}
	kind := d.in.Next()
	if depth == maxNesting && (kind == jx.Object || kind == jx.Array) {
		return nil, d.stop(overLimit("The request's JSON is over the nesting limit of %d levels. Flatten the variables.", maxNesting))
	}
	switch kind {
	case jx.String:
		return d.in.Str()
	case jx.Object:
		return d.object(depth + 1)
	case jx.Array:
		return d.list(depth + 1)
	case jx.Number:
		raw, err := d.in.Raw()
		return json.Number(raw), err
	case jx.Bool:
		return d.in.Bool()
	default:
		return nil, d.in.Null()
	}
}

func (d *decoder) object(depth int) (map[string]any, error) {
	object := map[string]any{}
	err := d.in.ObjBytes(func(_ *jx.Decoder, raw []byte) (err error) {
		key := d.key(raw)
		object[key], err = d.value(depth)
		return err
	})
	return object, err
}

func (d *decoder) list(depth int) ([]any, error) {
	list := []any{}
	err := d.in.Arr(func(*jx.Decoder) error {
		item, err := d.value(depth)
		list = append(list, item)
		return err
	})
	return list, err
}

func (d *decoder) key(raw []byte) string {
	if len(raw) == 0 {
		return ""
	}
	slot := &d.keys[(int(raw[0])+len(raw))%len(d.keys)]
	if *slot != string(raw) {
		*slot = string(raw)
	}
	return *slot
}
