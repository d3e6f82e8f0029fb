package config

import (
	"errors"
	"strings"

	"github.com/rolecall-server/rolecall/internal/store"
)

const minSecret = 32

// Storage says where the data is kept.
type Storage struct {
	DataDir     string `env:"ROLECALL_DATA_DIR" default:"./data" help:"The folder for the SQLite file, the generated secret, files and mail."`
	DatabaseURL string `env:"DATABASE_URL" placeholder:"URL" help:"A postgres:// URL. Default: SQLite in the data folder."`
	Secret      string `env:"ROLECALL_SECRET" help:"Encrypts the stored keys; 32 characters or more. Required for PostgreSQL, generated for SQLite."`
}

// Options returns the options that open the store.
func (s Storage) Options() store.Options {
	return store.Options{URL: s.DatabaseURL, Dir: s.DataDir, Secret: s.Secret}
}

func (s *Storage) check() error {
	var errs []error
	if s.DataDir == "" {
		errs = append(errs, bad("ROLECALL_DATA_DIR", "is empty. Name a folder, such as ./data"))
	}
	if s.DatabaseURL != "" && !strings.HasPrefix(s.DatabaseURL, "postgres://") && !strings.HasPrefix(s.DatabaseURL, "postgresql://") {
		errs = append(errs, bad("DATABASE_URL", "is not a PostgreSQL URL. Write it like postgres://user:password@host:5432/rolecall, or unset it to use SQLite"))
	}
	if s.Secret != "" {
		errs = append(errs, CheckSecret("ROLECALL_SECRET", s.Secret))
	}
	return errors.Join(errs...)
}

// CheckSecret refuses a secret that is too short.
func CheckSecret(variable, secret string) error {
	if len(secret) < minSecret {
		return bad(variable, "must have %d characters or more. Make one with: openssl rand -base64 32", minSecret)
	}
	return nil
}
