package cli

import "github.com/rolecall-server/rolecall/graph"

type schemaCommand struct{}

func (schemaCommand) Run(e *env) error {
	e.printf("%s", graph.SDL())
	return nil
}
