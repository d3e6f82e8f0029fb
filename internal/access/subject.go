package access

import (
	"slices"

	"github.com/google/uuid"
)

// Subject is a user as the check sees them. It is immutable.
type Subject struct {
	Superuser, Disabled bool
	// Person is false for service accounts and server keys.
	Person bool
	// Checker marks a server key that may ask about anyone, and do nothing else.
	Checker bool

	// holdings is sorted by team. It lies in few if it fits, so that a check reads one piece of memory.
	holdings []holding
	few      [6]holding

	ID uuid.UUID
}

// holding is a membership in less than half the space. Its ids are here, and the rest is in terms.
type holding struct {
	team, role   uuid.UUID
	terms        *Membership
	organization uuid.UUID
}

// noTerms is shared by all ordinary memberships.
var noTerms Membership

// With returns the subject with these memberships in place of its own.
func (s Subject) With(memberships ...Membership) *Subject {
	s.holdings = slices.Grow(s.few[:0], len(memberships))
	for _, m := range memberships {
		h := holding{team: m.TeamID, role: m.RoleID, terms: &noTerms, organization: m.OrganizationID}
		if !m.Ordinary() {
			h.terms = new(m)
		}
		s.holdings = append(s.holdings, h)
	}
	slices.SortFunc(s.holdings, func(a, b holding) int { return CompareIDs(a.team, b.team) })
	return &s
}

func (h *holding) membership() Membership {
	m := *h.terms
	m.OrganizationID, m.TeamID, m.RoleID = h.organization, h.team, h.role
	return m
}

// Memberships returns copies of the subject's memberships, active or not, by team id.
func (s *Subject) Memberships() []Membership {
	all := make([]Membership, len(s.holdings))
	for i := range s.holdings {
		all[i] = s.holdings[i].membership()
	}
	return all
}

// On returns a copy of the subject's own membership on the team, active or not, or nil.
func (s *Subject) On(teamID uuid.UUID) *Membership {
	if h := s.on(&teamID); h != nil {
		return new(h.membership())
	}
	return nil
}

func (s *Subject) on(teamID *uuid.UUID) *holding {
	if len(s.holdings) <= len(s.few) {
		// These addresses are known before the slice has been read, so all of the reads overlap.
		for i := range s.few {
			if h := &s.few[i]; same(&h.team, teamID) && i < len(s.holdings) {
				return h
			}
		}
		return nil
	}
	lo, hi := narrow(len(s.holdings), teamID, func(i int) uuid.UUID { return s.holdings[i].team })
	for i := lo; i < hi; i++ {
		if h := &s.holdings[i]; same(&h.team, teamID) {
			return h
		}
	}
	return nil
}

// OrganizationOf returns the id of the team's organization if the subject is on that team, or else zero.
func (s *Subject) OrganizationOf(teamID uuid.UUID) uuid.UUID {
	if h := s.on(&teamID); h != nil {
		return h.organization
	}
	return uuid.Nil
}

// OrganizationIDs lists the organizations in which the subject has any membership.
func (s *Subject) OrganizationIDs() []uuid.UUID {
	ids := make([]uuid.UUID, len(s.holdings))
	for i := range s.holdings {
		ids[i] = s.holdings[i].organization
	}
	slices.SortFunc(ids, CompareIDs)
	return slices.Compact(ids)
}
