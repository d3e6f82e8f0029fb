package mailtest

import (
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Message is a received mail, decoded, with LF line endings.
type Message struct {
	From       mail.Address
	To         string
	Subject    string
	Text, HTML string
	Header     mail.Header
}

var (
	textLink = regexp.MustCompile(`https?://[^\s<>"]+`)
	htmlLink = regexp.MustCompile(`href="([^"]+)"`)
)

// Links returns the distinct links of the text and of the HTML, in order.
func (m Message) Links() []string {
	found := textLink.FindAllString(m.Text, -1)
	for _, match := range htmlLink.FindAllStringSubmatch(m.HTML, -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	var links []string
	for _, link := range found {
		if !slices.Contains(links, link) {
			links = append(links, link)
		}
	}
	return links
}

// Link returns the link that contains part, and fails the test unless there is exactly one.
func (m Message) Link(t testing.TB, part string) string {
	t.Helper()
	links := slices.DeleteFunc(m.Links(), func(link string) bool { return !strings.Contains(link, part) })
	if len(links) != 1 {
		t.Fatalf("want one link with %q in %q, but its links are %q", part, m.Subject, m.Links())
	}
	return links[0]
}

// Parse decodes a MIME message. It requires a date, a sender and one recipient.
func Parse(r io.Reader) (Message, error) {
	raw, err := mail.ReadMessage(r)
	if err != nil {
		return Message{}, err
	}
	from, fromErr := mail.ParseAddress(raw.Header.Get("From"))
	to, toErr := mail.ParseAddress(raw.Header.Get("To"))
	_, dateErr := raw.Header.Date()
	subject, subjectErr := new(mime.WordDecoder).DecodeHeader(raw.Header.Get("Subject"))
	if err := errors.Join(fromErr, toErr, dateErr, subjectErr); err != nil {
		return Message{}, fmt.Errorf("bad header: %w", err)
	}
	m := Message{From: *from, To: to.Address, Subject: subject, Header: raw.Header}
	err = m.readPart(raw.Header, raw.Body)
	return m, err
}

func (m *Message) readPart(header mail.Header, body io.Reader) error {
	mediaType, params, err := mime.ParseMediaType(header.Get("Content-Type"))
	if err != nil {
		return err
	}
	if strings.HasPrefix(mediaType, "multipart/") {
		return m.readParts(multipart.NewReader(body, params["boundary"]))
	}
	switch strings.ToLower(header.Get("Content-Transfer-Encoding")) {
	case "quoted-printable":
		body = quotedprintable.NewReader(body)
	case "base64":
		body = base64.NewDecoder(base64.StdEncoding, body)
	}
	content, err := io.ReadAll(body)
	m.setBody(mediaType, string(content))
	return err
}

func (m *Message) readParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextRawPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a message that was cut short
			return nil
		}
		if err == nil {
			err = m.readPart(mail.Header(part.Header), part)
		}
		if err != nil {
			return err
		}
	}
}

func (m *Message) setBody(mediaType, content string) {
	switch content = strings.ReplaceAll(content, "\r\n", "\n"); mediaType {
	case "text/plain":
		m.Text = content
	case "text/html":
		m.HTML = content
	}
}
