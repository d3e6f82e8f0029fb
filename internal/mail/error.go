package mail

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Error is a failed Send. Its text is one short line without credentials. It can name the mail
// server and quote its answer.
type Error struct {
	// Permanent means that the message was refused, and will be again until someone changes the
	// address or the settings. Wrong credentials are permanent; an unreachable server is not.
	Permanent bool
	// RetryAfter is the wait that the service asked for, or zero.
	RetryAfter time.Duration

	text string
}

func (e *Error) Error() string { return e.text }

// IsPermanent reports whether retrying is pointless.
func IsPermanent(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Permanent
}

// RetryAfter returns the wait that the service asked for, or zero.
func RetryAfter(err error) time.Duration {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.RetryAfter
	}
	return 0
}

// secrets are the strings that a server might echo and an Error must not hold.
type secrets []string

func newSecrets(user, password string) secrets {
	if password == "" {
		return nil
	}
	encode := base64.StdEncoding.EncodeToString
	return secrets{encode([]byte("\x00" + user + "\x00" + password)), encode([]byte(password)), password, quoted(password)}
}

// quoted is s as it appears inside a %q.
func quoted(s string) string {
	q := fmt.Sprintf("%q", s)
	return q[1 : len(q)-1]
}

// failure keeps the text of its arguments and never wraps them, since they could hold a secret.
func (s secrets) failure(permanent bool, format string, args ...any) *Error {
	const longest = 500
	text := fmt.Sprintf(format, args...)
	for _, secret := range s {
		text = strings.ReplaceAll(text, secret, "[hidden]")
	}
	runes := []rune(oneLine(text))
	return &Error{Permanent: permanent, text: string(runes[:min(len(runes), longest)])}
}

func permanent(format string, args ...any) *Error { return secrets(nil).failure(true, format, args...) }
