// Package graph is the example's model, and the executor that gqlgen generates for it.
package graph

// Note is a line of text that belongs to a team.
type Note struct {
	TeamID   string
	Text     string
	AuthorID string
}

// RolecallTeamID tells the guards on a note's fields which team to check.
func (n *Note) RolecallTeamID() string { return n.TeamID }
