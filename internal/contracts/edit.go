package contracts

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
)

// MaxTerms is the most terms that a contract may have.
const MaxTerms = 100

// Edit is what people record about a contract. Empty text clears a field.
type Edit struct {
	Title, Counterparty, ContactEmail, ExpiresOn input.Change[string]
	// Terms is a JSON object.
	Terms input.Change[[]byte]
}

// applyTo returns the contract as the edit leaves it.
func (e Edit) applyTo(k ent.Contract) (*ent.Contract, error) {
	var errs [5]error
	k.Title, errs[0] = input.Name("title", e.Title.Or(k.Title))
	k.Counterparty, errs[1] = optional("counterparty", e.Counterparty, k.Counterparty, input.Name)
	k.ContactEmail, errs[2] = optional("contactEmail", e.ContactEmail, k.ContactEmail, input.Email)
	k.ExpiresOn, errs[3] = optional("expiresOn", e.ExpiresOn, k.ExpiresOn, input.Date)
	if e.Terms.Set {
		k.Terms, errs[4] = checkTerms(e.Terms.Value)
	}
	return &k, cmp.Or(errs[:]...)
}

func optional(field string, change input.Change[string], current *string, check func(field, raw string) (string, error)) (*string, error) {
	switch {
	case !change.Set:
		return current, nil
	case strings.TrimSpace(change.Value) == "":
		return nil, nil
	}
	value, err := check(field, change.Value)
	return &value, err
}

func checkTerms(raw []byte) (string, error) {
	object, err := input.Object("terms", raw)
	if err != nil {
		return "", err
	}
	terms, err := decode[map[string]json.RawMessage](object)
	if err != nil {
		return "", err
	}
	if len(terms) > MaxTerms {
		return "", fault.BadInput("terms", "A contract has at most %d terms. Leave some out.", MaxTerms)
	}
	seen := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(terms)) {
		key := termKey(name)
		_, err := input.Name("name of a term", name)
		switch {
		case err != nil:
			return "", fault.BadInput("terms", "%v", err)
		case ownFields[key] != nil:
			return "", fault.BadInput("terms", "%q is one of the contract's own fields. Set it there, or give the term another name.", name)
		case seen[key] != "":
			return "", fault.BadInput("terms", "%q and %q are the same term. Keep one.", seen[key], name)
		case !isScalar(terms[name]):
			return "", fault.BadInput("terms", "The term %q holds a list or an object. Give text, a number, true or false.", name)
		}
		seen[key] = name
	}
	return object, nil
}

func termKey(name string) string { return input.Key(strings.TrimSpace(name)) }

// differences names the fields in which two states of a contract differ.
func differences(a, b *ent.Contract) (names []string) {
	for name, differs := range map[string]bool{
		"title": a.Title != b.Title, "counterparty": text(a.Counterparty) != text(b.Counterparty),
		"contactEmail": text(a.ContactEmail) != text(b.ContactEmail), "expiresOn": text(a.ExpiresOn) != text(b.ExpiresOn),
		"terms": a.Terms != b.Terms, "file": b.FileID != nil && (a.FileID == nil || *a.FileID != *b.FileID),
	} {
		if differs {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func text(p *string) string {
	if p == nil {
		return ""
	}
	return *p
}
