package importer

import (
	"io"
	"slices"
	"time"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
)

// Plan is what a file asks for.
type Plan struct {
	organizations index[organization]
	people        map[string]*person
}

type organization struct {
	identity
	blueprint, plan fact
	teams           index[team]
	members         []member
	owners          []string
}

type team struct {
	identity
	parent, kind fact
}

type person struct {
	email                string
	name, hash, verified fact
}

// member is one membership. A nil team is the root.
type member struct {
	line        int
	person      *person
	team        *team
	role        string
	owner       bool
	allow, deny []string
	suspended   bool
	expiresAt   time.Time
}

// Read reads CSV or JSON Lines, without the columns to ignore. If the file has problems, the error
// is a Findings with all of them.
func Read(file io.Reader, ignore ...string) (*Plan, error) {
	var problems Findings
	records, err := readRecords(file, ignore, &problems)
	if err != nil {
		return nil, err
	}
	if len(problems) > 0 {
		return nil, problems.sorted()
	}
	if len(records) == 0 {
		return nil, fault.BadInput("file", "The file has no rows below its header.")
	}
	p := &Plan{people: map[string]*person{}}
	p.fill(records, &problems)
	if len(problems) > 0 {
		return nil, problems.sorted()
	}
	return p, nil
}

// fill takes the rows that give an id before those that give only a name, which may mean one of them.
func (p *Plan) fill(records []record, problems *Findings) {
	orgs, teams := make([]*organization, len(records)), make([]*team, len(records))
	for _, withID := range []bool{true, false} {
		for i, rec := range records {
			if (rec.cells["organization_id"] != "") == withID {
				orgs[i] = p.organization(row{rec, problems})
			}
		}
	}
	for _, withID := range []bool{true, false} {
		for i, rec := range records {
			if orgs[i] != nil && (rec.cells["team_id"] != "") == withID {
				teams[i] = orgs[i].team(row{rec, problems})
			}
		}
	}
	for i, rec := range records {
		if orgs[i] != nil {
			p.addMembers(row{rec, problems}, orgs[i], teams[i])
		}
	}
}

func (p *Plan) organization(r row) *organization {
	if r.has("organization", "organization_id") == "" {
		r.problem("The row names no organization. Every row needs an organization or an organization_id.")
		return nil
	}
	o := p.organizations.find(r, "organization", func(o *organization) *identity { return &o.identity })
	if o != nil {
		const remedy = "If these are two organizations, give each its own organization_id."
		r.state(&o.blueprint, "blueprint", input.Key(r.text("blueprint")), remedy)
		r.state(&o.plan, "plan", r.text("plan"), remedy)
	}
	return o
}

func (o *organization) team(r row) *team {
	if r.has("team", "team_id") == "" {
		if column := r.has("parent", "kind"); column != "" {
			r.problem("The row has a %s but no team.", column)
		}
		return nil
	}
	t := o.teams.find(r, "team", func(t *team) *identity { return &t.identity })
	if t != nil {
		const remedy = "If these are two teams, give each its own team_id."
		r.state(&t.parent, "parent", r.id("parent"), remedy)
		r.state(&t.kind, "kind", input.Key(r.text("kind")), remedy)
	}
	return t
}

func (p *Plan) addMembers(r row, o *organization, t *team) {
	if owner := r.email("owner"); owner != "" && !slices.Contains(o.owners, owner) {
		o.owners = append(o.owners, owner)
		o.members = append(o.members, member{line: r.line, person: p.person(owner), owner: true})
	}
	if r.has("email") == "" {
		if column := r.has("role", "name", "password_hash", "allow", "deny", "expires_at"); column != "" {
			r.problem("The row has a %s but no email.", column)
		}
		return
	}
	who := p.person(r.email("email"))
	if who.email != "" {
		const remedy = "One address is one person."
		r.state(&who.name, "name", r.text("name"), remedy)
		r.state(&who.hash, "password_hash", r.hash(), remedy)
		r.state(&who.verified, "email_verified", r.flag("email_verified"), remedy)
	}
	if t != nil && r.has("role") == "" {
		r.problem("A member of a team needs a role.")
	}
	o.members = append(o.members, member{
		line: r.line, person: who, team: t, role: r.text("role"), allow: r.patterns("allow"), deny: r.patterns("deny"),
		suspended: r.flag("suspended") == "yes", expiresAt: r.time("expires_at"),
	})
}

func (p *Plan) person(email string) *person {
	if p.people[email] == nil {
		p.people[email] = &person{email: email}
	}
	return p.people[email]
}

// size counts the steps that Progress reports.
func (o *organization) size() int { return 1 + len(o.teams.all) + len(o.members) }
