package mail

import (
	"crypto/rand"
	"errors"
	"fmt"
	netmail "net/mail"
	"strings"
	"time"
	"unicode"

	gomail "github.com/wneessen/go-mail"
	"golang.org/x/net/idna"

	"github.com/rolecall-server/rolecall/internal/input"
)

// Message is one mail to one person.
type Message struct {
	// To is a bare address. Its domain may be in Unicode.
	To      string
	Subject string
	Text    string
	// HTML is optional.
	HTML string
}

// prepared returns the message as it is sent: with a punycode domain and a subject of one line.
func (m Message) prepared() (Message, error) {
	to, err := wireAddress(m.To)
	if err != nil {
		return m, permanent("can't send to this recipient: %v", err)
	}
	m.To, m.Subject = to, oneLine(m.Subject)
	if m.Subject == "" || strings.TrimSpace(m.Text) == "" {
		return m, permanent("a message needs a subject and a text")
	}
	return m, nil
}

// compose returns the MIME form of a prepared message.
func compose(from netmail.Address, m Message) (*gomail.Msg, error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := errors.Join(msg.From(from.String()), msg.To(m.To)); err != nil {
		return nil, permanent("can't address the message: %v", err)
	}
	_, domain, _ := strings.Cut(from.Address, "@")
	msg.SetMessageIDWithValue(rand.Text() + "@" + domain)
	msg.SetDateWithValue(time.Now().UTC())
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.Subject(m.Subject)
	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	if m.HTML != "" {
		msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	}
	return msg, nil
}

func parseSender(raw string) (netmail.Address, error) {
	from, err := netmail.ParseAddress(raw)
	if err == nil {
		from.Address, err = wireAddress(from.Address)
	}
	if err != nil {
		return netmail.Address{}, fmt.Errorf("the mail sender %q is not an address: write it like Acme <no-reply@example.com>", raw)
	}
	from.Name = oneLine(from.Name)
	return *from, nil
}

func wireAddress(raw string) (string, error) {
	address, err := input.Email("email", raw)
	if err != nil {
		return "", err
	}
	local, domain, _ := strings.Cut(address, "@")
	domain, err = idna.Lookup.ToASCII(domain)
	return local + "@" + domain, err
}

func oneLine(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII })
}
