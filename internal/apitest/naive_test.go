package apitest

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// naive is one organization as docs/model.md describes it, in strings and loops. It shares no code
// with the evaluator, and learns of a change only from the request that made it.
type naive struct {
	now       time.Time
	root      string
	superuser string
	users     []string
	codes     []string
	disabled  map[string]bool
	teams     map[string]naiveTeam
	roles     map[string]naiveRole
	members   map[place]terms
	offers    map[string]offer
	// seatLimit is 0 for none.
	seatLimit int
}

// naiveTeam stands for an archived organization when it is the archived root.
type naiveTeam struct {
	parent, kind string
	archived     bool
}

type naiveRole struct {
	grants                         func(kind, code string) bool
	cascades, owner, basic, system bool
}

type place struct{ user, team string }

type terms struct {
	role        string
	allow, deny []string
	suspended   bool
	ends        time.Time
}

// offer is an invitation that nobody has answered or revoked.
type offer struct {
	token, inviter, invitee string
	teams                   map[string]terms
	ends                    time.Time
}

type grant struct {
	Pattern  string `json:"pattern"`
	TeamKind string `json:"teamKind,omitempty"`
}

func moduleOf(code string) string { return strings.Split(code, ":")[0] }

func matches(code string, patterns ...string) bool {
	return slices.Contains(patterns, "*") || slices.Contains(patterns, code) || slices.Contains(patterns, moduleOf(code)+":*")
}

func granting(grants []grant) func(kind, code string) bool {
	return func(kind, code string) bool {
		return slices.ContainsFunc(grants, func(g grant) bool { return (g.TeamKind == "" || g.TeamKind == kind) && matches(code, g.Pattern) })
	}
}

func (n *naive) clone() *naive {
	c := *n
	c.disabled, c.teams, c.roles = maps.Clone(n.disabled), maps.Clone(n.teams), maps.Clone(n.roles)
	c.members, c.offers = maps.Clone(n.members), maps.Clone(n.offers)
	return &c
}

func (n *naive) can(user, team, code string) bool {
	return n.live(team) && n.canIfLive(user, team, code)
}

func (n *naive) canIfLive(user, team, code string) bool {
	if user == n.superuser {
		return true
	}
	if n.disabled[user] || !n.active(user, n.root) {
		return false
	}
	for at := team; at != ""; at = n.teams[at].parent {
		if m := n.members[place{user, at}]; n.active(user, at) && (at == team || n.roles[m.role].cascades) && n.gives(m, team, code) {
			return true
		}
	}
	return false
}

func (n *naive) gives(m terms, team, code string) bool {
	return (n.roles[m.role].grants(n.teams[team].kind, code) || matches(code, m.allow...)) && !matches(code, m.deny...)
}

func (n *naive) permissions(user, team string) []string {
	return those(n.codes, func(code string) bool { return n.can(user, team, code) })
}

func (n *naive) live(team string) bool {
	return team == "" || !n.teams[team].archived && n.live(n.teams[team].parent)
}

func (n *naive) within(team, top string) bool {
	return team == top || team != "" && n.within(n.teams[team].parent, top)
}

func (n *naive) ended(at time.Time) bool { return !at.IsZero() && !n.now.Before(at) }

func (n *naive) current(user, team string) bool {
	m, ok := n.members[place{user, team}]
	return ok && !n.ended(m.ends)
}

func (n *naive) active(user, team string) bool {
	return n.current(user, team) && !n.members[place{user, team}].suspended
}

func (n *naive) isOwner(user string) bool {
	m := n.members[place{user, n.root}]
	return n.roles[m.role].owner && !n.disabled[user] && !m.suspended && m.ends.IsZero() && len(m.deny) == 0
}

func (n *naive) hasOwner() bool { return slices.ContainsFunc(n.users, n.isOwner) }

func (n *naive) seatsUsed() int {
	return len(those(n.users, func(user string) bool {
		invited := func(o offer) bool { return o.invitee == user && !n.ended(o.ends) }
		return n.active(user, n.root) || slices.ContainsFunc(slices.Collect(maps.Values(n.offers)), invited)
	}))
}

func (n *naive) roleThat(is func(naiveRole) bool) string {
	return those(idsOf(n.roles), func(id string) bool { return is(n.roles[id]) })[0]
}

func (n *naive) basicRole() string { return n.roleThat(func(r naiveRole) bool { return r.basic }) }

func (n *naive) givenByJoining(team, code string) bool {
	basic := n.basicRole()
	return (team == n.root || n.roles[basic].cascades) && n.gives(terms{role: basic}, team, code)
}

func (n *naive) join(user, team string, m terms) {
	if !n.current(user, n.root) {
		n.remove(user, n.root)
		n.members[place{user, n.root}] = terms{role: n.basicRole()}
	}
	n.members[place{user, team}] = m
}

func (n *naive) remove(user, team string) {
	maps.DeleteFunc(n.members, func(s place, _ terms) bool { return s.user == user && (s.team == team || team == n.root) })
}

// accept skips archived teams, and replaces no membership but a plain basic one on the root.
func (n *naive) accept(o offer) {
	for _, team := range idsOf(o.teams) {
		held := n.members[place{o.invitee, team}]
		plain := team == n.root && n.roles[held.role].basic && len(held.allow)+len(held.deny) == 0 && held.ends.IsZero()
		if n.live(team) && (plain || !n.current(o.invitee, team) || !n.current(o.invitee, n.root)) {
			n.join(o.invitee, team, o.teams[team])
		}
	}
}

func (n *naive) inUse(role string) bool {
	held := slices.Collect(maps.Values(n.members))
	for _, o := range n.offers {
		if !n.ended(o.ends) {
			held = slices.AppendSeq(held, maps.Values(o.teams))
		}
	}
	return slices.ContainsFunc(held, func(m terms) bool { return m.role == role })
}

func (n *naive) replaceRole(old, replacement string) {
	for s, m := range n.members {
		if m.role == old {
			m.role = replacement
			n.members[s] = m
		}
	}
	for _, o := range n.offers {
		for team, m := range o.teams {
			if m.role == old && !n.ended(o.ends) {
				m.role = replacement
				o.teams[team] = m
			}
		}
	}
	delete(n.roles, old)
}

// idsOf returns the keys oldest first, since ids grow with time. A seed then replays the same run.
func idsOf[T any](byID map[string]T) []string { return slices.Sorted(maps.Keys(byID)) }

func those[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
