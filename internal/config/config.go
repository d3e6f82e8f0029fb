// Package config declares the settings. Each is a flag and an environment variable.
//
// A feature's settings are a struct in a file of their own, and one field of Config.
// docs/configuration.md lists them all.
package config

import (
	"errors"
	"fmt"
	"reflect"
)

// Config holds every setting.
type Config struct {
	HTTP          HTTP          `embed:"" group:"Serving"`
	Storage       Storage       `embed:"" group:"Storage"`
	Files         Files         `embed:"" group:"Storage"`
	Accounts      Accounts      `embed:"" group:"Accounts"`
	SignIn        SignIn        `embed:"" group:"Sign-in"`
	Organizations Organizations `embed:"" group:"Organizations"`
	Invitations   Invitations   `embed:"" group:"Invitations"`
	Seats         Seats         `embed:"" group:"Seats"`
	Mail          Mail          `embed:"" group:"Mail"`
	Telemetry     Telemetry     `embed:"" group:"Metrics and traces"`
	Webhooks      Webhooks      `embed:"" group:"Webhooks"`
	EmailAgents   EmailAgents   `embed:"" group:"Email agents"`
	Log           Log           `embed:"" group:"Logs"`
}

// group is a field of Config whose settings have rules beyond their types. check may normalize them.
type group interface{ check() error }

// Check normalizes the settings, and reports each one that is wrong.
func (c *Config) Check() error {
	var errs []error
	for _, field := range reflect.ValueOf(c).Elem().Fields() {
		if g, ok := field.Addr().Interface().(group); ok {
			errs = append(errs, g.check())
		}
	}
	return errors.Join(errs...)
}

// bad names a setting and says how to fix it. It must not quote a value that may hold a secret.
func bad(variable, format string, args ...any) error {
	return fmt.Errorf("%s %s", variable, fmt.Sprintf(format, args...))
}
