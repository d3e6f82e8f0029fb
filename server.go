// Rolecall is the organizations-and-permissions backend of a B2B product. Run it with no arguments
// to serve, or with --help for its commands and settings.
package main

import (
	"os"

	"github.com/rolecall-server/rolecall/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
