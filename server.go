// Rolecall is the organizations-and-permissions backend of a B2B product. Run it with no arguments
// to serve, or with --help for its commands and settings.
package main

import (
	"os"

	// Only the binary links the AWS SDK, which would slow every test that links the app.
	_ "gocloud.dev/blob/s3blob"

	"github.com/rolecall-server/rolecall/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
