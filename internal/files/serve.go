package files

import (
	"context"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strconv"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/pages"
)

// Route is where files are served, each under a token.
const Route = "/files/"

// URL returns a short-lived link to a file. It works only while the file's Guard admits the caller.
func (s *Service) URL(caller account.Caller, f *ent.File) string {
	return s.links.URL(Route, caller, f.ID)
}

// ServeHTTP serves the file of the path value "token".
func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f, err := s.admit(r.Context(), r.PathValue("token"))
	if err != nil {
		pages.Refuse(w, r, s.log, Refusal, err)
		return
	}
	content, err := s.bucket.blobs.NewReader(r.Context(), key(f.ID), nil)
	if err != nil {
		s.log.ErrorContext(r.Context(), "a file's content can't be read", "file", f.ID, "error", err)
		pages.Refuse(w, r, s.log, Refusal, unavailable(err))
		return
	}
	defer func() { _ = content.Close() }()
	Attachment(w, f.Name, f.ContentType)
	w.Header().Set("Content-Length", strconv.FormatInt(f.Size, 10))
	if r.Method == http.MethodHead {
		return
	}
	// The length tells the client of a copy that is cut short.
	if _, err := io.Copy(w, content); err != nil && r.Context().Err() == nil {
		s.log.WarnContext(r.Context(), "a download was cut short", "file", f.ID, "error", err)
	}
}

// Refusal is the page for a link that doesn't work.
var Refusal = pages.Page{Title: "This download is not available"}

func (s *Service) admit(ctx context.Context, token string) (*ent.File, error) {
	link, err := s.links.Open(ctx, Route, token)
	if err != nil {
		return nil, err
	}
	f, err := s.store.DB.File.Get(ctx, link.ID)
	if err != nil {
		return nil, org.Found(err, "file")
	}
	v, err := s.links.checker.View(ctx, authz.Scope{UserID: link.UserID, OrganizationID: f.OrganizationID})
	if err != nil {
		return nil, err
	}
	guard := s.guards[f.OwnerKind]
	switch {
	case guard == nil:
		return nil, fmt.Errorf("files of the kind %q have no guard", f.OwnerKind)
	case v.Team(f.TeamID) == nil:
		return nil, fault.NotFound("file")
	}
	return f, guard(ctx, v, f)
}

// Attachment sets the headers that make a browser save a response, and never run it or cache it.
func Attachment(w http.ResponseWriter, name, contentType string) {
	h := w.Header()
	h.Set("Content-Type", contentType)
	h.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": cleanName(name)}))
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Content-Security-Policy", "default-src 'none'; sandbox")
	h.Set("Cache-Control", "private, no-store")
	h.Set("Referrer-Policy", "no-referrer")
}
