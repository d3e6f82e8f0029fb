// Package reqid carries a request's id to the log, the audit log and errors.
package reqid

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"strings"
)

// Header names the id in requests and responses.
const Header = "X-Request-Id"

type key struct{}

// New returns the id that a client or proxy offered, if it is short and plain, or else a random one.
func New(offered string) string {
	if offered != "" && len(offered) <= 64 && !strings.ContainsFunc(offered, unusual) {
		return offered
	}
	var b [8]byte
	binary.BigEndian.PutUint64(b[:], rand.Uint64())
	return hex.EncodeToString(b[:])
}

func unusual(r rune) bool {
	return (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && r != '-' && r != '_' && r != '.'
}

// With returns a context that carries the id.
func With(ctx context.Context, id string) context.Context { return context.WithValue(ctx, key{}, id) }

// From returns the context's id, or nothing outside a request.
func From(ctx context.Context) string {
	id, _ := ctx.Value(key{}).(string)
	return id
}
