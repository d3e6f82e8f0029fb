package msgraph

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// Message is a mail. A delta's entry for a removed one has only its ID.
type Message struct {
	ID       string
	Received time.Time `json:"receivedDateTime"`
	From     struct {
		EmailAddress struct{ Name, Address string }
	}
}

// Changes is one page of what has happened in an inbox.
type Changes struct {
	Messages []Message
	// Link leads to the next page or, if More is false, to what happens from now on.
	Link string
	More bool
}

// Prove signs in afresh, and reads from the inbox.
func (m Mailbox) Prove(ctx context.Context) error {
	m.client.forget(m.credentials)
	_, err := m.Delta(ctx, "")
	return err
}

// Delta returns the page at a link. With none, or one that Microsoft has forgotten, it starts over with
// the whole inbox: a filter by date would silently stop at 5,000 mails.
func (m Mailbox) Delta(ctx context.Context, link string) (Changes, error) {
	start := m.url(m.user + "/mailFolders/inbox/messages/delta?changeType=created&$select=receivedDateTime")
	var page struct {
		Value []Message
		Next  string `json:"@odata.nextLink"`
		Delta string `json:"@odata.deltaLink"`
	}
	err := m.call(ctx, http.MethodGet, cmp.Or(link, start), nil, &page)
	if link != "" && forgotten(err) {
		err = m.call(ctx, http.MethodGet, start, nil, &page)
	}
	if err != nil {
		return Changes{}, err
	}
	changes := Changes{Messages: page.Value, Link: cmp.Or(page.Next, page.Delta), More: page.Next != ""}
	return changes, m.checkLink(changes.Link)
}

// forgotten includes a link from before the operator moved to another of Microsoft's clouds.
func forgotten(err error) bool {
	e := As(err)
	return errors.Is(err, ErrForeignLink) || Status(err) == http.StatusGone || e != nil && strings.EqualFold(e.Code, "syncStateNotFound")
}

func (m Mailbox) messageURL(id string) string {
	return m.url(m.user + "/messages/" + url.PathEscape(id))
}

// Message returns one mail, in whichever folder it is now.
func (m Mailbox) Message(ctx context.Context, id string) (msg Message, err error) {
	err = m.call(ctx, http.MethodGet, m.messageURL(id)+"?$select=receivedDateTime,from", nil, &msg)
	return msg, err
}

// Attachment describes something attached to a mail.
type Attachment struct {
	Type                  string `json:"@odata.type"`
	ID, Name, ContentType string
	IsInline              bool
}

// IsFile tells a file from an attached mail, contact or event, and from a link to a file in the cloud.
func (a Attachment) IsFile() bool { return a.Type == "#microsoft.graph.fileAttachment" }

// Attachments lists what is attached to a mail, without the content.
func (m Mailbox) Attachments(ctx context.Context, messageID string) ([]Attachment, error) {
	return list[Attachment](ctx, m, m.messageURL(messageID)+"/attachments?$select=id,name,contentType,isInline")
}

// Content opens an attached file. The caller closes it.
func (m Mailbox) Content(ctx context.Context, messageID, attachmentID string) (io.ReadCloser, error) {
	return m.open(ctx, http.MethodGet, m.messageURL(messageID)+"/attachments/"+url.PathEscape(attachmentID)+"/$value", nil)
}

type object = map[string]any

// Send mails plain text from the mailbox. After a call with no answer, the mail may have gone all the same.
func (m Mailbox) Send(ctx context.Context, to, subject, text string) error {
	return m.call(ctx, http.MethodPost, m.url(m.user+"/sendMail"), object{"message": object{
		"subject":      subject,
		"body":         object{"contentType": "Text", "content": text},
		"toRecipients": []object{{"emailAddress": object{"address": to}}},
	}}, nil)
}
