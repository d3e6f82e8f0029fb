package config

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/rolecall-server/rolecall/internal/access"
)

// FromFlags returns the defaults, changed by the flags alone. It ignores the environment.
func FromFlags(flags ...string) (c Config, err error) {
	parser, err := kong.New(&c)
	if err != nil {
		return c, err
	}
	for _, flag := range parser.Model.Flags {
		flag.Envs, flag.Tag.Envs = nil, nil
	}
	if _, err := parser.Parse(flags); err != nil {
		return c, err
	}
	err = c.Check()
	return c, err
}

// Parse is parser.Parse, except that an empty variable counts as unset, and that an error about a
// setting names its variable and says what it takes.
func Parse(parser *kong.Kong, args []string) (*kong.Context, error) {
	for _, flag := range parser.Model.Flags {
		for _, name := range flag.Envs {
			if os.Getenv(name) == "" {
				_ = os.Unsetenv(name)
			}
		}
	}
	ctx, err := parser.Parse(args)
	if err != nil {
		return nil, explain(parser.Model.Flags, err)
	}
	return ctx, nil
}

func explain(flags []*kong.Flag, err error) error {
	for _, flag := range flags {
		rest, found := strings.CutPrefix(err.Error(), "--"+flag.Name)
		if !found || len(flag.Envs) == 0 || strings.HasPrefix(rest, "-") {
			continue
		}
		rest, _, _ = strings.Cut(rest, " (from envar")
		if flag.Target.Type().String() == "time.Duration" {
			rest = " is not a duration. Write it like 90s, 30m or 48h"
		}
		return fmt.Errorf("%s (--%s)%s", flag.Envs[0], flag.Name, rest)
	}
	return err
}

// Strays returns a warning for each ROLECALL_ variable that is not a setting. A misspelt one would
// otherwise leave its default in force unnoticed.
func Strays(parser *kong.Kong, environ []string) (warnings []string) {
	var known []string
	_ = kong.Visit(parser.Model, func(node kong.Visitable, next kong.Next) error {
		if flag, ok := node.(*kong.Flag); ok {
			known = append(known, flag.Envs...)
		}
		return next(nil)
	})
	for _, entry := range environ {
		name, _, _ := strings.Cut(entry, "=")
		if strings.HasPrefix(name, "ROLECALL_") && !slices.Contains(known, name) {
			warnings = append(warnings, name+" is not a setting, and is ignored."+access.Suggest(name, known))
		}
	}
	return warnings
}
