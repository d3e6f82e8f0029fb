package gqlhttp

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
)

// params are the parameters of one operation, from any transport.
type params struct {
	query         string
	operationName string
	variables     map[string]any
	extensions    map[string]any
}

// request is a decoded HTTP request.
type request struct {
	operations []params
	batch      bool
	files      spool
}

func (q *request) read(w http.ResponseWriter, r *http.Request, admitUpload func(*http.Request) *refusal) *refusal {
	switch r.Method {
	case http.MethodPost:
		return q.readPost(w, r, admitUpload)
	case http.MethodGet:
		return q.readURL(r.URL.RawQuery)
	}
	no := malformed("This method is not served. Use GET or POST.").withStatus(http.StatusMethodNotAllowed)
	no.allow = allowedMethods
	return no
}

func (q *request) readPost(w http.ResponseWriter, r *http.Request, admitUpload func(*http.Request) *refusal) *refusal {
	contentType := firstValue(r.Header["Content-Type"])
	if contentType != "application/json" {
		name, parameters, err := mime.ParseMediaType(contentType)
		if err == nil && name == "multipart/form-data" {
			if no := admitUpload(r); no != nil {
				return no
			}
			return q.readMultipart(w, r, parameters["boundary"])
		}
		charset := parameters["charset"]
		if err != nil || name != "application/json" || charset != "" && !strings.EqualFold(charset, "utf-8") {
			return malformed("This Content-Type is not served. Send application/json in UTF-8, or multipart/form-data for uploads.").
				withStatus(http.StatusUnsupportedMediaType)
		}
	}
	if r.ContentLength > maxBodyBytes {
		return bodyTooLarge()
	}
	return readJSON(r.Body, q.decode)
}

// readJSON hands decode a pooled buffer, which it must not keep.
func readJSON(body io.Reader, decode func([]byte) *refusal) *refusal {
	b := getBuffer()
	defer putBuffer(b)
	if _, err := b.ReadFrom(io.LimitReader(body, maxBodyBytes+1)); err != nil {
		return unreadable(err)
	}
	if b.Len() > maxBodyBytes {
		return bodyTooLarge()
	}
	return decode(b.Bytes())
}

func (q *request) readURL(rawQuery string) *refusal {
	if len(rawQuery) > maxBodyBytes {
		return bodyTooLarge().withStatus(http.StatusRequestURITooLong)
	}
	values, err := url.ParseQuery(rawQuery)
	if err != nil {
		return malformed("The URL's query string is malformed. Percent-encode each parameter.")
	}
	p := params{query: values.Get("query"), operationName: values.Get("operationName")}
	var no *refusal
	if text := values.Get("variables"); text != "" {
		if p.variables, no = decodeObject([]byte(text), "variables"); no != nil {
			return no
		}
	}
	if text := values.Get("extensions"); text != "" {
		if p.extensions, no = decodeObject([]byte(text), "extensions"); no != nil {
			return no
		}
	}
	// The caches keep the query and weigh it alone, so it must not pin the whole URL.
	p.query = strings.Clone(p.query)
	q.operations = []params{p}
	return nil
}

func bodyTooLarge() *refusal {
	return overLimit("The request is over the body limit of %d MiB. Send less at a time, or send files as uploads.", maxBodyBytes>>20).
		withStatus(http.StatusRequestEntityTooLarge)
}

func unreadable(err error) *refusal {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return uploadTooLarge()
	}
	return malformed("The request body is cut short or malformed. Send it again.")
}
