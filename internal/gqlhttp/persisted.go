package gqlhttp

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"strings"
)

// resolveQuery follows Apollo's automatic persisted queries. Given a hash alone
// it fills in the query. Given both it returns the hash, to be stored if the query is valid.
func (p *preparer) resolveQuery(in *params) (newHash string, no *refusal) {
	extension := in.extensions["persistedQuery"]
	if extension == nil {
		if in.query == "" {
			return "", malformed("The request has no query. Send one in the query parameter.")
		}
		return "", nil
	}
	fields, _ := extension.(map[string]any)
	hash, _ := fields["sha256Hash"].(string)
	if version, _ := fields["version"].(json.Number); version != "1" || len(hash) != 2*sha256.Size {
		return "", malformed("The persistedQuery extension needs version 1 and a sha256Hash of 64 hex digits.")
	}
	hash = strings.ToLower(hash)
	if in.query == "" {
		var ok bool
		if in.query, ok = p.persisted.GetIfPresent(hash); !ok {
			return "", refuse(codeNotPersisted, "PersistedQueryNotFound") // clients match these words
		}
		return "", nil
	}
	if sum := sha256.Sum256([]byte(in.query)); hex.EncodeToString(sum[:]) != hash {
		return "", malformed("The sha256Hash does not match the query. Hash the exact text that is sent.")
	}
	return hash, nil
}
