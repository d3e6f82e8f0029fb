package access

import (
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

// Ordinary reports that the membership is its role and nothing more.
func (m *Membership) Ordinary() bool {
	return len(m.Allow) == 0 && len(m.Deny) == 0 && !m.Suspended && m.ExpiresAt.IsZero()
}
