package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"
)

// client is Go's stock client, as an application would use it. It uses no proxy.
var client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 128, DisableCompression: true}}

// request is a POST, encoded ahead of time, and its right answer.
type request struct {
	header http.Header
	body   []byte
	// want is the whole answer. If that can't be known, verify judges it instead.
	want   string
	verify func(answer []byte) error
}

type vars = map[string]any

// graphQL returns a request whose answer must have exactly this JSON as its data, and no errors.
func graphQL(bearer, query string, variables vars, data string) request {
	return request{
		header: http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + bearer}},
		body:   []byte(jsonText(vars{"query": query, "variables": variables})),
		want:   `{"data":` + data + `}`,
	}
}

func (q *request) send(ctx context.Context, url string) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(q.body))
	if err != nil {
		return err
	}
	req.Header = q.header
	resp, err := client.Do(req)
	if err != nil {
		return err
	}
	defer func() { _ = resp.Body.Close() }()
	answer, err := io.ReadAll(resp.Body)
	switch {
	case err != nil:
	case resp.StatusCode >= http.StatusMultipleChoices:
		err = fmt.Errorf("status %d", resp.StatusCode)
	case q.verify != nil:
		err = q.verify(answer)
	case string(answer) != q.want:
		err = fmt.Errorf("want %.500s", q.want)
	}
	if err != nil {
		return fmt.Errorf("wrong answer to %.500s\ngot  %.500s\n%w", q.body, answer, err)
	}
	return nil
}

// overHTTP returns a contender that sends the requests in order, again and again.
func overHTTP(name, url string, requests []request) *contender {
	return &contender{name: name, workers: connections, units: 1, call: func(ctx context.Context, n int) error {
		return requests[n%len(requests)].send(ctx, url)
	}}
}

// each says how many checks one call answers.
func (c *contender) each(units int) *contender {
	c.units = units
	return c
}

// sendAll sends each request once.
func sendAll(ctx context.Context, url string, requests []request) error {
	c := overHTTP("", url, requests)
	c.limit = len(requests)
	return c.takeTurn(ctx, time.Hour)
}
