package audit

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
)

const serverName = "server"

// Head is a chain's last event at some time. Kept outside the database, it proves later that the
// chain still leads through that event.
type Head struct {
	Chain uuid.UUID
	Seq   int64
	Hash  []byte
}

// String returns the head as CHAIN:SEQ:HASH, which ParseHead reads.
func (h Head) String() string { return fmt.Sprintf("%s:%d:%x", ChainName(h.Chain), h.Seq, h.Hash) }

// ParseHead reads what Head.String wrote.
func ParseHead(text string) (Head, error) {
	if parts := strings.Split(strings.TrimSpace(text), ":"); len(parts) == 3 {
		chain, chainErr := ParseChain(parts[0])
		seq, seqErr := strconv.ParseInt(parts[1], 10, 64)
		hash, hashErr := hex.DecodeString(parts[2])
		if chainErr == nil && seqErr == nil && hashErr == nil && seq > 0 && len(hash) == sha256.Size {
			return Head{chain, seq, hash}, nil
		}
	}
	return Head{}, fault.BadInput("head", "%.130q is not a head. Pass one as verify printed it: CHAIN:SEQ:HASH.", text)
}

// ChainName returns an organization's id, or "server" for ServerChain.
func ChainName(chain uuid.UUID) string {
	if chain == ServerChain {
		return serverName
	}
	return chain.String()
}

// ParseChain reads what ChainName wrote.
func ParseChain(name string) (uuid.UUID, error) {
	if name == serverName {
		return ServerChain, nil
	}
	chain, err := uuid.Parse(name)
	if err != nil {
		return uuid.Nil, fault.BadInput("chain", "%.60q is not a chain. Pass an organization's id, or %s.", name, serverName)
	}
	return chain, nil
}
