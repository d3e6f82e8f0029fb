// Package page cuts lists into cursor connections. A cursor is the sort key of an item, so paging
// returns every row once even while rows come and go.
package page

import (
	"context"
	"encoding/base64"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
)

// The page size, where none is given, and at most.
const (
	DefaultSize = 50
	MaxSize     = 200
)

const maxCursorBytes = 4 << 10

// Request asks for the First items that follow the key After. A nil After is the start.
type Request struct {
	First int
	After []byte
}

// New checks the arguments of a connection.
func New(first *int, after *string) (Request, error) {
	r := Request{First: DefaultSize}
	if first != nil {
		r.First = *first
	}
	if r.First < 0 || r.First > MaxSize {
		return r, fault.BadInput("first", "A page has between 0 and %d items. Lower `first`, and go on with `after`.", MaxSize)
	}
	if after == nil || *after == "" {
		return r, nil
	}
	var err error
	if r.After, err = base64.RawURLEncoding.DecodeString(*after); err != nil || len(r.After) == 0 || len(r.After) > maxCursorBytes {
		return r, BadCursor()
	}
	return r, nil
}

// BadCursor refuses a cursor that this list did not give out.
func BadCursor() error {
	return fault.BadInput("after", "That is not a cursor of this list. Pass the endCursor of the page before.")
}

// AfterIDs reads a cursor that is made of n ids. At the start, they are all the nil UUID.
func (r Request) AfterIDs(n int) ([]uuid.UUID, error) {
	ids := make([]uuid.UUID, n)
	if r.After == nil {
		return ids, nil
	}
	if len(r.After) != n*len(uuid.Nil) {
		return nil, BadCursor()
	}
	for i := range ids {
		ids[i] = uuid.UUID(r.After[i*len(uuid.Nil):])
	}
	return ids, nil
}

// Counter counts a whole list. It runs only if totalCount is asked for.
type Counter func(context.Context) (int, error)

// Known is the Counter of a list whose length is at hand.
func Known(n int) Counter { return func(context.Context) (int, error) { return n, nil } }

// Connection is one page of a list.
type Connection[T any] struct {
	Nodes []*T

	key           func(*T) []byte
	count         Counter
	before, after bool
}

// Edge is an item with its cursor.
type Edge[T any] struct {
	Cursor string
	Node   *T
}

// Info says where a page stands.
type Info struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       *string
}

// Cut makes a page from the items that follow the cursor, in order. One more than r.First is enough.
func Cut[T any](r Request, items []*T, key func(*T) []byte, count Counter) *Connection[T] {
	return &Connection[T]{Nodes: items[:min(len(items), r.First)], key: key, count: count, before: r.After != nil, after: len(items) > r.First}
}

// Convert returns the same page with each item replaced.
func Convert[T, U any](c *Connection[T], convert func(*T) *U, key func(*U) []byte) *Connection[U] {
	out := &Connection[U]{Nodes: make([]*U, len(c.Nodes)), key: key, count: c.count, before: c.before, after: c.after}
	for i, node := range c.Nodes {
		out.Nodes[i] = convert(node)
	}
	return out
}

// Edges returns the items with their cursors.
func (c *Connection[T]) Edges() []*Edge[T] {
	edges := make([]*Edge[T], len(c.Nodes))
	for i, node := range c.Nodes {
		edges[i] = &Edge[T]{Cursor: c.cursor(node), Node: node}
	}
	return edges
}

// PageInfo says where the page stands.
func (c *Connection[T]) PageInfo() *Info {
	info := &Info{HasNextPage: c.after, HasPreviousPage: c.before}
	if n := len(c.Nodes); n > 0 {
		info.StartCursor, info.EndCursor = new(c.cursor(c.Nodes[0])), new(c.cursor(c.Nodes[n-1]))
	}
	return info
}

// TotalCount counts the whole list.
func (c *Connection[T]) TotalCount(ctx context.Context) (int, error) { return c.count(ctx) }

func (c *Connection[T]) cursor(node *T) string {
	return base64.RawURLEncoding.EncodeToString(c.key(node))
}
