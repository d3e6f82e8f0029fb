package config

import (
	"github.com/rolecall-server/rolecall/internal/input"
)

// Accounts says who may have an account.
type Accounts struct {
	AdminEmail    string `env:"ROLECALL_ADMIN_EMAIL" placeholder:"ADDRESS" help:"Create this superuser if there is none. Default: start-up prints a one-time set-up link."`
	AdminPassword string `env:"ROLECALL_ADMIN_PASSWORD" placeholder:"PASSWORD" help:"That superuser's password."`
	Signup        string `env:"ROLECALL_SIGNUP" enum:"open,approval,invite" default:"open" help:"Who may sign up: open, approval or invite."`
	TokenIssuer   string `env:"ROLECALL_TOKEN_ISSUER" placeholder:"NAME" help:"The iss claim of access tokens. Default: rolecall."`
}

func (a *Accounts) check() error {
	switch {
	case a.AdminEmail == "" && a.AdminPassword == "":
		return nil
	case a.AdminEmail == "":
		return bad("ROLECALL_ADMIN_EMAIL", "is not set, but ROLECALL_ADMIN_PASSWORD is. Set both, or neither")
	case a.AdminPassword == "":
		return bad("ROLECALL_ADMIN_PASSWORD", "is not set, but ROLECALL_ADMIN_EMAIL is. Set both, or neither")
	}
	if _, err := input.Email("email", a.AdminEmail); err != nil {
		return bad("ROLECALL_ADMIN_EMAIL", "is wrong: %v", err)
	}
	return nil
}
