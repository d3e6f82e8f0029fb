package cli

import (
	"runtime"

	"github.com/rolecall-server/rolecall/internal/app"
)

type versionCommand struct{}

func (versionCommand) Run(e *env) error {
	e.printf("rolecall %s %s %s/%s\n", app.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return nil
}
