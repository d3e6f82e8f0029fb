// Package mailtest receives mail in tests: an SMTP server and a SendGrid stand-in, both on loopback,
// and a reader of .eml files. Each has an Inbox.
//
//	server := mailtest.NewSMTP(t, mailtest.SMTPOptions{TLS: mailtest.StartTLS})
//	... // send with mail.Config{URL: server.URL, From: mailtest.Sender}, in this process or another
//	link := server.Next(t, "ann@example.com").Link(t, "/invite/")
package mailtest

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// Sender is a From setting that every stand-in accepts.
const Sender = "Rolecall <" + senderAddress + ">"

const senderAddress = "no-reply@example.com"

// Inbox holds the messages that arrived, oldest first.
type Inbox struct {
	dir string // set if messages arrive as files

	mu       sync.Mutex
	messages []Message
	files    map[string]bool
	taken    map[int]bool
}

// Folder returns the Inbox of a folder of .eml files, which need not exist yet.
func Folder(dir string) *Inbox { return &Inbox{dir: dir, files: map[string]bool{}} }

// Messages returns everything that has arrived so far.
func (in *Inbox) Messages(t testing.TB) []Message {
	t.Helper()
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.dir != "" {
		in.readFolder(t)
	}
	return slices.Clone(in.messages)
}

// Next returns the oldest message to the address that Next has not yet returned, waiting up to
// 30 seconds for one. Give the address as it is sent, with its domain in punycode.
func (in *Inbox) Next(t testing.TB, to string) Message {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		for i, m := range in.Messages(t) {
			if strings.EqualFold(m.To, to) && in.take(i) {
				return m
			}
		}
	}
	t.Fatalf("no new mail to %s among %d messages", to, len(in.Messages(t)))
	return Message{}
}

func (in *Inbox) take(i int) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.taken == nil {
		in.taken = map[int]bool{}
	}
	free := !in.taken[i]
	in.taken[i] = true
	return free
}

func (in *Inbox) add(m Message) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.messages = append(in.messages, m)
}

func (in *Inbox) readFolder(t testing.TB) {
	t.Helper()
	entries, err := os.ReadDir(in.dir)
	if err != nil && !os.IsNotExist(err) {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".eml" || in.files[entry.Name()] {
			continue
		}
		raw, err := os.ReadFile(filepath.Join(in.dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		m, err := Parse(bytes.NewReader(raw))
		if err != nil {
			t.Fatalf("%s: %v", entry.Name(), err)
		}
		in.messages, in.files[entry.Name()] = append(in.messages, m), true
	}
}
