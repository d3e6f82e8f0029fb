package invite

import (
	"context"
	"io"
	"strings"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/ent"
	"github.com/rolecall-server/rolecall/ent/invitation"
	"github.com/rolecall-server/rolecall/internal/access"
	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/input"
	"github.com/rolecall-server/rolecall/internal/org"
	"github.com/rolecall-server/rolecall/internal/store"
)

// Many describes invitations to one team. It has either Text or File.
type Many struct {
	// RoleID is the role of the rows that name none.
	TeamID, RoleID uuid.UUID
	Text           *string
	File           io.Reader
	Delivery       invitation.Delivery
	Message        string
	DryRun         bool
}

// Row is the answer for one address. A row of a dry run has no Invitation.
type Row struct {
	Line int
	// Email is normalized or, if it is not an address, as it was written.
	Email string
	// RoleName is the role that the row gets or, if there is no such role, what it asked for.
	RoleName   string
	Invitation *ent.Invitation
	URL        *string
	Err        *fault.Error
}

// InviteMany invites, in order and in one transaction, each address that Invite would accept, and
// says why not for the others. A fault in the file as a whole invites nobody.
func (s *Service) InviteMany(ctx context.Context, actor store.Actor, in Many) (rows []*Row, err error) {
	if in.Message, err = input.Text("message", in.Message); err != nil {
		return nil, err
	}
	if rows, err = readRows(in); err != nil {
		return nil, err
	}
	err = s.Orgs.OnTeam(ctx, actor, in.TeamID, "invitation:create", func(c *org.Change, _ *access.Team) error {
		good, invitations, err := s.sift(ctx, c, in, rows)
		if err != nil {
			return err
		}
		if in.DryRun {
			return s.Limits.chargeMany(c, 0)
		}
		if err := s.Limits.chargeMany(c, len(good)); err != nil {
			return err
		}
		drafts, err := s.create(ctx, c, invitations)
		if err != nil {
			return err
		}
		for i, d := range drafts {
			good[i].Invitation, good[i].URL = d.Invitation, s.result(d).URL
		}
		return s.mail(ctx, c, drafts, in.Message)
	})
	return rows, err
}

// sift marks the rows that can't be invited, and returns the others with their invitations.
func (s *Service) sift(ctx context.Context, c *org.Change, in Many, rows []*Row) (good []*Row, invitations []New, err error) {
	if err := judge(c, c.View, uuid.Nil, &access.Membership{TeamID: in.TeamID, RoleID: in.RoleID}); err != nil {
		return nil, nil, err
	}
	var emails []string
	for _, row := range rows {
		if row.Err == nil {
			emails = append(emails, row.Email)
		}
	}
	r, err := s.loadRoster(ctx, c, emails, uuid.Nil)
	if err != nil {
		return nil, nil, err
	}
	b := batch{Many: in, roster: r, roles: c.RolesByName(), lines: map[string]int{}}
	for _, row := range rows {
		if row.Err != nil {
			continue
		}
		one, err := b.admit(row)
		if err == nil {
			good, invitations = append(good, row), append(invitations, one)
		} else if row.Err = fault.As(err); row.Err == nil {
			return nil, nil, err
		}
	}
	return good, invitations, nil
}

// batch admits the rows of one Many.
type batch struct {
	Many
	roster *roster
	roles  map[string]*access.Role
	// lines has the line on which each address was admitted.
	lines map[string]int
}

func (b batch) admit(row *Row) (New, error) {
	role, err := b.role(row.RoleName)
	if err != nil {
		return New{}, err
	}
	row.RoleName = role.Name
	if line, twice := b.lines[row.Email]; twice {
		return New{}, fault.Conflict("ALREADY_INVITED", "That address is already on line %d, which is the one that counts.", line)
	}
	one := New{Email: row.Email, Teams: []access.Membership{{TeamID: b.TeamID, RoleID: role.ID}}, Delivery: b.Delivery}
	if err := b.roster.admit(one); err != nil {
		return New{}, err
	}
	b.lines[row.Email] = row.Line
	return one, nil
}

// role finds a role by name. Its refusal lists only the roles that the actor could give.
func (b batch) role(name string) (*access.Role, error) {
	c := b.roster.change
	if name == "" {
		return c.View.Shape.Role(b.RoleID), nil
	}
	if role := b.roles[input.Key(name)]; role != nil {
		return role, nil
	}
	var names []string
	for _, role := range c.View.Shape.Roles {
		if judge(c, c.View, uuid.Nil, &access.Membership{TeamID: b.TeamID, RoleID: role.ID}) == nil {
			names = append(names, role.Name)
		}
	}
	return nil, fault.BadInput("file", "%.100q is not a role. You can give: %.500s.", name, strings.Join(names, ", "))
}
