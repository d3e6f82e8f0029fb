package files

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/account"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/store"
)

// LinkLife is how long a link works.
const LinkLife = 5 * time.Minute

var (
	errBadLink     = fault.New(fault.CodeNotFound, "This link is not valid. Check that all of it was copied.")
	errExpiredLink = fault.Forbidden("LINK_EXPIRED", "This link has expired. Ask for the download again.")
)

// Links signs the URLs by which a browser, which can't send a header, downloads something. A link
// grants nothing: it says who is asking, and its handler checks what that user may do now.
type Links struct {
	store   *store.Store
	checker *authz.Checker
	base    string
	key     []byte
}

// NewLinks returns the signer of links below a public URL. All replicas sign alike.
func NewLinks(st *store.Store, checker *authz.Checker, publicURL string) *Links {
	return &Links{store: st, checker: checker, base: publicURL, key: sign(st.Keys.Audit, "download links", nil)}
}

func sign(key []byte, purpose string, message []byte) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(purpose + "\x00"))
	mac.Write(message)
	return mac.Sum(nil)
}

// Link is what a token says.
type Link struct {
	// ID names the thing to download.
	ID, UserID       uuid.UUID
	SessionID, KeyID uuid.UUID
	// Expires is in Unix seconds.
	Expires int64
}

// URL returns the route, such as "/files/", followed by a token that works on that route alone.
func (l *Links) URL(route string, caller account.Caller, id uuid.UUID) string {
	link := Link{ID: id, UserID: caller.UserID, SessionID: caller.SessionID, KeyID: caller.KeyID, Expires: l.store.Now().Add(LinkLife).Unix()}
	message, _ := binary.Append(nil, binary.BigEndian, link) // A Link has a fixed size.
	return l.base + route + base64.RawURLEncoding.EncodeToString(slices.Concat(sign(l.key, route, message), message))
}

// Open returns a token's link, unless it has expired or the session or API key that asked for it has ended.
func (l *Links) Open(ctx context.Context, route, token string) (link Link, err error) {
	raw, err := base64.RawURLEncoding.Strict().DecodeString(token)
	if err != nil || len(raw) < sha256.Size || !hmac.Equal(raw[:sha256.Size], sign(l.key, route, raw[sha256.Size:])) {
		return link, errBadLink
	}
	if _, err := binary.Decode(raw[sha256.Size:], binary.BigEndian, &link); err != nil {
		return link, errBadLink
	}
	return link, l.check(ctx, link)
}

func (l *Links) check(ctx context.Context, link Link) error {
	find, id := l.checker.Session, link.SessionID
	if link.KeyID != uuid.Nil {
		find, id = l.checker.APIKey, link.KeyID
	}
	credential, err := find(ctx, id)
	if err != nil {
		return err
	}
	now := l.store.Now()
	if now.Unix() >= link.Expires || credential == nil || !credential.ExpiresAt.IsZero() && !now.Before(credential.ExpiresAt) {
		return errExpiredLink
	}
	return nil
}
