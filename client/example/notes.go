package main

import (
	"context"
	"sync"

	"github.com/rolecall-server/rolecall/client"
	"github.com/rolecall-server/rolecall/client/example/graph"
)

// notes is the resolvers. They hold no access logic.
type notes struct {
	mu     sync.Mutex
	byTeam map[string][]*graph.Note
}

func (n *notes) Query() graph.QueryResolver       { return n }
func (n *notes) Mutation() graph.MutationResolver { return n }

func (n *notes) Notes(_ context.Context, teamID string) ([]*graph.Note, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.byTeam[teamID], nil
}

func (n *notes) AddNotes(ctx context.Context, added []*graph.Note) (int, error) {
	caller, err := client.CallerFrom(ctx)
	if err != nil {
		return 0, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, note := range added {
		note.AuthorID = caller.UserID
		n.byTeam[note.TeamID] = append(n.byTeam[note.TeamID], note)
	}
	return len(added), nil
}
