// Package outbox sends mail if, and only if, the transaction that wrote it commits.
//
//	box := outbox.New(st, templates, transport, log)
//	box.Register(runner)
//	...
//	err := box.Queue(ctx, tx, outbox.Letter{To: email, Content: mail.PasswordReset{URL: link, ExpiresAt: t}})
//
// A queued message is encrypted with the store's data key, since it may hold a usable link. A message
// may arrive twice if the server dies between sending it and noting that it did.
package outbox

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"

	"github.com/riverqueue/river"

	"github.com/rolecall-server/rolecall/internal/jobs"
	"github.com/rolecall-server/rolecall/internal/mail"
	"github.com/rolecall-server/rolecall/internal/store"
)

const (
	queue = "mail"
	label = "outbox"
	// senders is how many connections one replica opens to the mail service.
	senders = 4
)

// Letter is one mail to send.
type Letter struct {
	To      string
	Content mail.Content
	// Bulk lets all other mail go first.
	Bulk bool
	// Topic, if set, names the Tracker that follows the letter, and Ref tells that Tracker which letter
	// it is. Ref is stored in the clear.
	Topic, Ref string
}

// Tracker follows the letters of one topic.
type Tracker struct {
	// Wanted runs before each attempt. False drops the letter.
	Wanted func(ctx context.Context, ref string) (bool, error)
	// Report runs after each attempt.
	Report func(ctx context.Context, ref string, outcome Outcome) error
}

// Outcome is how one attempt went.
type Outcome struct {
	// Err is nil if the mail service took the message.
	Err error
	// Retrying says that another attempt follows.
	Retrying bool
}

// Outbox queues and sends mail.
type Outbox struct {
	templates *mail.Templates
	sender    *sender
}

// New returns an Outbox that can queue. It sends once it is registered with a Runner.
func New(st *store.Store, templates *mail.Templates, transport mail.Transport, log *slog.Logger) *Outbox {
	return &Outbox{templates, &sender{box: st.Keys.Data, transport: transport, log: cmp.Or(log, slog.Default()), trackers: map[string]Tracker{}}}
}

// Register makes the runner send the queued mail.
func (o *Outbox) Register(r *jobs.Runner) {
	r.Queue(queue, senders)
	jobs.Add(r, o.sender)
}

// Track sets a topic's Tracker. Call it before the runner starts.
func (o *Outbox) Track(topic string, t Tracker) { o.sender.trackers[topic] = t }

// Queue writes the letters as part of the transaction.
func (o *Outbox) Queue(ctx context.Context, tx *store.Tx, letters ...Letter) error {
	batch := make([]river.InsertManyParams, len(letters))
	for i, l := range letters {
		sealed, err := o.seal(l)
		if err != nil {
			return fmt.Errorf("write mail: %w", err)
		}
		opts := &river.InsertOpts{Queue: queue, MaxAttempts: maxAttempts}
		if l.Bulk {
			opts.Priority = 2
		}
		batch[i] = river.InsertManyParams{Args: envelope{Sealed: sealed, Topic: l.Topic, Ref: l.Ref}, InsertOpts: opts}
	}
	return tx.EnqueueMany(ctx, batch)
}

func (o *Outbox) seal(l Letter) ([]byte, error) {
	msg, err := o.templates.Render(l.To, l.Content)
	if err != nil {
		return nil, err
	}
	plain, err := json.Marshal(msg)
	return o.sender.box.Seal(label, plain), err
}

// envelope is a letter as its job holds it.
type envelope struct {
	Sealed []byte `json:"sealed"`
	Topic  string `json:"topic,omitempty"`
	Ref    string `json:"ref,omitempty"`
}

func (envelope) Kind() string { return "mail" }
