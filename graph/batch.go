package graph

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/directory"
	"github.com/rolecall-server/rolecall/internal/page"
)

// Objects that were loaded together are peers. The first of them to have a field resolved resolves
// it for all, and the results are peers in turn. So each level of a query costs the same statements
// for any number of rows, with no timer and no cache that could outlive a mutation.

// batches knows the peers of each object of one request.
type batches struct {
	mu      sync.Mutex
	members map[any]member
}

type member struct {
	group *group
	index int
}

type group struct {
	// peers is a slice of pointers to the objects.
	peers any
	// loads has an entry for each field of the query that was resolved for them.
	loads map[*ast.Field]*load
}

type load struct {
	once    sync.Once
	results any
	err     error
}

var errBatchPanicked = errors.New("the batch that this field was part of panicked")

// together makes the objects peers, and returns them. A resolver of a list passes its result through it.
func together[T any](ctx context.Context, objects []*T) []*T {
	peers := slices.DeleteFunc(access.Distinct(objects), func(o *T) bool { return o == nil })
	if len(peers) < 2 {
		return objects
	}
	g := &group{peers: peers, loads: map[*ast.Field]*load{}}
	b := &requestOf(ctx).batches
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.members == nil {
		b.members = make(map[any]member, len(peers))
	}
	for i, o := range peers {
		b.members[o] = member{g, i}
	}
	return objects
}

func (b *batches) find(obj any, field *ast.Field) (member, *load) {
	b.mu.Lock()
	defer b.mu.Unlock()
	m, ok := b.members[obj]
	if !ok {
		return m, nil
	}
	if m.group.loads[field] == nil {
		m.group.loads[field] = &load{}
	}
	return m, m.group.loads[field]
}

// batched resolves the current field for obj and its peers. resolve returns one result per peer, in
// their order. It also runs for peers whose guard refuses the field, and their results go unused.
func batched[P, V any](ctx context.Context, obj *P, resolve func(peers []*P) ([]V, error)) (result V, err error) {
	m, l := requestOf(ctx).batches.find(obj, graphql.GetFieldContext(ctx).Field.Field)
	if l == nil {
		m, l = member{group: &group{peers: []*P{obj}}}, &load{}
	}
	l.once.Do(func() {
		l.err = errBatchPanicked
		l.results, l.err = resolve(m.group.peers.([]*P))
	})
	if l.err != nil {
		return result, l.err
	}
	return l.results.([]V)[m.index], nil
}

// batchedList is batched for a field that is a list of objects.
func batchedList[P, T any](ctx context.Context, obj *P, resolve func(peers []*P) ([][]*T, error)) ([]*T, error) {
	return batched(ctx, obj, func(peers []*P) ([][]*T, error) {
		lists, err := resolve(peers)
		together(ctx, slices.Concat(lists...))
		return lists, err
	})
}

// batchedPage is batched for a field that is a connection.
func batchedPage[P, T any](ctx context.Context, obj *P, first *int, after *string,
	resolve func(peers []*P, r page.Request) ([]*page.Connection[T], error),
) (*page.Connection[T], error) {
	r, err := page.New(first, after)
	if err != nil {
		return nil, err
	}
	return batched(ctx, obj, func(peers []*P) ([]*page.Connection[T], error) {
		pages, err := resolve(peers, r)
		together(ctx, slices.Concat(directory.Map(pages, func(c *page.Connection[T]) []*T { return c.Nodes })...))
		return pages, err
	})
}

// paged resolves a connection that has no peers, such as a root field.
func paged[T any](ctx context.Context, first *int, after *string, resolve func(page.Request) (*page.Connection[T], error)) (*page.Connection[T], error) {
	r, err := page.New(first, after)
	if err != nil {
		return nil, err
	}
	c, err := resolve(r)
	if err != nil {
		return nil, err
	}
	together(ctx, c.Nodes)
	return c, nil
}

// byID loads rows by their ids, as the methods of directory.Directory do.
type byID[T any] func(context.Context, []uuid.UUID) (map[uuid.UUID]*T, error)

// related resolves a field that is the object with the id that obj holds. The nil UUID is null.
func related[P, T any](ctx context.Context, obj *P, id func(*P) uuid.UUID, load byID[T]) (*T, error) {
	return relatedBy(ctx, obj, func(peers []*P) ([]uuid.UUID, error) { return directory.Map(peers, id), nil }, load)
}

// relatedBy is related for ids that must be worked out.
func relatedBy[P, T any](ctx context.Context, obj *P, find func(peers []*P) ([]uuid.UUID, error), load byID[T]) (*T, error) {
	return batched(ctx, obj, func(peers []*P) ([]*T, error) {
		ids, err := find(peers)
		if err != nil {
			return nil, err
		}
		found, err := load(ctx, ids)
		return together(ctx, directory.Map(ids, func(id uuid.UUID) *T { return found[id] })), err
	})
}
