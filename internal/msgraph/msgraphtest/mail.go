package msgraphtest

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// pageSize is small, so that every list has pages.
const pageSize = 2

// Mail is a mail that arrives.
type Mail struct {
	From, FromName string
	Attachments    []Attachment
	// Age is how long ago it was received.
	Age time.Duration

	id       string
	received time.Time
}

// Attachment is a file, unless Kind is "item" or "reference".
type Attachment struct {
	Name, ContentType, Content, Kind string
	Inline                           bool
}

// PDF returns a mail from a supplier with these documents. Each one's content is its name after "%PDF ".
func PDF(names ...string) Mail {
	m := Mail{From: "Priya@Northwind.example", FromName: "Northwind Freight"}
	for _, name := range names {
		m.Attachments = append(m.Attachments, Attachment{Name: name, ContentType: "application/pdf", Content: "%PDF " + name})
	}
	return m
}

// Sent is a mail that was sent from a mailbox.
type Sent struct{ To, Subject, Text string }

type mailbox struct {
	address  string
	mails    []Mail
	sent     []Sent
	parallel atomic.Int32
	// epoch is part of each delta token. Those of an earlier one are forgotten.
	epoch int
}

func (s *Server) mailbox(address string) *mailbox {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.mailboxes[address] == nil && strings.HasSuffix(address, "@"+Domain) {
		s.mailboxes[address] = &mailbox{address: address}
	}
	return s.mailboxes[address]
}

// Receive puts a mail in an inbox without announcing it, and returns its id.
func (s *Server) Receive(address string, m Mail) string {
	box := s.mailbox(address)
	s.mu.Lock()
	defer s.mu.Unlock()
	m.id, m.received = "AAk/"+rand.Text()+"+=", s.now().Add(-m.Age)
	box.mails = append(box.mails, m)
	return m.id
}

// Sent returns what was sent from a mailbox.
func (s *Server) Sent(address string) []Sent {
	box := s.mailbox(address)
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(box.sent)
}

// ForgetDeltaTokens makes a mailbox's delta links answer 410.
func (s *Server) ForgetDeltaTokens(address string) {
	box := s.mailbox(address)
	s.mu.Lock()
	defer s.mu.Unlock()
	box.epoch++
}

func (m Mail) fields() object {
	return object{
		"id": m.id, "receivedDateTime": m.received.UTC().Format(time.RFC3339),
		"from": object{"emailAddress": object{"name": m.FromName, "address": m.From}},
	}
}

// selected returns the id and the fields that $select names.
func selected(all object, names string) object {
	some := object{"id": all["id"]}
	for name := range strings.SplitSeq(names, ",") {
		if value, ok := all[name]; ok {
			some[name] = value
		}
	}
	return some
}

// delta repeats the last mail before each page and adds a removed one, as Microsoft may.
func (s *Server) delta(r *http.Request, box *mailbox) answer {
	if r.Header.Get("Content-Type") != "application/json" {
		return refuse(http.StatusBadRequest, "BadRequest", "The Content-Type must be application/json.")
	}
	query := r.URL.Query()
	epoch, from, names := box.epoch, 0, cmp.Or(query.Get("$select"), "receivedDateTime,from")
	if token := cmp.Or(query.Get("$skiptoken"), query.Get("$deltatoken")); token != "" {
		if _, err := fmt.Sscanf(token, "%d-%d-%s", &epoch, &from, &names); err != nil || len(query) > 1 {
			return refuse(http.StatusBadRequest, "BadRequest", "A link must be followed unchanged.")
		}
	}
	if epoch != box.epoch {
		return refuse(http.StatusGone, "SyncStateNotFound", "The sync state is not known.")
	}
	to := min(from+pageSize, len(box.mails))
	entries := []object{{"id": "AAkRemoved", "@removed": object{"reason": "deleted"}}}
	for _, m := range slices.Backward(box.mails[max(0, from-1):to]) {
		entries = append(entries, selected(m.fields(), names))
	}
	link, parameter := "@odata.deltaLink", "$deltatoken"
	if to < len(box.mails) {
		link, parameter = "@odata.nextLink", "$skiptoken"
	}
	return answer{http.StatusOK, object{"value": entries, link: fmt.Sprintf("%s%s?%s=%d-%d-%s", s.URL, r.URL.EscapedPath(), parameter, epoch, to, names)}}
}

var notFound = refuse(http.StatusNotFound, "ErrorItemNotFound", "The specified object was not found in the store.")

func (box *mailbox) find(r *http.Request) (Mail, bool) {
	i := slices.IndexFunc(box.mails, func(m Mail) bool { return m.id == r.PathValue("id") })
	if i < 0 {
		return Mail{}, false
	}
	return box.mails[i], true
}

func (s *Server) message(r *http.Request, box *mailbox) answer {
	m, ok := box.find(r)
	if !ok {
		return notFound
	}
	return answer{http.StatusOK, selected(m.fields(), cmp.Or(r.URL.Query().Get("$select"), "receivedDateTime,from"))}
}

func (s *Server) attachments(r *http.Request, box *mailbox) answer {
	m, ok := box.find(r)
	if !ok {
		return notFound
	}
	from, _ := strconv.Atoi(r.URL.Query().Get("$skip"))
	to, entries := min(from+pageSize, len(m.Attachments)), []object{}
	for i := from; i < to; i++ {
		a := m.Attachments[i]
		entry := object{"@odata.type": "#microsoft.graph." + cmp.Or(a.Kind, "file") + "Attachment", "id": fmt.Sprint("file", i), "name": a.Name, "contentType": nil, "isInline": a.Inline}
		if a.ContentType != "" {
			entry["contentType"] = a.ContentType
		}
		entries = append(entries, entry)
	}
	page := object{"value": entries}
	if to < len(m.Attachments) {
		page["@odata.nextLink"] = fmt.Sprintf("%s%s?$skip=%d", s.URL, r.URL.EscapedPath(), to)
	}
	return answer{http.StatusOK, page}
}

func (s *Server) content(r *http.Request, box *mailbox) answer {
	m, _ := box.find(r)
	i, err := strconv.Atoi(strings.TrimPrefix(r.PathValue("attachment"), "file"))
	switch {
	case err != nil || i < 0 || i >= len(m.Attachments):
		return notFound
	case m.Attachments[i].Kind == "reference":
		return refuse(http.StatusMethodNotAllowed, "ErrorInvalidRequest", "A reference has no content.")
	}
	return answer{http.StatusOK, m.Attachments[i].Content}
}

func decode(r *http.Request, into any) bool {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	return r.Header.Get("Content-Type") == "application/json" && decoder.Decode(into) == nil
}

func (s *Server) sendMail(r *http.Request, box *mailbox) answer {
	var body struct {
		Message struct {
			Subject      string
			Body         struct{ ContentType, Content string }
			ToRecipients []struct{ EmailAddress struct{ Address string } }
		}
	}
	if !decode(r, &body) || len(body.Message.ToRecipients) == 0 || !slices.Contains([]string{"Text", "HTML"}, body.Message.Body.ContentType) {
		return refuse(http.StatusBadRequest, "ErrorInvalidRecipients", "The message is not valid.")
	}
	for _, to := range body.Message.ToRecipients {
		box.sent = append(box.sent, Sent{to.EmailAddress.Address, body.Message.Subject, body.Message.Body.Content})
	}
	return answer{status: http.StatusAccepted}
}
