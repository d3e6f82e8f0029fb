package authz

import "github.com/rolecall-server/rolecall/internal/access"

// How many bytes each table may hold, by the estimates below.
const (
	mib           = 1 << 20
	shapeBytes    = 48 * mib
	subjectBytes  = 96 * mib
	homeBytes     = 16 * mib
	sessionBytes  = 16 * mib
	apiKeyBytes   = 4 * mib
	entryOverhead = 64
)

// The estimates count whatever a tenant can make large, so that no tenant can outgrow the bounds.

func weighShape(s *access.Shape) int {
	n, kinds := 1500, len(s.KindNames())
	for _, t := range s.Teams {
		n += 250 + len(t.Name) + len(t.Kind)
	}
	for _, r := range s.Roles {
		n += 300 + len(r.Name) + 64*kinds + weighStrings(r.AssignableOn)
		for _, g := range r.Grants {
			n += 64 + len(g.Pattern) + len(g.TeamKind)
		}
	}
	return n
}

func weighSubject(s *access.Subject) int {
	n := 384
	for _, m := range s.Memberships() {
		n += 56 + weighStrings(m.Allow) + weighStrings(m.Deny)
		if !m.Ordinary() {
			n += 128
		}
	}
	return n
}

func weighStrings(list []string) (n int) {
	for _, text := range list {
		n += 32 + len(text)
	}
	return n
}
