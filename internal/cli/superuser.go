package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"

	"golang.org/x/term"

	"github.com/rolecall-server/rolecall/internal/app"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/password"
)

type superuserCommand struct {
	Email string `arg:"" help:"The superuser's address. The password is asked for, or read from standard input."`
	Name  string `help:"The superuser's name."`
}

func (c superuserCommand) Run(ctx context.Context, e *env) error {
	if _, err := input.Email("email", c.Email); err != nil {
		return err
	}
	plain, err := readPassword(ctx)
	if err == nil {
		err = password.Check("password", plain)
	}
	if err != nil {
		return err
	}
	return e.withApp(ctx, func(a *app.App) error {
		u, err := a.Accounts.MakeSuperuser(ctx, c.Email, c.Name, plain)
		if err == nil {
			e.printf("%s is a superuser.\n", *u.Email)
		}
		return err
	})
}

func readPassword(ctx context.Context) (string, error) {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		lines := bufio.NewScanner(os.Stdin)
		if !lines.Scan() {
			return "", errors.New("standard input is empty. Pipe the password in, or run this in a terminal")
		}
		return lines.Text(), nil
	}
	first, err := prompt(ctx, "Password: ")
	if err != nil {
		return "", err
	}
	second, err := prompt(ctx, "Once more: ")
	if err == nil && first != second {
		err = errors.New("the passwords differ. Try again")
	}
	return first, err
}

// prompt reads a line without showing it. After an interrupt, it turns the terminal's echo back on.
func prompt(ctx context.Context, question string) (string, error) {
	fd := int(os.Stdin.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	fmt.Fprint(os.Stderr, question)
	defer fmt.Fprintln(os.Stderr)
	var line []byte
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = term.ReadPassword(fd)
		done <- err
	}()
	select {
	case err := <-done:
		return string(line), err
	case <-ctx.Done():
		return "", errors.Join(errors.New("interrupted"), term.Restore(fd, state))
	}
}
