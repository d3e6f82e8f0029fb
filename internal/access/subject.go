package access

import (
	"slices"
	"time"

	"github.com/google/uuid"
)

// Membership gives a role, with overrides, on a team.
type Membership struct {
	OrganizationID, TeamID, RoleID uuid.UUID
	Allow, Deny                    []string
	Suspended                      bool
	// ExpiresAt is zero for a membership with no end.
	ExpiresAt time.Time
}

// Expired reports whether the membership has reached its end.
func (m *Membership) Expired(now time.Time) bool {
	return !m.ExpiresAt.IsZero() && !now.Before(m.ExpiresAt)
}

// Active reports whether the membership counts.
func (m *Membership) Active(now time.Time) bool { return !m.Suspended && !m.Expired(now) }

// Outlasts reports whether m ends later than other.
func (m *Membership) Outlasts(other *Membership) bool {
	return !other.ExpiresAt.IsZero() && (m.ExpiresAt.IsZero() || m.ExpiresAt.After(other.ExpiresAt))
}

// Subject is a user as the check sees them. It is immutable once Sort has run.
type Subject struct {
	ID                  uuid.UUID
	Superuser, Disabled bool
	// Person is false for service accounts and server keys.
	Person bool
	// Checker marks a server key that may ask about anyone, and do nothing else.
	Checker     bool
	Memberships []Membership
}

// Sort puts the memberships in the order that On needs.
func (s *Subject) Sort() {
	slices.SortFunc(s.Memberships, func(a, b Membership) int { return CompareIDs(a.TeamID, b.TeamID) })
}

// On returns the subject's own membership on the team, active or not, or nil.
func (s *Subject) On(teamID uuid.UUID) *Membership {
	lo, hi := narrow(len(s.Memberships), teamID, func(i int) uuid.UUID { return s.Memberships[i].TeamID })
	for i := lo; i < hi; i++ {
		if m := &s.Memberships[i]; same(&m.TeamID, &teamID) {
			return m
		}
	}
	return nil
}

// OrganizationIDs lists the organizations in which the subject has any membership.
func (s *Subject) OrganizationIDs() []uuid.UUID {
	ids := make([]uuid.UUID, len(s.Memberships))
	for i := range s.Memberships {
		ids[i] = s.Memberships[i].OrganizationID
	}
	slices.SortFunc(ids, CompareIDs)
	return slices.Compact(ids)
}
