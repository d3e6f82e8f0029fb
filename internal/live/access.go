package live

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"time"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/authz"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Access follows what one user may do. It is for one goroutine.
type Access struct {
	watch  *watch
	userID uuid.UUID
	// digest stands for the access last seen, which lasts until ends at most.
	digest [sha256.Size]byte
	ends   time.Time
}

// Access begins to follow a user's access, until ctx ends.
func (h *Hub) Access(ctx context.Context, userID uuid.UUID) (*Access, error) {
	a := &Access{watch: h.watch(ctx, topic{Kind: store.KindUser, ID: userID}), userID: userID}
	return a, a.read(ctx)
}

// Changed returns once the user's memberships, or their permissions on any team, differ from when it
// last returned. A change that concerns only other people doesn't count.
func (a *Access) Changed(ctx context.Context) error {
	for before := a.digest; a.digest == before; {
		if err := a.watch.wait(ctx, a.ends); err != nil {
			return err
		}
		if err := a.read(ctx); err != nil {
			return err
		}
	}
	a.watch.hub.settle()
	return nil
}

func (a *Access) read(ctx context.Context) error {
	h := a.watch.hub
	subject, err := h.checker.Subject(ctx, a.userID)
	if err != nil {
		return err
	}
	topics, scopes := []topic{{Kind: store.KindUser, ID: a.userID}}, []authz.Scope{}
	for _, id := range subject.OrganizationIDs() {
		topics = append(topics, topic{Kind: store.KindOrganization, ID: id})
		scopes = append(scopes, authz.Scope{UserID: a.userID, OrganizationID: id})
	}
	a.watch.follow(topics)
	views, err := h.checker.Views(ctx, scopes)
	if err != nil {
		return err
	}
	digest := sha256.New()
	fmt.Fprint(digest, subject.Superuser)
	a.ends = time.Time{}
	for _, v := range views {
		describe(digest, v)
		a.ends = nextEnd(v) // The views share their subject and their time.
	}
	digest.Sum(a.digest[:0])
	return nil
}

// describe writes the user's memberships in one organization, and all that they come to.
func describe(w io.Writer, v access.View) {
	if v.Shape == nil {
		return
	}
	for _, m := range v.Subject.Memberships() {
		if t := v.Shape.Team(m.TeamID); t != nil && t.Live() {
			fmt.Fprintln(w, m, m.Active(v.Now))
		}
	}
	var line []byte
	for _, t := range v.Shape.Teams {
		if !v.HasAccess(t) {
			continue
		}
		line = append(line[:0], t.ID[:]...)
		for _, word := range v.Permissions(t) {
			line = binary.BigEndian.AppendUint64(line, word)
		}
		_, _ = w.Write(line) // A hash takes everything.
	}
}
